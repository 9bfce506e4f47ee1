//! The spectra of the beams' light, in lab units.

use qsa_deck::Run;
use qsa_engine::StepSummary;
use qsa_grid::si::{ELEMENTARY_CHARGE, REDUCED_PLANCK};
use qsa_io::folder::PHOTON_ENERGY;
use qsa_io::plot::{Figure, Lines};
use qsa_io::{Measure, Table};
use qsa_particles::beam::{Emission, Radiation};

/// The table reaches so many decades below the least critical energy and above the greatest.
const DECADES: [f64; 2] = [4.0, 2.0];
const POINTS_A_DECADE: f64 = 24.0;
const SPECTRUM: &str = "_J_per_keV";

/// A beam's cells of the history, in plasma units.
pub(super) fn totals(run: &Run, radiation: Radiation, light: &Emission) -> [(Measure, f64); 3] {
    let electrons = run.units.charge_si() / ELEMENTARY_CHARGE;
    [
        (Measure::Radiated, light.energy()),
        (
            Measure::RadiatedPhotons,
            electrons * light.action() / radiation.quantum(),
        ),
        (
            Measure::CriticalEnergy,
            light.critical_frequency() * radiation.quantum(),
        ),
    ]
}

/// dW/dE of each beam's light so far, if any beam has emitted some.
pub fn spectra(run: &Run, summary: &StepSummary) -> qsa_io::Result<Option<Table>> {
    let beams = run.beams.iter().zip(&summary.beams);
    let lit: Vec<_> = beams
        .filter(|(_, beam)| beam.light.energy() > 0.0)
        .collect();
    let kev = REDUCED_PLANCK / run.units.time_si() / ELEMENTARY_CHARGE / 1e3;
    let decades = || {
        lit.iter()
            .map(|(_, beam)| (kev * beam.light.critical_frequency()).log10())
    };
    let (Some(least), Some(greatest)) = (decades().reduce(f64::min), decades().reduce(f64::max))
    else {
        return Ok(None);
    };
    let names = lit
        .iter()
        .map(|(named, _)| format!("{}{SPECTRUM}", named.name));
    let mut table = Table::new([PHOTON_ENERGY.to_owned()].into_iter().chain(names));
    let [first, last] =
        [least - DECADES[0], greatest + DECADES[1]].map(|decade| (POINTS_A_DECADE * decade) as i32);
    for point in first..=last {
        let energy = 10f64.powf(f64::from(point) / POINTS_A_DECADE);
        let values = lit
            .iter()
            .map(|(_, beam)| run.units.energy_si() * beam.light.spectrum(energy / kev) / kev);
        table.push([energy].into_iter().chain(values).collect())?;
    }
    Ok(Some(table))
}

/// The picture of some [`spectra`], in photons for each 0.1 % of bandwidth.
pub fn spectra_picture(spectra: &Table) -> Figure {
    let mut panel = Lines::new("photon energy (keV)", "photons per 0.1 % bandwidth")
        .log_x()
        .log_y();
    for (column, name) in spectra.columns().iter().enumerate().skip(1) {
        let photons = |row: &Vec<f64>| 1e-3 * row[column] / (1e3 * ELEMENTARY_CHARGE);
        let peak = spectra.rows().iter().map(photons).fold(0.0, f64::max);
        let shown = || {
            spectra
                .rows()
                .iter()
                .filter(|row| photons(row) > 1e-4 * peak)
        };
        panel = panel.curve(
            name.trim_end_matches(SPECTRUM),
            shown().map(|row| row[0]),
            shown().map(photons),
        );
    }
    Figure::new("Radiation, summed over all angles").panel(panel)
}
