//! External fields that act on beams.

use std::fmt;
use std::sync::Arc;

use super::error::{BeamError, finite, positive};

/// The points along a given field at which it is surveyed.
const SAMPLES: u32 = 4096;
/// No part of a given field should change by more than this share of the whole's peak in a sub-step.
const LARGEST_CHANGE: f64 = 0.1;
/// A solenoid's field rises over this share of its length, so that round-off cannot miss an edge.
const EDGE: f64 = 1e-6;

type Function = Arc<dyn Fn([f64; 3], f64) -> [[f64; 3]; 2] + Send + Sync>;

/// A stretch of s in which beams feel a given field. The plasma and the lasers do not.
///
/// Its edges are hard, and every particle meets them at the same s. In plasma units the unit of B is
/// mₑωp/e, and a gradient g bends electrons as x″ = −g x/γ.
///
/// ```
/// use qsa_particles::beam::Element;
///
/// let quadrupole = Element::quadrupole(100.0, 50.0, 0.01)?;
/// assert_eq!(quadrupole.wake([2.0, 1.0, 0.0], 120.0), [0.02, -0.01, 0.0]);
/// # Ok::<(), qsa_particles::beam::BeamError>(())
/// ```
#[derive(Clone)]
pub struct Element {
    start: f64,
    length: f64,
    kind: Kind,
    pub(super) strength: Strength,
}

#[derive(Clone)]
enum Kind {
    /// ∂W_x/∂x and ∂W_y/∂y.
    Lens([f64; 2]),
    Solenoid(f64),
    Given(Function),
}

/// The most that a field does anywhere, which sets the sub-steps in it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strength {
    pub gradient: f64,
    pub b_z: f64,
    pub e_z: f64,
    /// One over the longest sub-step that follows it along s.
    pub variation: f64,
}

impl Element {
    /// An active plasma lens. A positive `gradient` of B_φ focuses electrons in both planes.
    pub fn plasma_lens(start: f64, length: f64, gradient: f64) -> Result<Self, BeamError> {
        Self::lens(start, length, [gradient, gradient])
    }

    /// A positive `gradient` focuses electrons in x, and defocuses them in y.
    pub fn quadrupole(start: f64, length: f64, gradient: f64) -> Result<Self, BeamError> {
        Self::lens(start, length, [gradient, -gradient])
    }

    /// A uniform B_z, with the radial field at its two ends.
    pub fn solenoid(start: f64, length: f64, field: f64) -> Result<Self, BeamError> {
        finite("element's field", &[field])?;
        Self::new(
            start,
            length,
            Kind::Solenoid(field),
            Strength {
                b_z: field.abs(),
                ..Strength::default()
            },
        )
    }

    /// Any field: `field([x, y, ξ], s)` gives E and B. No fringe is added.
    ///
    /// To find the sub-steps that it needs, it is surveyed along the stretch at `xi`, out to `reach` from the axis.
    pub fn given(
        start: f64,
        length: f64,
        [reach, xi]: [f64; 2],
        field: impl Fn([f64; 3], f64) -> [[f64; 3]; 2] + Send + Sync + 'static,
    ) -> Result<Self, BeamError> {
        positive("element's reach", &[reach])?;
        let mut element = Self::new(
            start,
            length,
            Kind::Given(Arc::new(field)),
            Strength::default(),
        )?;
        let spacing = length / f64::from(SAMPLES);
        let (mut strength, mut peak, mut change) = (Strength::default(), 0.0_f64, 0.0_f64);
        let line = |x: f64, y: f64| {
            let at = |sample| {
                element.fields(
                    [x * reach, y * reach, xi],
                    start + (f64::from(sample) + 0.5) * spacing,
                )
            };
            (0..SAMPLES).map(at).collect::<Vec<_>>()
        };
        // The axis itself holds no particle, and a formula such as x/r may fail there.
        let axis = line(1e-6, 1e-6);
        for [x, y] in [[1.0, 0.0], [0.0, 1.0], [-0.5, -0.3], [0.1, -0.2]] {
            let own = line(x, y);
            for (sample, (here, on_axis)) in own.iter().zip(&axis).enumerate() {
                finite("element's field", here.as_flattened())?;
                let [force, centre] = [here, on_axis].map(|fields| wake_of(*fields));
                let gradient =
                    (force[0] - centre[0]).hypot(force[1] - centre[1]) / (reach * f64::hypot(x, y));
                strength.gradient = strength.gradient.max(gradient);
                strength.b_z = strength.b_z.max(here[1][2].abs());
                strength.e_z = strength.e_z.max(here[0][2].abs());
                for (now, before) in here
                    .as_flattened()
                    .iter()
                    .zip(own[sample.saturating_sub(1)].as_flattened())
                {
                    (peak, change) = (peak.max(now.abs()), change.max((now - before).abs()));
                }
            }
        }
        if peak > 0.0 {
            // A jump inside is then placed to a thousandth of the length.
            strength.variation = (change / (LARGEST_CHANGE * peak)).min(0.25) / spacing;
        }
        element.strength = strength;
        Ok(element)
    }

