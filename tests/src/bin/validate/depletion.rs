//! Pump depletion on coarse slices, with both ξ-derivatives.

use pgc_envelope::Measures;
use qpad_tests::example;
use qpad_tests::frames::summaries;
use qsa_io::plot::{Figure, Lines};

use crate::page::{Page, Result, percent};

const DONUT: [&str; 4] = [
    "laser.azimuthal_index=1",
    "grid.max_mode=1",
    "plasma.angles=4",
    "simulation.length=1020",
];
const QUANTITIES: [&str; 3] = ["energy", "mean frequency", "action"];

/// s, and each quantity over its first value.
fn history(settings: &[&str], derivative: &str, refinement: f64) -> Vec<(f64, [f64; 3])> {
    let run = example("depletion", settings);
    let slices = (run.xi.slices() as f64 * refinement).round();
    let changes = [
        format!("grid.cells=[{}, {slices}]", run.grid.cells()),
        format!("laser.derivative={derivative}"),
    ];
    let steps = summaries(&example(
        "depletion",
        &[settings, &[&changes[0], &changes[1]]].concat(),
    ));
    let values = |laser: &Measures| [laser.energy, laser.mean_frequency, laser.action];
    let first = values(&steps[0].lasers[0]);
    let relative = |now: [f64; 3]| std::array::from_fn(|index| now[index] / first[index]);
    steps
        .iter()
        .map(|step| (step.s, relative(values(&step.lasers[0]))))
        .collect()
}

pub fn study(page: &mut Page) -> Result {
    let mut figure = Figure::new("Pump depletion at k_{0}Δξ = 1").columns(3);
    let (mut rows, mut left) = (Vec::new(), Vec::new());
    for (pulse, settings) in [("Gaussian", &[][..]), ("donut", &DONUT)] {
        let fine = history(settings, "phase-tracking", 8.0);
        let (_, yardstick) = fine[fine.len() - 1];
        left.push(percent(yardstick[0]));
        let mut panels =
            QUANTITIES.map(|name| Lines::new("s (c/ω_{p})", format!("{name}, {pulse}")));
        let line = |history: &[(f64, [f64; 3])], index: usize| -> (Vec<f64>, Vec<f64>) {
            history
                .iter()
                .map(|(s, values)| (*s, values[index]))
                .unzip()
        };
        let cases = [
            ("phase-tracking", 1.0),
            ("phase-tracking", 0.5),
            ("backward", 1.0),
            ("backward", 4.0),
            ("backward", 8.0),
        ];
        for (derivative, refinement) in cases {
            let found = history(settings, derivative, refinement);
            let errors = found[found.len() - 1]
                .1
                .into_iter()
                .zip(yardstick)
                .map(|(a, b)| percent(a / b - 1.0));
            let case = [
                pulse.into(),
                format!("`{derivative}`"),
                (1.0 / refinement).to_string(),
            ];
            rows.push(case.into_iter().chain(errors).collect());
            if refinement == 1.0 {
                let mut lines = (0..3).map(|index| line(&found, index));
                panels = panels.map(|panel| {
                    let (s, values) = lines.next().unwrap_or_default();
                    panel.curve(derivative, s, values)
                });
            }
        }
        for (index, panel) in panels.into_iter().enumerate() {
            let (s, values) = line(&fine, index);
            figure = figure.panel(panel.dashed("8 × finer", s, values));
        }
    }
    page.text(format!(
        "## Pump depletion\n\n\
         The example `depletion`, and the same with an l = 1 donut. Errors are those at the end, against\n\
         phase tracking at k₀Δξ = 0.125, where the Gaussian pulse has {} of its energy left and the donut {}.\n\
         `backward` is the paper's scheme; [Lasers](lasers.md#depletion) explains both.",
        left[0], left[1]
    ));
    page.table(
        &[&["pulse", "derivative", "k₀Δξ"][..], &QUANTITIES].concat(),
        &rows,
    );
    page.figure(
        "depletion",
        "Energy, mean frequency and action over their first values",
        &figure,
    )
}
