//! The keys of `[[element]]`.

use super::Absent::{Is, Optional, Required};
use super::Kind::{Choice, Formula, Real};
use super::*;

pub(crate) const VARIABLES: &[&str] = &["x", "y", "r", "xi", "s", "z"];

#[rustfmt::skip]
pub(super) const KEYS: Keys = &[&[
    key("kind", Choice(&["plasma-lens", "quadrupole", "solenoid", "field"]), Required, "An active plasma lens, a quadrupole, a solenoid with the radial field at its ends, or formulas."),
    key("start", POSITION, Is("0"), "The s of its entrance."),
    key("length", DURATION, Required, "Its length. The edges are hard."),
    key("gradient", Real(Dimension::Gradient, Sign::Any), Optional, "Of a lens or a quadrupole. Positive focuses electrons; a quadrupole does so in x."),
    key("field", Real(Dimension::MagneticField, Sign::Any), Optional, "A solenoid's B_z."),
    key("Ex", Formula(VARIABLES), Optional, "Field: E_x, in `electric_unit`. s is counted from the start of the run, and `z` is the same."),
    key("Ey", Formula(VARIABLES), Optional, "Field: E_y."),
    key("Ez", Formula(VARIABLES), Optional, "Field: E_z."),
    key("Bx", Formula(VARIABLES), Optional, "Field: B_x, in `magnetic_unit`."),
    key("By", Formula(VARIABLES), Optional, "Field: B_y."),
    key("Bz", Formula(VARIABLES), Optional, "Field: B_z. No radial field is added where it changes."),
    key("electric_unit", Real(Dimension::Field, Sign::Any), Is("1"), "Field: multiplies the formulas of E, as in `\"1 MV/m\"`."),
    key("magnetic_unit", Real(Dimension::MagneticField, Sign::Any), Is("1"), "Field: multiplies the formulas of B, as in `\"1 T\"`."),
    FORMULA_UNIT,
]];
