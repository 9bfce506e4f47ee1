//! The wake of a Laguerre–Gaussian pulse.

use std::f64::consts::PI;

use azimodal::RealField;
use azimodal::ndarray::Array2;
use qpad_tests::frames::{Sample, e_z_along, last_frame};
use qpad_tests::{example, relative_error};
use qsa_io::plot::{Figure, Lines, Map};
use serde_json::Value;

use crate::page::{Page, Result, percent};

/// Its first check is E_z at r = 4 and s = 40, on every fifth slice.
const QPAD: &str = include_str!("../../../reference/laguerre/expected.json");
const NODE: usize = 40;
const STRIDE: usize = 5;
/// The nodes drawn on each side of the axis.
const DRAWN: usize = 140;

pub fn study(page: &mut Page) -> Result {
    let run = example("laguerre", &[]);
    let frame = last_frame(&run);
    let xi = || frame.iter().map(|sample| sample.xi);
    let map = |label: &str, value: &dyn Fn(&Sample, usize, f64) -> Option<f64>| {
        let place = |row: usize| (row.abs_diff(DRAWN), if row < DRAWN { PI } else { 0.0 });
        let x = (0..=2 * DRAWN)
            .map(place)
            .map(|(node, phi)| run.grid.radii()[node] * phi.cos());
        let values = Array2::from_shape_fn((2 * DRAWN + 1, frame.len()), |(row, slice)| {
            value(&frame[slice], place(row).0, place(row).1).unwrap_or(f64::NAN)
        });
        Map::new("ξ (c/ω_{p})", "x (c/ω_{p})", label, xi(), x, values)
    };
    let at = |field: &RealField, node, phi| field.evaluate(node, phi);
    let laser = map("|a|", &|sample, node, phi| {
        Some(sample.lasers[0].evaluate(node, phi)?.norm())
    });
    let density = map("n_{e} / n_{0}", &|sample, node, phi| {
        Some(-at(sample.charge.as_ref()?, node, phi)?)
    });
    let field = map("E_{z} (mcω_{p}/e)", &|sample, node, phi| {
        at(&sample.e_z, node, phi)
    });

    let mut reference: Value = serde_json::from_str(QPAD)?;
    let qpad: Vec<f64> = serde_json::from_value(reference["checks"][0]["values"].take())?;
    let e_z = e_z_along(&frame, NODE);
    let error = relative_error(
        &e_z.iter().copied().step_by(STRIDE).collect::<Vec<_>>(),
        &qpad,
    );
    let line =
        Lines::new("ξ (c/ω_{p})", "E_{z} at r = 4 (mcω_{p}/e)").curve("this code", xi(), e_z);
    let line = line.points("QPAD", xi().step_by(STRIDE), qpad);

    page.text(format!(
        "## A donut wake\n\n\
         The example `laguerre` (p = 0, l = 1, M = 2) at s = 40. The ring of light pushes electrons out\n\
         and in, so the wake is a torus. E_z at r = 4 differs from QPAD's by {}.",
        percent(error)
    ));
    let figure = Figure::new("The wake of a Laguerre–Gaussian pulse at s = 40").columns(2);
    let figure = figure.panel(laser).panel(density).panel(field).panel(line);
    page.figure(
        "donut",
        "The pulse, the electron density, and the accelerating field beside QPAD's",
        &figure,
    )
}