    fn lens(start: f64, length: f64, gradients: [f64; 2]) -> Result<Self, BeamError> {
        finite("element's gradient", &gradients)?;
        Self::new(
            start,
            length,
            Kind::Lens(gradients),
            Strength {
                gradient: gradients[0].abs(),
                ..Strength::default()
            },
        )
    }

    fn new(start: f64, length: f64, kind: Kind, strength: Strength) -> Result<Self, BeamError> {
        finite("element's start", &[start])?;
        positive("element's length", &[length])?;
        Ok(Self {
            start,
            length,
            kind,
            strength,
        })
    }

    /// Where it starts and ends.
    pub fn ends(&self) -> [f64; 2] {
        [self.start, self.start + self.length]
    }

    /// E and B at (x, y, ξ), as they are within its stretch of s.
    pub fn fields(&self, position: [f64; 3], s: f64) -> [[f64; 3]; 2] {
        match &self.kind {
            Kind::Lens([in_x, in_y]) => [[0.0; 3], [in_y * position[1], -in_x * position[0], 0.0]],
            Kind::Solenoid(field) => [[0.0; 3], [0.0, 0.0, *field]],
            Kind::Given(function) => function(position, s),
        }
    }

    /// Likewise W_x, W_y and E_z: the force on a unit charge that moves at c.
    pub fn wake(&self, position: [f64; 3], s: f64) -> [f64; 3] {
        wake_of(self.fields(position, s))
    }

    /// Whether it has a B_z, which only the whole Lorentz force feels.
    pub fn has_axial_field(&self) -> bool {
        self.strength.b_z > 0.0
    }

    /// Whether it is known to keep a round beam round.
    pub fn is_round(&self) -> bool {
        match self.kind {
            Kind::Lens([in_x, in_y]) => in_x == in_y,
            Kind::Solenoid(_) => true,
            Kind::Given(_) => false,
        }
    }

    /// Whether it is known to keep particles opposite that are so about the axis.
    pub fn keeps_pairs(&self) -> bool {
        !matches!(self.kind, Kind::Given(_))
    }

    /// Whether it is known to keep particles opposite that are so about y = 0.
    pub fn keeps_mirror(&self) -> bool {
        matches!(self.kind, Kind::Lens(_))
    }

    /// The B_z at `s` of a solenoid, whose changes have a radial field.
    pub(super) fn solenoid_field(&self, s: f64) -> Option<f64> {
        let Kind::Solenoid(field) = self.kind else {
            return None;
        };
        let depth = (s - self.start).min(self.start + self.length - s);
        Some(field * (depth / (EDGE * self.length)).clamp(0.0, 1.0))
    }
}

pub(super) fn wake_of([e, b]: [[f64; 3]; 2]) -> [f64; 3] {
    [e[0] - b[1], e[1] + b[0], e[2]]
}

impl fmt::Debug for Element {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = self.fields([0.3, 0.7, 0.1], self.start + 0.37 * self.length);
        out.debug_tuple("Element")
            .field(&self.ends())
            .field(&self.strength)
            .field(&fields)
            .finish()
    }
}
