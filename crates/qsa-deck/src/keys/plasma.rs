//! The keys of `[[plasma]]` and `[[gas]]`.

use super::Absent::{Chosen, Is, Optional, Required};
use super::Kind::{Choice, Either, Flag, Formula, List, Real, Table, Text, Tuple, Whole};
use super::*;

/// Name, charge in e, mass in mₑ and anomalous magnetic moment (CODATA 2022).
pub(crate) const PARTICLES: [(&str, f64, f64, f64); 6] = [
    ("electron", -1.0, 1.0, 1.159_652_18e-3),
    ("positron", 1.0, 1.0, 1.159_652_18e-3),
    ("muon", -1.0, 206.768_282_7, 1.165_920_6e-3),
    ("antimuon", 1.0, 206.768_282_7, 1.165_920_6e-3),
    ("proton", 1.0, 1_836.152_673_4, 1.792_847_34),
    ("antiproton", -1.0, 1_836.152_673_4, 1.792_847_34),
];

#[rustfmt::skip]
pub(super) const PARTICLE: Key = key("particle",
    Either(&[Choice(&["electron", "positron", "muon", "antimuon", "proton", "antiproton"]), Table(&[&[
        key("charge", NUMBER, Required, "In units of e."),
        key("mass", POSITIVE, Required, "In electron masses."),
    ]])]),
    Is("\"electron\""), "The kind of particle, by name or as `{ charge = 1, mass = 7294.3 }`.");

const COLUMNS: Kind = Tuple(&[Either(&[Text, COUNT]); 2]);

pub(super) const PLASMA: Keys = &[SPECIES, LOADING];
pub(super) const GAS: Keys = &[IONIZATION, SPECIES];

#[rustfmt::skip]
const IONIZATION: &[Key] = &[
    key("element", Text, Required, "The chemical symbol: H, He, Li, C, N, O, Ne, Na, Ar, K, Kr, Rb, Xe or Cs."),
    key("initial_level", Whole(0, 118), Is("0"), "The charge that the atoms start with. The electrons already freed are not part of the gas: give them as a `[[plasma]]`."),
    key("max_level", Whole(1, 118), Optional, "The highest charge that they may reach; without it, the atomic number."),
    key("quanta", Whole(1, 4096), Optional, "A macro-atom frees each level's electrons in this many parts: 8, or 12 if the gas injects."),
    key("ions", Either(&[Choice(&["fixed", "moving"]), Table(&[&[
        key("mass", POSITIVE, Required, "Of a neutral atom, in electron masses: 3671.5 for deuterium."),
    ]])]), Optional, "Whether the ions [move](physics.md#moving-ions-of-a-gas); without it they are fixed. `\"moving\"` takes the mass of the natural isotopes, and `{ mass = 3671.5 }` another."),
    key("injects", Text, Optional, "The name of a new beam, which the gas's electrons join when the wake [traps them](injection.md). Several gases may name the same one."),
];

