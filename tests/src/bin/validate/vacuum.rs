//! A Gaussian pulse in vacuum.

use qpad_tests::frames::frames;
use qpad_tests::{example, relative_error};
use qsa_io::plot::{Figure, Lines};

use crate::page::{Page, Result, percent};

const WAIST: f64 = 20.0;
const RAYLEIGH: f64 = 200.0;

/// |a| of a Gaussian beam, `z` Rayleigh lengths past its focus.
fn formula(r: f64, z: f64) -> f64 {
    let spread = z.hypot(1.0);
    (-(r / (WAIST * spread)).powi(2)).exp() / spread
}

pub fn study(page: &mut Page) -> Result {
    let mut along = Lines::new("s / z_{R}", "|a| on the axis");
    let mut across = Lines::new("r / w_{0}", "|a| at s = 3 z_{R}").x_range(0.0, 8.0);
    let mut rows = Vec::new();
    for step in [0.1, 0.2, 0.5, 1.0] {
        let setting = format!("simulation.step={}", step * RAYLEIGH);
        let run = example("vacuum", &[&setting, "laser.derivative=backward"]);
        let (frames, _) = frames(&run, &(0..=run.steps()).collect::<Vec<_>>());
        let middle = run
            .xi
            .locate(0.0)
            .ok_or("the pulse is outside the window")?
            .0;
        let profile = |step: usize| {
            frames[step][middle].lasers[0]
                .round()
                .iter()
                .map(|a| a.norm())
        };

        let (name, radii) = (format!("Δs = {step} z_{{R}}"), run.grid.radii());
        let on_axis = (0..=run.steps()).flat_map(|step| profile(step).next());
        along = along.points(&name, run.positions.iter().map(|s| s / RAYLEIGH), on_axis);
        across = across.curve(name, radii.iter().map(|r| r / WAIST), profile(run.steps()));
        let found: Vec<f64> = profile(run.steps()).collect();
        let expected: Vec<f64> = radii.iter().map(|&r| formula(r, 3.0)).collect();
        let error = percent(relative_error(&found, &expected));
        rows.push(vec![step.to_string(), format!("{:.4}", found[0]), error]);
    }
    let span = |end: f64| (0..=100).map(move |k| end * f64::from(k) / 100.0);
    along = along.dashed("formula", span(3.0), span(3.0).map(|z| formula(0.0, z)));
    across = across.dashed(
        "formula",
        span(8.0),
        span(8.0).map(|r| formula(r * WAIST, 3.0)),
    );

    page.text(format!(
        "## A pulse in vacuum\n\n\
         The example `vacuum` (k₀w₀ = 20) with the paper's ξ-derivative, against the Gaussian beam\n\
         |a| = (w₀/w) exp(−r²/w²) on the pulse's middle slice. After three Rayleigh lengths the formula\n\
         gives {:.4} on the axis.",
        formula(0.0, 3.0)
    ));
    page.table(&["Δs / z_R", "\\|a\\| on the axis", "error along r"], &rows);
    let figure = Figure::new("A Gaussian pulse in vacuum")
        .columns(2)
        .panel(along)
        .panel(across);
    page.figure(
        "vacuum",
        "The amplitude along the axis and across the pulse, for four steps",
        &figure,
    )
}
