//! The keys of `[[laser]]`.

use super::Absent::{Is, Optional, Required};
use super::Kind::{Choice, Either, Formula, List, Real, Table, Text, Tuple, Whole};
use super::*;

const OF_XI: Kind = Formula(&["xi"]);
const COMPLEX: Kind = Either(&[NUMBER, Tuple(&[NUMBER; 2])]);

#[rustfmt::skip]
pub(super) const KEYS: Keys = &[&[
    NAME,
    key("wavelength", WIDTH, Optional, "The central wavelength. Give this or `k0`."),
    key("k0", POSITIVE, Optional, "The central wavenumber over k_p, which is ω₀/ωp."),
    key("a0", NUMBER, Optional, "The peak normalized vector potential at the focus in vacuum. Give this, `energy` or `power`."),
    key("energy", Real(Dimension::Energy, Sign::Positive), Optional, "The energy of the pulse."),
    key("power", Real(Dimension::Power, Sign::Positive), Optional, "The peak power."),
    key("waist", WIDTH, Optional, "w₀, the radius at the focus where the intensity of a Gaussian beam is 1/e² of its peak."),
    key("focus", POSITION, Is("0"), "How far ahead the focus in vacuum lies; negative if it is behind."),
    key("center", POSITION, Is("0"), "ξ of the pulse's centre."),
    key("offset", Tuple(&[OFFSET; 2]), Is("[0, 0]"), "x and y of the pulse's own axis."),
    key("phase", Real(Dimension::Angle, Sign::Any), Is("0"), "A constant phase, which matters between lasers of one wavelength."),
    key("shape", Choice(&["gaussian", "sin2", "polynomial", "constant", "table", "formula"]), Is("\"gaussian\""),
        "The amplitude along the pulse. `sin2` and `polynomial` (10t³ − 15t⁴ + 6t⁵) take `duration`, or `rise`, `flat` and `fall`."),
    key("duration", DURATION, Optional, "The full width at half maximum of the intensity."),
    key("rise", STRETCH, Optional, "The length of the front edge."),
    key("flat", STRETCH, Is("0"), "The length of the plateau, which is centred on `center`."),
    key("fall", STRETCH, Optional, "The length of the back edge; without it, the same as `rise`."),
    key("points", List(&Tuple(&[POSITION, NUMBER])), Optional, "For `shape = \"table\"`: [distance behind the centre, amplitude], zero outside."),
    key("interpolation", INTERPOLATION, Is("\"linear\""), "Straight lines through `points`, or a cubic spline with these ends. The `qpad-` kinds are QPAD's curves, which are true splines only for evenly spaced points."),
    key("formula", OF_XI, Optional, "For `shape = \"formula\"`: the amplitude, with `xi` measured from the centre."),
    FORMULA_UNIT,
    key("radial_index", Whole(0, 64), Is("0"), "p of a Laguerre–Gaussian beam."),
    key("azimuthal_index", Whole(-64, 64), Is("0"), "l of a Laguerre–Gaussian beam, whose phase is −lφ."),
    key("normalization", Choice(&["peak", "coefficient"]), Is("\"peak\""), "Whether `a0` is the peak of a Laguerre–Gaussian beam or, as in QPAD, the factor before its formula."),
    key("chirp", List(&NUMBER), Is("[]"), "c₁, c₂, … in plasma units. With x = ξ − center the phase is (k₀ + Σ cₙxⁿ)x, as in QPAD, so the local wavenumber is k₀ + Σ (n + 1)cₙxⁿ."),
    key("polarization", Either(&[Choice(&["linear", "circular"]), Tuple(&[COMPLEX; 2])]), Is("\"linear\""),
        "A Jones vector [x, y] of any length, as in LASY, whose entries are numbers or [real, imaginary]. `linear` is [1, 0], and `circular` is [1, [0, 1]]. `a0` is the amplitude along the major axis, so at equal `a0` a circular pulse has twice the intensity."),
    key("astrl", Table(&[ASTRL]), Optional, "A flying-focus (ASTRL) pulse, in place of `a0`, `waist` and `focus`. Its formulas take `xi` from the centre, and `shape` defaults to `constant`."),
    key("file", Text, Optional, "An openPMD file that holds the whole pulse, such as LASY's or a dump. Its intensity centroid is put at `center`. Without `center`, pulses and beams from one dump all keep their places."),
    key("file_iteration", INDEX, Optional, "The iteration to read from the file."),
    key("file_record", Text, Optional, "The mesh record or the laser to read, where the file holds several envelopes and `name` is not one of them."),
    key("pulse", Text, Optional, "[From Python](python.md#inputs): the whole pulse, in place of `file`. Without `center`, that of an earlier result keeps its place."),
    key("iterations", Whole(1, 1000), Optional, "Solve the envelope with this fixed number of iterations, as QPAD does. Without it the solve is converged."),
    key("derivative", Choice(&["phase-tracking", "backward"]), Is("\"phase-tracking\""), "How ∂a/∂ξ is taken: following the local phase, which holds to pump depletion, or by QPAD's backward difference."),
]];

#[rustfmt::skip]
const ASTRL: &[Key] = &[
    key("a0", OF_XI, Required, "The strength of each slice or pulselet."),
    key("waist", OF_XI, Required, "Its waist."),
    key("focus", OF_XI, Required, "How far ahead its focus lies."),
    key("pulselet", OF_XI, Optional, "The amplitude of one pulselet about its own centre. With it, the pulse is a sum of pulselets."),
    key("delay", DURATION, Optional, "The spacing of the pulselets."),
    key("offset", POSITION, Is("0"), "The centre of one of them."),
    key("range", DURATION, Optional, "How far each reaches either side of its centre."),
    key("scale_to", Table(&[SCALE]), Optional, "Scales the whole pulse to a given |a| at one point."),
];

#[rustfmt::skip]
const SCALE: &[Key] = &[
    key("a0", NUMBER, Required, "The value of |a| there."),
    key("r", RADIUS, Is("0"), "The point's radius."),
    key("xi", POSITION, Is("0"), "Its distance behind the centre."),
    key("s", POSITION, Is("0"), "How far the pulse has travelled, in vacuum."),
];
