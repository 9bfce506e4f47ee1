//! Bounds past which input is refused at once instead of exhausting the machine.

pub use crate::machine::machine_memory;

/// The largest deck, in bytes.
pub const DECK_BYTES: u64 = 1 << 20;
/// The largest density table, in bytes.
pub const TABLE_BYTES: u64 = 8 << 20;
/// The largest table of a density in r and s, in bytes.
pub const MAP_BYTES: u64 = 64 << 20;
/// The deepest nesting of a formula, or of a deck's lists and tables.
pub const NESTING: usize = 64;
/// The longest formula, in bytes.
pub const FORMULA_BYTES: usize = 8192;
/// The most cells along r or along ξ.
pub const CELLS: usize = 1 << 22;
/// The highest azimuthal harmonic.
pub const MAX_MODE: usize = 64;
/// The most steps in a run.
pub const STEPS: usize = 1_000_000;
/// The most lasers, plasma species, gases or beams, each.
pub const ENTRIES: usize = 64;
/// The largest magnitude of any number, in plasma units.
pub const MAGNITUDE: f64 = 1e50;
/// The most steps in a run whose step is left to be chosen.
pub const CHOSEN_STEPS: usize = 50_000;
