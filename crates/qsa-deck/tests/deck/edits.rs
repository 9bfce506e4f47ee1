//! A run whose public fields a program has changed.

use pgc_envelope::ChiTiming;
use qsa_deck::{Density, Refinement, Run};
use qsa_grid::RadialGrid;

use crate::support::{BEAM, LASER, run};

#[test]
fn an_edit_is_in_the_fingerprint_and_stops_a_resume() {
    type Edit = fn(&mut Run);
    let edits: [(&str, &str, Edit); 6] = [
        (LASER, "chi", |run| run.chi = ChiTiming::Lagged),
        (LASER, "max_mode", |run| run.max_mode = 1),
        (LASER, "grid", |run| {
            run.grid = RadialGrid::uniform(30.0, 200).unwrap()
        }),
        (LASER, "lasers", |run| {
            run.lasers[0].pulse = run.lasers[0].pulse.clone().scaled(2.0).unwrap()
        }),
        (LASER, "species", |run| {
            run.species[0].density = Density::round(|r, _| 1.0 + r)
        }),
        (BEAM, "beams", |run| {
            run.beams[0].beam = run.beams[0].beam.clone().with_seed(5)
        }),
    ];
    for (text, field, edit) in edits {
        let (plain, mut edited) = (run(text, &[]), run(text, &[]));
        assert_eq!(plain.fingerprint(), edited.fingerprint());
        edit(&mut edited);
        let error = edited
            .resume_from(&plain.fingerprint(), &[0.0])
            .unwrap_err();
        assert_eq!(error.key(), Some(field));
        assert!(plain.resume_from(&edited.fingerprint(), &[0.0]).is_err());
        assert!(edited.resume_from(&edited.fingerprint(), &[0.0]).is_ok());
    }
}

#[test]
fn a_refined_run_keeps_an_edit_or_says_that_it_cannot() {
    let mut edited = run(LASER, &[]);
    edited.species[0].density = Density::uniform(0.25);
    edited.positions.truncate(3);
    let finer = edited.refined(Refinement::Radial).unwrap().unwrap();
    assert_eq!((finer.grid.cells(), finer.steps()), (400, 2));
    assert_eq!(finer.species[0].density.at(0.0, 0.0, 0.0), 0.25);
    assert_eq!(
        edited.refined(Refinement::Particles).unwrap_err().key(),
        Some("species")
    );
}

#[test]
fn positions_that_lead_nowhere_are_an_error() {
    let mut edited = run(LASER, &[]);
    for positions in [vec![], vec![0.0, 5.0, 3.0], vec![0.0, f64::NAN]] {
        edited.positions = positions;
        assert_eq!(edited.sweeps().unwrap_err().key(), Some("positions"));
    }
}
