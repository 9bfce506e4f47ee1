//! Writes the linear wake of a Gaussian pulse as openPMD, reads it back, and draws it.

use azimodal::RealField;
use qsa_grid::{RadialGrid, XiGrid};
use qsa_io::plot::{Cut, FieldView, Units, View};
use qsa_io::{Component, Layout, Output, Quantity, SavedRun, Scales, Stamp, Vector};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scratch = tempfile::tempdir()?;
    // Name a folder to keep the files.
    let dir = std::env::args_os()
        .nth(1)
        .map_or_else(|| scratch.path().to_owned(), Into::into);
    let (grid, xi) = (
        RadialGrid::uniform(8.0, 128)?,
        XiGrid::new(-3.0, 15.0, 360)?,
    );
    let scales = Scales::new(1e24)?;

    let output = Output::new(&dir, Layout::OpenPmd, scales, &grid, &xi, 0);
    let mut dump = output.begin(Stamp {
        number: 0,
        s: 0.0,
        step: 1.0,
    });
    let id = dump.add_field(&Quantity::Vector(Vector::E, Component::Z))?;
    let mut ez = RealField::zeros(0, grid.nodes());
    let (mut psi, mut slope) = (0.0, 0.0);
    for slice in 0..xi.slices() {
        // On the axis, ψ'' + ψ = |a|²/4 and E_z = ψ'.
        slope += xi.spacing() * ((-xi.position(slice).powi(2)).exp() / 4.0 - psi);
        psi += xi.spacing() * slope;
        for (value, r) in ez.round_mut().iter_mut().zip(grid.radii()) {
            *value = slope * (-2.0 * (r / 3.0).powi(2)).exp();
        }
        dump.push_field(id, &ez)?;
    }
    dump.finish()?;

    let view = View::Field(FieldView::new("Ez", Cut::Plane(0.0)));
    let picture = dir.join("wake.png");
    SavedRun::open(&dir)?
        .draw(&view, None, Units::Lab(scales))?
        .save(&picture)?;
    println!("drew {}", picture.display());
    Ok(())
}
