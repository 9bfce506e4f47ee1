//! Density in three dimensions.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use super::error::{BeamError, finite, require};
use super::shape::Shape;

/// The coordinates in which a [`Profile`] and its ranges are given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Geometry {
    /// (x, y, ξ).
    #[default]
    Cartesian,
    /// (r, φ, ξ), with φ in radians.
    Cylindrical,
}

#[derive(Clone)]
enum Form {
    Separable([Shape; 3]),
    Formula(Arc<dyn Fn(f64, f64, f64) -> f64 + Send + Sync>),
}

impl fmt::Debug for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Separable(shapes) => shapes.fmt(f),
            Self::Formula(_) => f.write_str("Formula"),
        }
    }
}

/// The relative density of a beam: a function of three coordinates, cut to a range in each.
///
/// ```
/// use qsa_particles::beam::{Geometry, Profile, Shape};
///
/// let shapes = [Shape::Gaussian { center: 0.0, sigma: 0.5 }, Shape::Uniform, Shape::Uniform];
/// let ranges = [[0.0, 2.0], [0.0, std::f64::consts::TAU], [1.0, 3.0]];
/// let profile = Profile::separable(Geometry::Cylindrical, shapes, ranges)?;
/// assert!((profile.at(0.3, -0.4, 2.0) - 0.6065).abs() < 1e-4);
/// assert_eq!(profile.at(0.3, -0.4, 3.5), 0.0);
/// # Ok::<(), qsa_particles::beam::BeamError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Profile {
    geometry: Geometry,
    form: Form,
    ranges: [[f64; 2]; 3],
}

impl Profile {
    /// The product of one shape for each coordinate.
    pub fn separable(
        geometry: Geometry,
        shapes: [Shape; 3],
        ranges: [[f64; 2]; 3],
    ) -> Result<Self, BeamError> {
        shapes.iter().try_for_each(Shape::validate)?;
        Self::new(geometry, Form::Separable(shapes), ranges)
    }

    /// Any function of the geometry's three coordinates. Where it is negative there is no beam.
    pub fn formula(
        geometry: Geometry,
        density: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static,
        ranges: [[f64; 2]; 3],
    ) -> Result<Self, BeamError> {
        Self::new(geometry, Form::Formula(Arc::new(density)), ranges)
    }

    fn new(geometry: Geometry, form: Form, mut ranges: [[f64; 2]; 3]) -> Result<Self, BeamError> {
        for [from, to] in ranges {
            finite("range", &[from])?;
            require(
                "range",
                to,
                to >= from,
                "no lower at its end than at its start",
            )?;
        }
        if geometry == Geometry::Cylindrical {
            ranges[0] = ranges[0].map(|r| r.max(0.0));
            ranges[1][1] = ranges[1][1].min(ranges[1][0] + TAU);
        }
        Ok(Self {
            geometry,
            form,
            ranges,
        })
    }

    /// The relative density at the Cartesian point (x, y, ξ), whatever the geometry.
    pub fn at(&self, x: f64, y: f64, xi: f64) -> f64 {
        self.at_own(self.own_coordinates(x, y, xi))
    }

    /// The factors that the coordinates `axes` give a separable profile at a Cartesian point.
    pub(super) fn factor(&self, axes: std::ops::Range<usize>, [x, y, xi]: [f64; 3]) -> Option<f64> {
        let (shapes, point) = (self.shapes()?, self.own_coordinates(x, y, xi));
        let is_outside = |k: usize| point[k] < self.ranges[k][0] || point[k] > self.ranges[k][1];
        Some(match axes.clone().any(is_outside) {
            true => 0.0,
            false => axes.map(|k| shapes[k].at(point[k])).product(),
        })
    }

    /// The coordinates that the profile is given in.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// The range of each coordinate outside which there is no beam to speak of.
    pub fn support(&self) -> [[f64; 2]; 3] {
        match &self.form {
            Form::Separable(shapes) => std::array::from_fn(|k| shapes[k].support(self.ranges[k])),
            Form::Formula(_) => self.ranges,
        }
    }

    /// The shapes, unless the profile is a formula.
    pub fn shapes(&self) -> Option<&[Shape; 3]> {
        match &self.form {
            Form::Separable(shapes) => Some(shapes),
            Form::Formula(_) => None,
        }
    }

    /// Whether it is known to be the same when x (`axis` 0) or y (1) changes its sign.
    pub(super) fn is_even_in(&self, axis: usize) -> bool {
        let Some(shapes) = self.shapes() else {
            return false;
        };
        match self.geometry {
            Geometry::Cylindrical => {
                shapes[1] == Shape::Uniform && self.ranges[1][1] - self.ranges[1][0] > TAU - 1e-6
            }
            Geometry::Cartesian => {
                let is_centred = match &shapes[axis] {
                    Shape::Rational { .. } | Shape::PiecewiseLinear { .. } => false,
                    shape => shape.center().is_none_or(|center| center == 0.0),
                };
                is_centred && self.ranges[axis][0] == -self.ranges[axis][1]
            }
        }
    }

    /// The largest radius that the support reaches.
    pub(super) fn reach(&self) -> f64 {
        let [first, second, _] = self.support().map(|[from, to]| from.abs().max(to.abs()));
        match self.geometry {
            Geometry::Cartesian => first.hypot(second),
            Geometry::Cylindrical => first,
        }
    }

    /// The transverse centre that the shapes name, and otherwise the axis.
    pub(super) fn center(&self) -> [f64; 2] {
        match (self.geometry, self.shapes()) {
            (Geometry::Cartesian, Some(shapes)) => {
                [0, 1].map(|k| shapes[k].center().unwrap_or(0.0))
            }
            _ => [0.0; 2],
        }
    }

    /// The rms size along x (`axis` 0) or y (1), if the profile is Gaussian there.
    pub(super) fn sigma(&self, axis: usize) -> Option<f64> {
        match (self.geometry, &self.shapes()?[axis]) {
            (Geometry::Cartesian, Shape::Gaussian { sigma, .. }) => Some(*sigma),
            _ => None,
        }
    }

    pub(super) fn own_coordinates(&self, x: f64, y: f64, xi: f64) -> [f64; 3] {
        match self.geometry {
            Geometry::Cartesian => [x, y, xi],
            Geometry::Cylindrical => {
                let start = self.ranges[1][0];
                [x.hypot(y), start + (y.atan2(x) - start).rem_euclid(TAU), xi]
            }
        }
    }

    pub(super) fn cartesian(&self, [first, second, xi]: [f64; 3]) -> [f64; 3] {
        match self.geometry {
            Geometry::Cartesian => [first, second, xi],
            Geometry::Cylindrical => [first * second.cos(), first * second.sin(), xi],
        }
    }

    pub(super) fn at_own(&self, point: [f64; 3]) -> f64 {
        if point
            .iter()
            .zip(&self.ranges)
            .any(|(x, [from, to])| x < from || x > to)
        {
            return 0.0;
        }
        let density = match &self.form {
            Form::Separable(shapes) => shapes
                .iter()
                .zip(point)
                .map(|(shape, x)| shape.at(x))
                .product(),
            Form::Formula(formula) => formula(point[0], point[1], point[2]),
        };
        // Not `max`, which would hide a NaN from the loader.
        if density < 0.0 { 0.0 } else { density }
    }
}
