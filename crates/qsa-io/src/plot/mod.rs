//! Pictures: a small API for line plots and maps, and views of a saved run built on it.
//!
//! The font is embedded, so a picture is the same on every machine. In any text, `_{…}` is a subscript.
//!
//! ```
//! use qsa_io::plot::{Figure, Lines};
//! # let dir = tempfile::tempdir()?;
//! let steps = [20.0, 10.0, 5.0];
//! let panel = Lines::new("Δs", "error of E_{z}").log_x().log_y();
//! let panel = panel.points("measured", steps, [1.8e-2, 4.4e-3, 9e-4]).dashed("Δs²", steps, steps.map(|ds| 4e-5 * ds * ds));
//! Figure::new("Convergence").panel(panel).save(dir.path().join("convergence.png"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animation;
mod axis;
mod beam_spectrum;
mod canvas;
mod field_view;
mod figure;
mod label;
mod lines;
mod map;
mod phase_space;
mod slices;
mod snapshot;
mod summary;
mod text;
mod view;

pub use animation::animate;
pub use field_view::{Cut, FieldView};
pub use figure::{Figure, Panel};
pub use label::{Label, Units};
pub use lines::Lines;
pub use map::{Map, Palette};
pub use phase_space::Coordinate;
pub use snapshot::Snapshot;
pub use summary::summary;
pub use view::View;
