//! The main results of a run, which `converge` and `scan` compare.

use std::num::NonZeroUsize;

use crate::{Error, StepSummary, Warning, history_row, simulate_parallel};
use qsa_deck::Run;

/// Columns of the history that describe the computation and not its result, and how the names of
/// more such columns end.
const BOOKKEEPING: [&str; 5] = ["step", "s", "distance_mm", "mean_passes", "most_passes"];
const CHECKS: [&str; 10] = [
    "_pC_per_mm",
    "_photons_percent",
    "_at_wall_percent",
    "_through_back_percent",
    "_lost_wall_pC",
    "_lost_back_pC",
    "_beyond_wall_pC",
    "energy_error_percent",
    "noise_percent",
    "unconverged_slices",
];

#[derive(Debug)]
pub struct Results {
    /// The last row of the history, each beam's gain in energy since the first, and the peak field.
    pub values: Vec<(String, f64)>,
    /// The first warning of each kind.
    pub warnings: Vec<Warning>,
}

impl Results {
    pub fn of(run: &Run, threads: NonZeroUsize) -> Result<Self, Error> {
        let mut steps = simulate_parallel(run, threads, |_| ())?;
        // A run may end in vacuum, so its peak field is the largest on the way.
        let wakes = steps.iter().flat_map(|(summary, ())| &summary.wake);
        let peak_e_z = wakes.map(|wake| wake.peak_e_z).fold(0.0, f64::max);
        steps[run.steps()]
            .0
            .wake
            .iter_mut()
            .for_each(|wake| wake.peak_e_z = peak_e_z);
        let cells = |step: &(StepSummary, ())| history_row(run, &step.0).cells().to_vec();
        let (first, last) = (cells(&steps[0]), cells(&steps[run.steps()]));

        let mut values = Vec::new();
        for ((name, value), (_, at_first)) in last.into_iter().zip(first) {
            let gain = name
                .strip_suffix("_energy_MeV")
                .map(|beam| (format!("{beam}_gain_MeV"), value - at_first));
            let is_result = !BOOKKEEPING.contains(&name.as_str())
                && !CHECKS.iter().any(|end| name.ends_with(end));
            values.extend(is_result.then_some((name, value)).into_iter().chain(gain));
        }
        let warnings = Warning::first_of_each_kind(
            steps.into_iter().flat_map(|(summary, ())| summary.warnings),
        );
        Ok(Self { values, warnings })
    }

    /// NaN if the run has no such result.
    pub fn get(&self, name: &str) -> f64 {
        self.values
            .iter()
            .find(|(other, _)| other == name)
            .map_or(f64::NAN, |(_, value)| *value)
    }
}

/// Four significant digits.
pub fn shown(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "-".into(),
        0.0 => "0".into(),
        size if (1e-3..1e6).contains(&size) => format!(
            "{value:.*}",
            (3 - size.log10().floor() as i32).max(0) as usize
        ),
        _ => format!("{value:.3e}"),
    }
}

/// Rows as aligned text: the first column to the left, the others to the right.
pub fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let cell = |(column, (text, &width)): (usize, (&String, &usize))| match column {
        0 => format!("{text:<width$}"),
        _ => format!("  {text:>width$}"),
    };
    rows.iter()
        .map(|row| {
            row.iter()
                .zip(&widths)
                .enumerate()
                .map(cell)
                .collect::<String>()
                + "\n"
        })
        .collect()
}
