//! The self-guided blowout, for several counts of iterations and lengths of the step.

use pgc_envelope::iteration_ratio;
use qpad_tests::frames::{e_z_along, frames};
use qpad_tests::{example, relative_error};
use qsa_io::plot::{Figure, Lines};

use crate::page::{Page, Result, percent};

/// Where the wakes are compared.
const DISTANCES: [f64; 2] = [50.0, 500.0];
/// The back of the stretch of ξ that is compared: just ahead of where the bubble closes.
const BACK: f64 = 5.0;
const PAPER: [&str; 2] = ["laser.derivative=backward", "solver.chi=lagged"];

/// E_z on the axis at both distances.
struct Wakes {
    xi: Vec<f64>,
    e_z: Vec<Vec<f64>>,
}

impl Wakes {
    fn of(step: f64, settings: &[&str]) -> Self {
        let run = example(
            "lwfa",
            &[settings, &[&format!("simulation.step={step}")]].concat(),
        );
        // A shortened run has only the first.
        let (frames, _) = frames(&run, &DISTANCES.map(|s| (s / step).round() as usize));
        let xi = frames[0].iter().map(|sample| sample.xi).collect();
        Self {
            xi,
            e_z: frames.iter().map(|frame| e_z_along(frame, 0)).collect(),
        }
    }

    fn errors(&self, yardstick: &Self) -> impl Iterator<Item = String> {
        let end = self.xi.partition_point(|&xi| xi < BACK);
        let pairs = self.e_z.iter().zip(&yardstick.e_z);
        pairs.map(move |(found, expected)| percent(relative_error(&found[..end], &expected[..end])))
    }
}

fn figure(title: &str, curves: &[(String, Wakes)], (name, yardstick): (&str, &Wakes)) -> Figure {
    DISTANCES
        .iter()
        .enumerate()
        .fold(Figure::new(title).columns(2), |figure, (index, s)| {
            let panel = Lines::new("ξ (c/ω_{p})", format!("E_{{z}} at s = {s} (mcω_{{p}}/e)"));
            let reached = curves.iter().filter(|(_, wakes)| index < wakes.e_z.len());
            let panel = reached.fold(panel, |panel, (name, wakes)| {
                panel.curve(name, wakes.xi.clone(), wakes.e_z[index].clone())
            });
            figure.panel(panel.dashed(name, yardstick.xi.clone(), yardstick.e_z[index].clone()))
        })
}

pub fn iterations(page: &mut Page) -> Result {
    let converged = Wakes::of(10.0, &PAPER);
    let (mut rows, mut curves) = (Vec::new(), Vec::new());
    for count in 1..=3 {
        let length = DISTANCES[usize::from(count > 1)];
        let own = [
            format!("laser.iterations={count}"),
            format!("simulation.length={length}"),
        ];
        let wakes = Wakes::of(10.0, &[&PAPER[..], &[&own[0], &own[1]]].concat());
        rows.push(
            [count.to_string()]
                .into_iter()
                .chain(wakes.errors(&converged))
                .chain((count == 1).then(|| "stopped".into()))
                .collect(),
        );
        curves.push((format!("iterations = {count}"), wakes));
    }
    page.text(format!(
        "## A laser wakefield\n\n\
         The example `lwfa` (a₀ = 2.5, k₀ = 34). Errors are those of E_z on the axis ahead of ξ = {BACK},\n\
         which leaves out the steep edge where the bubble closes.\n\n\
         ### Iterations\n\n\
         The paper's scheme at Δs = 10, against the same scheme converged. By the paper's convergence\n\
         condition an iteration multiplies the error by at most {:.3} where χ = −1. A single iteration is\n\
         explicit in χ, and amplifies the laser by 1 % a step here, in QPAD as well. Such a run is\n\
         [stopped](trust.md) once its photons have grown by 10 %.",
        iteration_ratio(34.0, 0.015, 10.0, -1.0)
    ));
    page.table(
        &["iterations", "error at s = 50", "error at s = 500"],
        &rows,
    );
    let figure = figure(
        "The laser wakefield by count of iterations",
        &curves,
        ("converged", &converged),
    );
    page.figure(
        "lwfa-iterations",
        "The wake for one, two and three iterations",
        &figure,
    )
}

pub fn steps(page: &mut Page) -> Result {
    let yardstick = Wakes::of(1.25, &[]);
    let (mut rows, mut curves) = (Vec::new(), Vec::new());
    for step in [5.0, 10.0, 25.0, 50.0] {
        let paper = Wakes::of(step, &[&PAPER[..], &["laser.iterations=3"]].concat());
        let (default, lengths) = (
            Wakes::of(step, &[]),
            [step.to_string(), format!("{:.3}", step / 174.08)],
        );
        rows.push(
            lengths
                .into_iter()
                .chain(paper.errors(&yardstick))
                .chain(default.errors(&yardstick))
                .collect(),
        );
        curves.push((format!("Δs = {step}"), paper));
    }
    page.text(
        "### Step size\n\n\
         The paper's four steps, against the default scheme at Δs = 1.25. The paper's scheme has three\n\
         iterations and χ lagged, as in QPAD. The default is converged, with χ centred. The two longest\n\
         steps pass over the whole ramp, so their first step is in vacuum.",
    );
    let heads = [
        "Δs",
        "Δs / z_R",
        "paper, s = 50",
        "paper, s = 500",
        "default, s = 50",
        "default, s = 500",
    ];
    page.table(&heads, &rows);
    let figure = figure(
        "The laser wakefield by step, in the paper's scheme",
        &curves,
        ("Δs = 1.25, default", &yardstick),
    );
    page.figure("lwfa-steps", "The wake for four steps", &figure)
}
