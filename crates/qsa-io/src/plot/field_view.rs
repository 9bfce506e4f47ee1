//! Pictures of one saved field.

use std::f64::consts::PI;

use ndarray::Array2;

use super::axis::Span;
use super::figure::{Figure, Panel};
use super::label::{Label, Units, moment, three_digits};
use super::lines::Lines;
use super::map::{Layer, Map, Palette};
use crate::error::{Error, Result};
use crate::quantity::ENVELOPE;
use crate::saved::{SavedField, SavedRun};
use crate::scales::Dimension;

/// A cross-section is evaluated at this many angles, and drawn on this many points a side.
const ANGLES: usize = 360;
const SIDE: usize = 601;

/// Where a field is cut.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cut {
    /// The plane through the axis at this angle from x, in radians.
    Plane(f64),
    /// The plane across the axis at the slice nearest to this ξ.
    Across(f64),
    /// The line along ξ at the radius nearest to this x.
    Line(f64),
}

/// A picture of one field. An envelope is drawn as its modulus.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldView {
    /// A name from [`SavedRun::fields`] or [`SavedRun::derived_fields`], or a Cartesian component such as `Ex` or `By` where both
    /// cylindrical ones are saved.
    pub name: String,
    /// Where to cut it.
    pub cut: Cut,
    /// Show this far from the axis. By default a plane is cropped to where the field changes.
    pub radius: Option<f64>,
    /// The range of the colours or of the y axis, in plasma units.
    pub limits: Option<[f64; 2]>,
}

impl FieldView {
    /// A cut with its range and colours chosen to fit.
    pub fn new(name: impl Into<String>, cut: Cut) -> Self {
        Self {
            name: name.into(),
            cut,
            radius: None,
            limits: None,
        }
    }

    /// For a Cartesian component, the names of the cylindrical ones and its angle from x.
    fn cartesian(&self) -> Option<([String; 2], f64)> {
        let name = self.name.to_lowercase();
        let (vector, tag) = name.split_at(name.find('_').unwrap_or(name.len()));
        let &[
            letter @ (b'e' | b'b' | b'j' | b'a' | b'w'),
            axis @ (b'x' | b'y'),
        ] = vector.as_bytes()
        else {
            return None;
        };
        let letter = char::from(letter).to_ascii_uppercase();
        Some((
            ["r", "phi"].map(|part| format!("{letter}{part}{tag}")),
            if axis == b'x' { 0.0 } else { PI / 2.0 },
        ))
    }

    /// What its field measures, and so its limits.
    pub fn dimension(&self, run: &SavedRun) -> Result<Dimension> {
        match self.cartesian() {
            Some(([r, _], _)) => run.field_dimension(&r),
            None => run.field_dimension(&self.name),
        }
    }

    pub(super) fn steps(&self, run: &SavedRun) -> Result<Vec<usize>> {
        let Some(([r, phi], _)) = self.cartesian() else {
            return run.field_steps(&self.name).map(<[usize]>::to_vec);
        };
        let both = run.field_steps(&phi)?;
        Ok(run
            .field_steps(&r)?
            .iter()
            .copied()
            .filter(|step| both.contains(step))
            .collect())
    }

    pub(super) fn draw(&self, run: &SavedRun, step: usize, units: Units) -> Result<Figure> {
        let shown = match self.cartesian() {
            Some(([r, phi], angle)) => Shown {
                field: run.picture_field(&r, step)?,
                turned: Some((run.picture_field(&phi, step)?, angle)),
            },
            None => Shown {
                field: run.picture_field(&self.name, step)?,
                turned: None,
            },
        };
        let field = &shown.field;
        let (symbol, length) = (shown.symbol(), |text| units.label(text, Dimension::Length));
        let (label, wall) = (
            units.label(&symbol, field.dimension),
            field.radii[field.radii.len() - 1],
        );
        let (place, panel): (_, Panel) = match self.cut {
            Cut::Plane(angle) => {
                let values = (0..field.xis.len())
                    .flat_map(|slice| diameter(|phi| shown.ray(slice, angle + phi)));
                let values = Array2::from_shape_vec(
                    (field.xis.len(), 2 * field.radii.len() - 1),
                    values.collect(),
                );
                let layer = self.layer(
                    &shown,
                    label,
                    values.expect("every ray has each radius").reversed_axes(),
                );
                let name = match angle.to_degrees() {
                    0.0 => "x".into(),
                    90.0 => "y".into(),
                    degrees => format!("r at {}°", three_digits(degrees)),
                };
                let map = Map::layered(
                    [length("ξ = ct − z"), length(&name)],
                    [field.xis.clone(), both_sides(&field.radii)],
                    vec![layer],
                );
                (String::new(), map.near_axis(self.radius).into())
            }
            Cut::Across(xi) => {
                let slice = nearest(&field.xis, xi, "ξ", units)?;
                let radius = self.radius.map_or(wall, |radius| radius.min(wall));
                let side: Vec<_> = (0..SIDE)
                    .map(|point| radius * (2.0 * point as f64 / (SIDE - 1) as f64 - 1.0))
                    .collect();
                let layer = self.layer(&shown, label, shown.cross_section(slice, &side));
                let map = Map::layered(
                    [length("x"), length("y")],
                    [side.clone(), side],
                    vec![layer],
                )
                .square();
                (
                    format!(
                        " at ξ = {}",
                        units.show(field.xis[slice], Dimension::Length)
                    ),
                    map.into(),
                )
            }
            Cut::Line(x) => {
                let (node, phi) = (
                    nearest(&field.radii, x.abs(), "the radius", units)?,
                    if x < 0.0 { PI } else { 0.0 },
                );
                let values = (0..field.xis.len()).map(|slice| shown.ray(slice, phi)[node]);
                let mut lines =
                    Lines::new(length("ξ = ct − z"), label).curve("", field.xis.clone(), values);
                lines.fixed[1] = self.limits.map(Span::of);
                let place = format!(
                    " at x = {}",
                    units.show(field.radii[node].copysign(x), Dimension::Length)
                );
                (
                    if node == 0 {
                        " on the axis".into()
                    } else {
                        place
                    },
                    lines.into(),
                )
            }
        };
        let what = if field.name.starts_with('W') {
            "Transverse force "
        } else {
            ""
        };
        Ok(Figure::new(format!(
            "{what}{symbol}{place}, {}",
            moment(step, field.s, units)
        ))
        .panel(panel))
    }

