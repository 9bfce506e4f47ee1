//! The potential of a narrow Gaussian charge, on a uniform grid and on a stretched one.

use qsa_grid::azimodal::RealField;
use qsa_grid::{Error, Helmholtz, RadialGrid};

const SIGMA: f64 = 0.02;
const RADIUS: f64 = 5.0;

/// φ on the axis, from ∇²φ = −exp(−r²/2σ²) with φ = 0 at the wall.
fn potential_on_axis(grid: &RadialGrid) -> Result<f64, Error> {
    let mut field = RealField::zeros(0, grid.nodes());
    for (source, r) in field.round_mut().iter_mut().zip(grid.radii()) {
        *source = -(-0.5 * (r / SIGMA).powi(2)).exp();
    }
    Helmholtz::poisson(grid, 0, 0).solve_real(&mut field)?;
    Ok(field.round()[0])
}

fn main() -> Result<(), Error> {
    let euler = std::f64::consts::EULER_GAMMA;
    let exact = 0.5 * SIGMA * SIGMA * ((0.5 * (RADIUS / SIGMA).powi(2)).ln() + euler);

    println!("cells   error, uniform   error, stretched");
    for cells in [100, 200, 400] {
        let uniform = RadialGrid::uniform(RADIUS, cells)?;
        let stretched = RadialGrid::stretched(RADIUS, cells, 0.2 / cells as f64)?;
        let error = |grid| potential_on_axis(grid).map(|phi| (phi / exact - 1.0).abs());
        println!(
            "{cells:5}   {:14.1e}   {:16.1e}",
            error(&uniform)?,
            error(&stretched)?
        );
    }
    Ok(())
}
