//! The keys that concern the run as a whole.

use super::Absent::{Chosen, Is, Optional, Required};
use super::Kind::{Choice, Either, Flag, List, Real, Table, Tables, Text, Tuple, Whole};
use super::*;
use crate::limits;

/// n₀ in m⁻³ for a deck that gives none and needs none.
pub(crate) const DEFAULT_DENSITY_SI: f64 = 1e24;

#[rustfmt::skip]
pub(crate) const DECK: Keys = &[&[
    key("version", Whole(1, 1 << 20), Is("1"), "The version of the deck format."),
    key("simulation", Table(&[SIMULATION]), Required, "The reference density and the path along s."),
    key("grid", Table(&[GRID]), Optional, "The moving window. ξ = t − z grows from its front to its back."),
    key("laser", Tables(laser::KEYS), Optional, "A laser pulse. Lasers of one wavelength add as fields, others as intensities."),
    key("plasma", Tables(plasma::PLASMA), Optional, "A species of ionized plasma. An empty section is uniform electrons at the reference density. Every profile that is given multiplies the others."),
    key("gas", Tables(plasma::GAS), Optional, "A gas that lasers, beams and the wake ionize. It also takes the keys of `[[plasma]]` up to `max_weighting`, which place its atoms."),
    key("beam", Tables(beam::KEYS), Optional, "A particle beam: a bunch given by charge, energy and size, a density profile (with `[[beam.axis]]`), or a `file`."),
    key("element", Tables(element::KEYS), Optional, "An [external field](beams.md#elements) that acts on all beams."),
    key("solver", Table(&[SOLVER]), Optional, "The numerical scheme of the wake."),
    key("output", Table(&[SELECTION, OUTPUT]), Optional, "What is written."),
    key("checkpoint", Table(&[CHECKPOINT]), Optional, "Saving the state, for `qpad run --resume`."),
]];

#[rustfmt::skip]
const SIMULATION: &[Key] = &[
    key("density", Real(Dimension::Density, Sign::Positive), Optional,
        "The reference density n₀, with its unit. It sets the plasma units. A deck with neither laboratory units nor a gas may leave it out, and its output is then scaled for 1e18 cm^-3."),
    key("length", STRETCH, Required, "The distance to travel. The last step is adjusted to end there. 0 computes the first wake only."),
    key("step", Either(&[DURATION, Choice(&["auto"]), List(&Tuple(&[POSITION, DURATION]))]), Is("\"auto\""),
        "Δs: one value, a schedule of [s, Δs] points joined by straight lines, or chosen along s from the profile's edges, the lasers' focusing and the beams' oscillations."),
    key("step_divisions", Whole(1, 1024), Is("1"), "Splits every step into this many equal ones, to refine a schedule."),
    key("seed", INDEX, Is("1"), "The seed of all random numbers. 0 draws one from the system, which `run.json` records."),
    key("nodes", Tuple(&[COUNT, COUNT]), Optional, "Under MPI, [ranks that split the radius, pipeline stages]. Without it every rank is a stage."),
];

const CELLS: Kind = Whole(2, limits::CELLS as i64);

#[rustfmt::skip]
const GRID: &[Key] = &[
    key("radius", WIDTH, Chosen, "The radius of the wall. Its outer fifth absorbs light, unless a laser has the backward `derivative`."),
    key("wall", Choice(&["open", "closed"]), Optional,
        "A closed wall removes the beam particles that reach it. Past an open one they go on in straight lines, and stay in the beam. It is open if `radius` is chosen, and otherwise closed."),
    key("xi", RANGE, Chosen, "The front and the back of the window."),
    key("cells", Tuple(&[CELLS, CELLS]), Chosen, "The number of cells along r and along ξ."),
    key("axis_cell", WIDTH, Optional, "The width of the cell at the axis. Cells then widen smoothly towards the wall. Where `cells` is chosen and a beam is narrow or the box wide, this is chosen too."),
    key("max_mode", Whole(0, limits::MAX_MODE as i64), Chosen, "M, the highest azimuthal harmonic."),
];

#[rustfmt::skip]
const SOLVER: &[Key] = &[
    key("passes", Whole(1, 1000), Optional, "The most passes of the corrector in a slice."),
    key("relative_tolerance", NOT_NEGATIVE, Optional, "The corrector stops when a pass changes its result by less than this fraction."),
    key("absolute_tolerance", NOT_NEGATIVE, Optional, "It also stops when the change is less than this."),
    key("shortcuts", NOT_NEGATIVE, Optional, "The error, as a share of the wake, that each [shortcut](physics.md#shortcuts) may make: 0.005, or five times `relative_tolerance` if that is less. 0 turns them off."),
    key("chi", Choice(&["centred", "lagged"]), Is("\"centred\""), "Whether lasers see χ extrapolated to the middle of a step (second order in Δs), or from its start as in QPAD (first order)."),
];

#[rustfmt::skip]
const SELECTION: &[Key] = &[
    key("quantities", List(&Text), Is(r#"["E", "B", "rho", "psi", "lasers", "beams"]"#), "See [Quantities](#quantities)."),
    key("every", INDEX, Optional, "The period in steps; 0 writes none of these quantities. Without it, [little is written](#what-is-chosen)."),
    key("sample", COUNT, Is("1"), "One particle in this many is written."),
];

#[rustfmt::skip]
const OUTPUT: &[Key] = &[
    key("format", Choice(&["openpmd", "qpad"]), Is("\"openpmd\""), "The layout of the files."),
    key("last", Flag, Is("true"), "Also write the last step, whatever the period."),
    key("radius", WIDTH, Optional, "Write grids out to this radius only. Without it, the fields of a wide box that was chosen are written where the wake is."),
    key("xi", RANGE, Optional, "Write grids over this range of ξ only."),
    key("stride", Tuple(&[COUNT, COUNT]), Is("[1, 1]"), "Write one node in this many, along r and along ξ."),
    key("slice_length", STRETCH, Optional,
        "Beams are [measured](output.md#slices) at every step in slices of this length, rounded to whole cells; 0 measures none. Without it, a quarter of each beam's rms length, up to 0.4 c/ωp."),
    key("also", Tables(&[SELECTION]), Optional, "More quantities, with a period of their own."),
];

#[rustfmt::skip]
const CHECKPOINT: &[Key] = &[
    key("enabled", Flag, Is("true"), "Whether checkpoints are written as the run goes."),
    key("every", COUNT, Optional, "The period in steps. Without it, checkpoints are spaced in time so that they cost little."),
    key("wall_time", Real(Dimension::WallTime, Sign::Positive), Optional, "Save and stop after this long. A bare number is in seconds."),
    key("resume", Flag, Is("false"), "Continue from the checkpoint, as `--resume` does."),
    key("resume_step", INDEX, Optional, "The step that the checkpoint is expected to hold."),
];
