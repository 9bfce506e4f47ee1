//! The keys of `[[beam]]`.

use super::Absent::{Chosen, Is, Optional, Required};
use super::Kind::{
    Choice, Either, Flag, Formula, List, Pair, Real, Table, Tables, Text, Tuple, Whole,
};
use super::*;

const VECTOR: Kind = Tuple(&[NUMBER; 3]);
const SLOPE: Kind = Real(Dimension::Angle, Sign::Any);
const POINTS: Kind = List(&Tuple(&[POSITION, NOT_NEGATIVE]));

#[rustfmt::skip]
pub(super) const KEYS: Keys = &[&[
    NAME,
    plasma::PARTICLE,
    key("charge", Real(Dimension::Charge, Sign::Any), Optional, "The total charge; its sign is the particle's. Give this or `density`. A file's particles are scaled to it."),
    key("density", DENSITY, Optional, "The peak number density, or for a density profile the density where the profile is 1."),
    key("energy", Real(Dimension::ParticleEnergy, Sign::Positive), Optional, "The total energy γmc² of a particle. Give this or `gamma`."),
    key("gamma", POSITIVE, Optional, "The Lorentz factor."),
    key("energy_spread", Real(Dimension::Fraction, Sign::NotNegative), Is("0"), "The uncorrelated rms spread, over the energy."),
    key("chirp", Real(Dimension::Fraction, Sign::Any), Is("0"), "The change of energy, over the energy, in one `length` towards the tail."),
    key("emittance", Pair(&Real(Dimension::Emittance, Sign::NotNegative)), Is("0"), "The normalized rms emittance."),
    key("size", Pair(&WIDTH), Optional, "The rms size. Give this or `beta`."),
    key("beta", Either(&[Pair(&WIDTH), Choice(&["matched"])]), Optional, "The beta function. `\"matched\"` is that of an ion channel at the reference density, √(2γm/|q|)."),
    key("alpha", Pair(&NUMBER), Is("0"), "Twiss α; positive converges."),
    key("current", Either(&[Choice(&["gaussian", "flat-top", "flatten"]), POINTS]), Is("\"gaussian\""), "The shape along ξ, or [distance behind the centre, relative current] points. `\"flatten\"` [loads the wake](beams.md#loading-by-design) evenly over `length`, and the charge follows."),
    key("flatten", Choice(&["first-step", "stage"]), Optional, "Whether E_z at the first step is flattened, or the gain over the whole run. It is the stage if there is a laser, or the run does not start at full density."),
    key("flattened", List(&Tuple(&[POSITION, Real(Dimension::Current, Sign::NotNegative)])), Chosen, "The [distance behind the centre, current] points that flatten it. `run.json` has them; give them to save the search."),
    key("length", DURATION, Optional, "The rms length of a Gaussian bunch, or the whole length of a flat or flattened one."),
    key("center", POSITION, Optional, "ξ of the centre: 0 for a bunch if left out, while a file keeps its own."),
    key("offset", Tuple(&[OFFSET; 2]), Is("[0, 0]"), "x and y of the centre. Imported particles are moved by so much."),
    key("tilt", Tuple(&[SLOPE; 2]), Is("[0, 0]"), "dx/dξ and dy/dξ of the centroid."),
    key("angle", Tuple(&[SLOPE; 2]), Is("[0, 0]"), "The mean direction, dx/ds and dy/ds."),
    key("particles", Whole(0, 1 << 40), Chosen, "The number of macro-particles."),
    key("pusher", Choice(&["boris", "reduced", "frozen"]), Is("\"boris\""), "The whole Lorentz force, the force at v = c, or no motion."),
    key("steps_per_period", NOT_NEGATIVE, Optional, "A particle takes sub-steps where its betatron period would get fewer steps than this; 0 for never."),
    key("spin", Table(&[SPIN]), Optional, "Track spins by the Thomas–BMT equation."),
    key("radiation_reaction", Flag, Is("false"), "The beam pays for the [light](beams.md#radiation) that it emits, and that is recorded."),
    key("spectrum", Flag, Is("false"), "Its light is recorded, even with no reaction."),
    key("scattering", Either(&[Flag, Table(&[SCATTERING])]), Is("false"), "The ions [scatter](beams.md#scattering) it."),
    key("track", Either(&[Whole(0, 100_000), List(&INDEX)]), Optional, "So many particles, or those with these ids, are [recorded](beams.md#tracks) at every sub-step."),
    key("axis", Tables(&[AXIS]), Optional, "Makes the beam a density profile: three of these, one for each coordinate, whose shapes multiply. With `density` the particles sit on a lattice; with `charge` they are drawn at random."),
    key("geometry", Choice(&["cartesian", "cylindrical"]), Is("\"cartesian\""), "Profile: whether the coordinates are x, y, ξ or r, φ, ξ."),
    key("formula", Formula(&["x", "y", "z", "xi"]), Optional, "Profile: the density as a function of the three coordinates, in place of shapes. `z` is the same as `xi`."),
    FORMULA_UNIT,
    key("lattice", Tuple(&[COUNT; 3]), Is("[2, 1, 2]"), "Profile: particles a cell along r, φ and ξ."),
    key("angles", COUNT, Is("16"), "Profile: cells around the axis."),
    key("min_density", DENSITY, Is("1e-10"), "Profile: no lattice particle is placed where the density is lower."),
    key("momentum_spread", Tuple(&[NOT_NEGATIVE; 3]), Is("[0, 0, 0]"), "Profile: the rms spreads of p_x/mc, p_y/mc and γ."),
    key("offset_x", List(&NUMBER), Is("[]"), "Profile: [ξ₀, c₀, c₁, …] of the displacement Σ cₖ(ξ − ξ₀)ᵏ, in plasma units."),
    key("offset_y", List(&NUMBER), Is("[]"), "Profile: the same in y."),
    key("quiet_start", Flag, Is("false"), "Profile: add each particle's mirror image about the beam's centre."),
    key("file", Text, Optional, "An openPMD file that holds the particles, or with `raw` a QPAD particle file."),
    key("file_species", Text, Optional, "The species to read, where the file holds several and `name` is not one of them."),
    key("file_iteration", INDEX, Optional, "The iteration to read."),
    key("file_density", Real(Dimension::Density, Sign::Positive), Optional, "The plasma density of a HiPACE++ run in normalized units; without it, the reference density."),
    key("raw", Table(&[RAW]), Optional, "Reads `file` as QPAD does: datasets `x1` to `x3`, `p1` to `p3` and `q`, in plasma units."),
    key("bunch", Text, Optional, "[From Python](python.md#inputs): the particles, in place of `file`."),
]];

