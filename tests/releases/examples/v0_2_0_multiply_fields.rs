//! Multiplies a displaced Gaussian by a tilt, as harmonics, and checks it against real space.

use azimodal::{Error, RealField};

const NODES: usize = 40;
const SPACING: f64 = 0.1;

fn spot(node: usize, phi: f64) -> f64 {
    let r = node as f64 * SPACING;
    let (x, y) = (r * phi.cos() - 0.3, r * phi.sin());
    (-x * x - y * y).exp()
}

fn tilt(node: usize, phi: f64) -> f64 {
    1.0 + 0.2 * node as f64 * SPACING * phi.sin()
}

fn main() -> Result<(), Error> {
    println!("M   largest error of the product");
    for max_mode in [1, 2, 4, 8] {
        let f = RealField::project(max_mode, NODES, 64, spot)?;
        let g = RealField::project(max_mode, NODES, 64, tilt)?;
        let product = f.product(&g)?;

        let phi = 0.7;
        let errors = (0..NODES).filter_map(|node| {
            let exact = spot(node, phi) * tilt(node, phi);
            product
                .evaluate(node, phi)
                .map(|value| (value - exact).abs())
        });
        println!("{max_mode}   {:.1e}", errors.fold(0.0, f64::max));

        // The harmonics are an `ndarray` view, with rows Re0, Re1, Im1, …
        assert_eq!(product.view().dim(), (2 * max_mode + 1, NODES));
    }
    Ok(())
}