#[rustfmt::skip]
const SPECIES: &[Key] = &[
    NAME,
    PARTICLE,
    key("density", DENSITY, Is("1"), "The number density on the axis where every profile is 1."),
    key("channel", Either(&[Choice(&["matched"]), Table(&[CHANNEL])]), Optional, "A parabolic channel, `density` + `depth` (r/`radius`)². `\"matched\"` guides the first laser's waist."),
    key("inner_radius", RADIUS, Optional, "No plasma inside this radius: a hollow channel."),
    key("outer_radius", RADIUS, Optional, "No plasma outside this radius."),
    key("radial_profile", List(&Tuple(&[RADIUS, DENSITY])), Optional, "[r, density] points joined by straight lines, zero outside."),
    key("radial_profile_file", Text, Optional, "The same from a [table file](imports.md#a-density)."),
    key("radial_profile_columns", COLUMNS, Optional, "As `profile_columns`, for that file."),
    key("start", POSITION, Optional, "No plasma before this s."),
    key("ramp_up", STRETCH, Optional, "The density rises over this length from `start`, or from 0."),
    key("ramp_down", STRETCH, Optional, "The density falls over this length, to zero at `end`."),
    key("end", POSITION, Optional, "No plasma past this s."),
    key("ramp_shape", Choice(&["linear", "sin2"]), Is("\"linear\""), "The shape of both ramps."),
    key("profile", List(&Tuple(&[POSITION, DENSITY])), Optional, "[s, density] points, zero outside."),
    key("profile_file", Text, Optional, "The same from a [table file](imports.md#a-density)."),
    key("profile_columns", COLUMNS, Optional, "The file's columns of position and density where its header leaves them unclear: by name, as in `[\"z\", \"ne_fit\"]`, or by number from 1."),
    key("file_units", Tuple(&[Text, Text]), Optional, "The units of a table file's positions and densities where its header gives none, such as `[\"mm\", \"cm^-3\"]`. `\"\"` is plasma units."),
    key("map_file", Text, Optional, "[A measured density](imports.md#a-density) n(r, s): a table of r, s and n, or an openPMD mesh in HDF5."),
    key("map_columns", Tuple(&[Either(&[Text, COUNT]); 3]), Optional, "That table's columns of r, s and density, by name or by number from 1, where its header leaves them unclear."),
    key("map_units", Tuple(&[Text; 3]), Optional, "Their units where its header gives none, such as `[\"um\", \"mm\", \"cm^-3\"]`."),
    key("map_record", Text, Optional, "The mesh record to read, if the file has several densities."),
    key("map_iteration", INDEX, Optional, "The iteration to read; without it, the last."),
    key("map_shift", POSITION, Optional, "The s at which the file's z = 0 lies; without it, 0."),
    key("interpolation", INTERPOLATION, Is("\"linear\""), "Straight lines through the points along s, or a cubic spline with these ends, as for a laser."),
    key("sine_series", Table(&[SINE_SERIES]), Optional, "The magnitude of Σ cₙ sin(nπ(s − `start`)/`length`) over one stretch, zero outside."),
    key("formula", Formula(&["x", "y", "r", "s", "z"]), Optional, "A factor on the density; `z` is the same as `s`. Where it is negative there is no plasma."),
    FORMULA_UNIT,
    key("function", Kind::Text, Optional, "[From Python](python.md#inputs): the density in m⁻³ as a function of (r, s) or of (x, y, s) in m, in place of `density`."),
    key("particles", Whole(1, 65536), Chosen, "Rings of particles in each radial cell."),
    key("angles", Whole(1, 65536), Chosen, "Particles around each ring. A cold, round plasma with M = 0 needs only one, and gets one whatever this says."),
    key("smoothing", Whole(0, 1000), Is("0"), "Passes of a 1-2-1 filter over its charge and current."),
    key("min_density", DENSITY, Is("1e-10"), "No particle is placed where the density is lower."),
    key("max_weighting", POSITIVE, Optional, "A particle whose γ/(γ − u_z) passes this is removed, and its charge counted. Without it the limit is 10⁶."),
];

/// A gas has none of these: its electrons are born beside their ions, with what momentum the light gives them.
#[rustfmt::skip]
const LOADING: &[Key] = &[
    key("random_angles", Flag, Is("false"), "Draw the angles at random."),
    key("temperature", Real(Dimension::ParticleEnergy, Sign::NotNegative), Optional, "The temperature, such as `\"10 eV\"`."),
    key("thermal_momentum", Tuple(&[NOT_NEGATIVE; 3]), Is("[0, 0, 0]"), "In place of `temperature`: the rms p/mc along x, y and z."),
    key("neutralized", Flag, Is("true"), "Add a fixed background that cancels the species' initial charge."),
];

#[rustfmt::skip]
const CHANNEL: &[Key] = &[
    key("matched_waist", WIDTH, Optional, "In place of `depth` and `radius`: the waist that the channel guides at low power."),
    key("depth", Real(Dimension::Density, Sign::Any), Optional, "How much higher the density is at `radius`."),
    key("radius", WIDTH, Optional, "See `depth`."),
    key("width", RADIUS, Optional, "The density is flat past this radius."),
];

#[rustfmt::skip]
const SINE_SERIES: &[Key] = &[
    key("start", POSITION, Is("0"), "Where the stretch begins."),
    key("length", DURATION, Required, "Its length."),
    key("coefficients", List(&NUMBER), Required, "c₁, c₂, …"),
];