    fn layer(&self, shown: &Shown, label: Label, values: Array2<f32>) -> Layer {
        let Span(low, high) = Span::of(values.iter().map(|&value| value.into()));
        let is_density = shown.field.name.starts_with("rho_") || shown.field.name == "chi";
        let palette = match () {
            () if shown.is_envelope() => Palette::Heat,
            () if is_density && (-low).min(high) < 0.1 * Span(low, high).size() => {
                Palette::Sequential
            }
            () => Palette::Diverging,
        };
        let mut layer = Layer::new(label, palette, values);
        match self.limits {
            Some(limits) => layer.span = Span::of(limits),
            None if !shown.is_envelope() && matches!(self.cut, Cut::Plane(_)) => {
                layer = layer.without_spikes()
            }
            None => {}
        }
        layer
    }
}

/// The index of the evenly spaced point that is nearest to `value`.
fn nearest(points: &[f64], value: f64, what: &str, units: Units) -> Result<usize> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let spacing = (last - first) / (points.len() - 1).max(1) as f64;
    if !(first - spacing..=last + 1.001 * spacing).contains(&value) {
        let [value, first, last] =
            [value, first, last].map(|x| units.show(x, Dimension::Length).replace("_{p}", "p"));
        let first = first.trim_end_matches(" c/ωp");
        return Err(Error::Argument(format!(
            "{what} is saved from {first} to {last}, which does not include {value}"
        )));
    }
    Ok((((value - first) / spacing).round() as usize).min(points.len() - 1))
}

/// −radii, then radii, with the axis once.
pub(super) fn both_sides(radii: &[f64]) -> Vec<f64> {
    radii[1..]
        .iter()
        .rev()
        .map(|r| -r)
        .chain(radii.iter().copied())
        .collect()
}

/// The values at [`both_sides`], from those along the ray at an angle.
fn diameter(ray: impl Fn(f64) -> Vec<f64>) -> Vec<f32> {
    ray(PI)
        .into_iter()
        .skip(1)
        .rev()
        .chain(ray(0.0))
        .map(|value| value as f32)
        .collect()
}

/// A saved field, or a Cartesian component made of it and its azimuthal partner.
struct Shown {
    field: SavedField,
    turned: Option<(SavedField, f64)>,
}

impl Shown {
    fn is_envelope(&self) -> bool {
        !self.field.imaginary.is_empty()
    }

    fn ray(&self, slice: usize, phi: f64) -> Vec<f64> {
        let values = self.field.ray(slice, phi);
        match &self.turned {
            Some((partner, angle)) => {
                let (sin, cos) = (phi - angle).sin_cos();
                values
                    .zip(partner.ray(slice, phi))
                    .map(|(radial, around)| radial.re * cos - around.re * sin)
                    .collect()
            }
            None if self.is_envelope() => values.map(|value| value.norm_sqr().sqrt()).collect(),
            None => values.map(|value| value.re).collect(),
        }
    }

    fn cross_section(&self, slice: usize, side: &[f64]) -> Array2<f32> {
        let rays: Vec<_> = (0..ANGLES)
            .map(|angle| self.ray(slice, (angle as f64).to_radians()))
            .collect();
        let spacing = self.field.radii.get(1).copied().unwrap_or(f64::NAN);
        Array2::from_shape_fn((side.len(), side.len()), |(row, column)| {
            let (x, y) = (side[column], side[row]);
            let (ray, r) = (
                &rays[(y.atan2(x).to_degrees() + 360.5) as usize % ANGLES],
                x.hypot(y) / spacing,
            );
            match ray.get(r as usize..r as usize + 2) {
                Some(&[inner, outer]) => (inner + r.fract() * (outer - inner)) as f32,
                _ => f32::NAN,
            }
        })
    }

    /// `E_{z}`, `ρ of beam1`, `|a|`.
    fn symbol(&self) -> String {
        let (head, owner) = self
            .field
            .name
            .split_once('_')
            .unwrap_or((&self.field.name, ""));
        let symbol = match (head, &self.turned) {
            (ENVELOPE, _) => "|a|".into(),
            ("psi", _) => "ψ".into(),
            ("rho", _) => "ρ".into(),
            ("chi", _) => "χ".into(),
            (_, Some((_, angle))) => format!(
                "{}_{{{}}}",
                &head[..1],
                if *angle == 0.0 { 'x' } else { 'y' }
            ),
            _ => format!("{}_{{{}}}", &head[..1], head[1..].replace("phi", "φ")),
        };
        if owner.is_empty() {
            symbol
        } else {
            format!("{symbol} of {owner}")
        }
    }
}
