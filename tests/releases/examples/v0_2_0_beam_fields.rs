//! The fields of an off-axis beam, in vacuum and screened by a plasma.

use qsa_fields::qsa_grid::RadialGrid;
use qsa_fields::qsa_grid::azimodal::{ComplexField, RealField};
use qsa_fields::{Error, WakeSolver};

const MAX_MODE: usize = 3;

fn main() -> Result<(), Error> {
    let grid = RadialGrid::uniform(8.0, 400)?;
    let (offset, sigma) = (0.1, 0.3);
    let beam = RealField::project(MAX_MODE, grid.nodes(), 32, |node, phi| {
        let r = grid.radii()[node];
        let (x, y) = (r * phi.cos() - offset, r * phi.sin());
        -(-0.5 * (x * x + y * y) / (sigma * sigma)).exp()
    })?;

    let mut solver = WakeSolver::new(&grid, MAX_MODE);
    solver.solve_beams(Some(&beam))?;
    let no_scalar = RealField::zeros(MAX_MODE, grid.nodes());
    let no_vector = ComplexField::zeros(MAX_MODE, grid.nodes());
    solver.solve_wake(&no_scalar, &no_vector)?;

    let (node, x) = (100, grid.radii()[100]);
    println!(
        "Ampere's law gives B_y = {:.5} at x = {x}",
        -sigma * sigma / (x - offset)
    );
    for density in [0.0, 1.0] {
        // A plasma at rest has χ = −n, and no current yet.
        let mut chi = no_scalar.clone();
        chi.round_mut().fill(-density);
        solver.solve_magnetic(&no_vector, &no_scalar, &chi)?;
        let b = solver
            .fields()
            .b_perp
            .evaluate(node, 0.0)
            .unwrap_or_default();
        println!("in a plasma of density {density}: B_y = {:.5}", b.im);
    }
    Ok(())
}