#[rustfmt::skip]
const SPIN: &[Key] = &[
    key("initial", VECTOR, Is("[0, 0, 1]"), "The spin of every particle that does not bring its own from a file."),
    key("anomaly", NUMBER, Optional, "(g − 2)/2; without it, that of the named `particle`."),
];

#[rustfmt::skip]
const SCATTERING: &[Key] = &[
    key("element", Text, Is("\"H\""), "What the ions of a `[[plasma]]` are: one of the elements of `[[gas]]`."),
    key("level", Whole(1, 118), Is("1"), "Their charge."),
    key("gas_level", Whole(1, 118), Optional, "The charge of a gas's ions where the beam is. It is needed if the gas has more than one level."),
];

#[rustfmt::skip]
const AXIS: &[Key] = &[
    key("range", RANGE, Required, "There are no particles outside this range."),
    key("shape", Choice(&["uniform", "gaussian", "super-gaussian", "parabolic", "rational", "table"]), Is("\"uniform\""),
        "With d the distance from `center`: 1, exp(−d²/2σ²), exp(−(d²/2σ²)^`order`), 1 − d²/`radius`², a ratio of polynomials in d, or `points`."),
    key("center", POSITION, Is("0"), "The centre of the shape."),
    key("sigma", DURATION, Optional, "σ."),
    key("order", POSITIVE, Optional, "The order of a super-Gaussian."),
    key("radius", DURATION, Optional, "Where a parabola reaches zero."),
    key("numerator", List(&NUMBER), Optional, "Coefficients from the constant up, in plasma units."),
    key("denominator", List(&NUMBER), Optional, "Likewise."),
    key("points", POINTS, Optional, "[position, density] joined by straight lines, zero outside."),
];

#[rustfmt::skip]
const RAW: &[Key] = &[
    key("center", VECTOR, Is("[0, 0, 0]"), "The x, y and ξ that `file_center` is moved to."),
    key("file_center", VECTOR, Is("[0, 0, 0]"), "The x, y and z of the beam's centre in the file."),
    key("length_factor", POSITIVE, Is("1"), "Multiplies the file's lengths."),
    key("charge_factor", NUMBER, Is("1"), "Multiplies the file's charges, which are in units of 2π Δr² Δξ of this grid."),
];
