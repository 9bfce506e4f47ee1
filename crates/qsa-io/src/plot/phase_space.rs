//! Pictures of particles.

use std::str::FromStr;

use ndarray::Array2;

use super::axis::Span;
use super::figure::Figure;
use super::label::{Label, Units, moment};
use super::map::{Layer, Map, Palette};
use crate::error::Error;
use crate::quantity::Particle;
use crate::saved::SavedParticles;
use crate::scales::Dimension;
use crate::weighted::bulk_range;

/// The share of the charge at each end of an axis that does not set its range.
const TAIL: f64 = 1e-3;

/// An axis of phase space. It parses from `x`, `y`, `xi`, `ux`, `uy`, `uz` or `energy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coordinate {
    /// x.
    X,
    /// y.
    Y,
    /// ξ.
    Xi,
    /// p_x/mc.
    Ux,
    /// p_y/mc.
    Uy,
    /// p_z/mc.
    Uz,
    /// γmc².
    Energy,
}

impl FromStr for Coordinate {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Ok(match name.trim().to_lowercase().as_str() {
            "x" => Self::X,
            "y" => Self::Y,
            "xi" | "ξ" => Self::Xi,
            "ux" | "px" => Self::Ux,
            "uy" | "py" => Self::Uy,
            "uz" | "pz" => Self::Uz,
            "energy" => Self::Energy,
            _ => {
                return Err(Error::Argument(format!(
                    "`{name}` is not x, y, xi, ux, uy, uz or energy"
                )));
            }
        })
    }
}

impl Coordinate {
    pub(super) fn of(self, particle: &Particle, mass: Option<f64>) -> f64 {
        match self {
            Self::X | Self::Y | Self::Xi => particle.position[self as usize],
            Self::Ux | Self::Uy | Self::Uz => particle.momentum[self as usize - Self::Ux as usize],
            Self::Energy => particle.gamma() * mass.unwrap_or(1.0),
        }
    }

    pub(super) fn label(self, units: Units, mass: Option<f64>) -> Label {
        match self {
            Self::X => units.label("x", Dimension::Length),
            Self::Y => units.label("y", Dimension::Length),
            Self::Xi => units.label("ξ = ct − z", Dimension::Length),
            Self::Ux => "p_{x}/mc".into(),
            Self::Uy => "p_{y}/mc".into(),
            Self::Uz => "p_{z}/mc".into(),
            Self::Energy if mass.is_some() => units.label("energy", Dimension::ParticleEnergy),
            Self::Energy => "γ".into(),
        }
    }
}

pub(super) fn draw(saved: &SavedParticles, axes: Option<[Coordinate; 2]>, units: Units) -> Figure {
    use Coordinate::{Energy, Ux, Uy, X, Xi, Y};
    let pairs = axes.map_or_else(
        || vec![[Xi, Energy], [Xi, X], [X, Ux], [Y, Uy]],
        |axes| vec![axes],
    );
    let count = saved.beam.particles.len();
    let figure = Figure::new(format!(
        "{}, {count} macro-particles, {}",
        saved.name,
        moment(saved.step, saved.s, units)
    ));
    pairs.into_iter().fold(figure, |figure, axes| {
        figure.panel(histogram(saved, axes, units))
    })
}

fn histogram(saved: &SavedParticles, axes: [Coordinate; 2], units: Units) -> Map {
    let (particles, mass) = (&saved.beam.particles, saved.beam.mass);
    let bins = ((particles.len() as f64).sqrt() as usize / 3).clamp(48, 160);
    let spans = axes.map(|axis| {
        bulk(
            particles
                .iter()
                .map(|particle| (axis.of(particle, mass), particle.charge.abs()))
                .collect(),
        )
    });
    let points = spans.map(|span| {
        (0..=bins)
            .map(|bin| span.0 + (span.1 - span.0) * bin as f64 / bins as f64)
            .collect()
    });

    let mut charge = Array2::<f64>::zeros((bins + 1, bins + 1));
    for particle in particles {
        let at = [0, 1].map(|axis| {
            (axes[axis].of(particle, mass) - spans[axis].0) / (spans[axis].1 - spans[axis].0)
                * bins as f64
        });
        deposit(&mut charge, [at[1], at[0]], particle.charge.abs());
    }
    let peak = charge
        .iter()
        .fold(f64::MIN_POSITIVE, |peak, &value| peak.max(value));
    let layer = Layer::new(
        "charge density / peak".into(),
        Palette::Heat,
        charge.mapv(|value| (value / peak) as f32),
    );
    Map::layered(
        axes.map(|axis| axis.label(units, mass)),
        points,
        vec![layer],
    )
}

/// The range of some weighted values, without the faint tails that would not show anyway.
pub(super) fn bulk(values: Vec<(f64, f64)>) -> Span {
    Span::of(bulk_range(values, TAIL).into_iter().flatten())
        .opened()
        .padded(0.12)
}

/// Shares `amount` among the four entries around a fractional index; those off the array are lost.
pub(super) fn deposit(array: &mut Array2<f64>, at: [f64; 2], amount: f64) {
    if at.iter().all(|at| (0.0..1e9).contains(at)) {
        let [rows, columns] = at.map(|at| {
            [
                (at as usize, 1.0 - at.fract()),
                (at as usize + 1, at.fract()),
            ]
        });
        for ((row, up), (column, across)) in rows
            .into_iter()
            .flat_map(|row| columns.map(|column| (row, column)))
        {
            if let Some(entry) = array.get_mut((row, column)) {
                *entry += amount * up * across;
            }
        }
    }
}
