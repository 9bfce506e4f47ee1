//! The decks in `reference/`, against the values that QPAD computed for them.

use std::f64::consts::TAU;
use std::path::Path;

use azimodal::RealField;
use qpad_app::{ForeignError, Observer, Slice, Step, Wants};
use qpad_tests::relative_error;
use qsa_particles::beam::{Particle, Particles};
use serde::Deserialize;

#[derive(Deserialize)]
struct Expected {
    checks: Vec<Check>,
}

#[derive(Deserialize)]
struct Check {
    name: String,
    folders: Vec<String>,
    dump: usize,
    values: Vec<f64>,
    tolerance: f64,
    xi: Option<Indices>,
    r: Option<Indices>,
    moment: Option<String>,
    #[serde(default)]
    xi_bins: Vec<f64>,
    #[serde(default)]
    gamma0: f64,
    #[serde(skip)]
    line: Vec<f64>,
    #[serde(skip)]
    particles: Vec<Particle>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged)]
enum Indices {
    One(usize),
    Range([usize; 3]),
}

impl Indices {
    fn iter(self) -> impl Iterator<Item = usize> {
        match self {
            Self::One(index) => (index..index + 1).step_by(1),
            Self::Range([start, stop, stride]) => (start..stop).step_by(stride),
        }
    }
}

/// The index of the source in a folder such as `Beam2/Raw`.
fn source(folder: &str) -> usize {
    let name = folder.split('/').next().unwrap();
    name.trim_start_matches(char::is_alphabetic)
        .parse::<usize>()
        .map_or(0, |number| number - 1)
}

/// The row that QPAD keeps in a folder.
fn row(slice: &Slice, folder: &str) -> Vec<f64> {
    let [kind, quantity, mut part] = folder.split('/').collect::<Vec<_>>()[..] else {
        panic!("{folder}")
    };
    let (fields, index) = (slice.fields.unwrap(), source(folder));
    let field: RealField = match quantity {
        "Ez" => fields.e_z.clone(),
        "Psi" => fields.psi.clone(),
        "Er" => fields.e_perp().unwrap().split().0,
        "Br" => fields.b_perp.split().0,
        "Bphi" => fields.b_perp.split().1,
        "Charge" if kind.starts_with("Species") => slice.species[index].charge.clone(),
        "Ion_charge" => slice.gases[index].background.clone(),
        "A_laser" => {
            let Some(envelope) = slice.envelopes[index].field() else {
                return vec![0.0; slice.grid.nodes()];
            };
            let ((real, imaginary), is_real) = (envelope.split(), part.starts_with("Re_"));
            part = &part[3..];
            if is_real { real } else { imaginary }
        }
        _ => panic!("{folder}"),
    };
    let m: usize = part[2..].parse().unwrap();
    field
        .rows()
        .nth((2 * m).saturating_sub(usize::from(part.starts_with("Re"))))
        .unwrap()
        .to_vec()
}

impl Check {
    /// Dump n holds the drivers after n steps, and the fields of the step before.
    fn step(&self) -> usize {
        self.dump - usize::from(self.moment.is_none() && !self.folders[0].starts_with("Lasers"))
    }

    fn found(&self, cell_volume: f64) -> Vec<f64> {
        let Some(moment) = &self.moment else {
            return self.line.clone();
        };
        let of_bin = |bin: &[f64]| {
            let inside = || {
                self.particles
                    .iter()
                    .filter(|particle| (bin[0]..bin[1]).contains(&particle.position[2]))
            };
            let charge: f64 = inside().map(|particle| particle.charge).sum();
            let mean =
                |of: fn(&Particle) -> f64| inside().map(|p| p.charge * of(p)).sum::<f64>() / charge;
            match moment.as_str() {
                "charge" => charge / cell_volume,
                "energy_gain" => mean(Particle::gamma) - self.gamma0,
                "rms_radius" => mean(|p| p.position[0].powi(2) + p.position[1].powi(2)).sqrt(),
                "centroid_x" => mean(|p| p.position[0]),
                _ => panic!("{moment}"),
            }
        };
        self.xi_bins.windows(2).map(of_bin).collect()
    }
}

struct Checker {
    checks: Vec<Check>,
    step: usize,
}

impl Observer for Checker {
    fn begin(&mut self, step: &Step) -> Result<(), ForeignError> {
        self.step = step.index;
        Ok(())
    }

    fn wants(&self, _slice: usize) -> Wants {
        let is_due = self.checks.iter().any(|check| check.step() == self.step);
        if is_due {
            Wants::GRIDS | Wants::BEAM_PARTICLES
        } else {
            Wants::NOTHING
        }
    }

    fn slice(&mut self, slice: &Slice) -> Result<(), ForeignError> {
        for check in self
            .checks
            .iter_mut()
            .filter(|check| check.step() == self.step)
        {
            let (Some(xi), Some(r)) = (check.xi, check.r) else {
                continue;
            };
            if xi.iter().any(|index| index == slice.index) {
                let rows: Vec<_> = check
                    .folders
                    .iter()
                    .map(|folder| row(slice, folder))
                    .collect();
                check.line.extend(
                    r.iter()
                        .map(|node| rows.iter().map(|row| row[node]).reduce(f64::hypot).unwrap()),
                );
            }
        }
        Ok(())
    }

    fn beam_particles(&mut self, beam: usize, particles: &Particles) -> Result<(), ForeignError> {
        let moments = self
            .checks
            .iter_mut()
            .filter(|check| check.moment.is_some());
        for check in
            moments.filter(|check| check.step() == self.step && source(&check.folders[0]) == beam)
        {
            check.particles.extend(particles.iter());
        }
        Ok(())
    }
}

fn agrees_with_qpad(case: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("reference")
        .join(case);
    let run = qsa_deck::Deck::open(folder.join("qpinput.json"))
        .unwrap()
        .resolve()
        .unwrap();
    let Expected { checks } =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let mut checker = Checker { checks, step: 0 };
    qpad_app::simulate(&run, &mut checker).unwrap();

    let cell_volume = TAU * run.grid.axis_spacing().powi(2) * run.xi.spacing();
    let errors = checker.checks.iter().map(|check| {
        (
            check,
            relative_error(&check.found(cell_volume), &check.values),
        )
    });
    let mut all_hold = true;
    for (check, error) in errors {
        println!(
            "{case}: {}: {error:.4} (at most {})",
            check.name, check.tolerance
        );
        all_hold &= error <= check.tolerance;
    }
    assert!(all_hold);
}

macro_rules! cases {
    ($($case:ident)*) => {$(
        #[test]
        fn $case() {
            agrees_with_qpad(&stringify!($case).replace('_', "-"));
        }
    )*};
}

cases!(vacuum lwfa laguerre mixed_modes lwfa_witness pwfa hosing ion_motion ionization);
