//! How plasma particles are stored: eight to a block, a cache line a coordinate.

use bytemuck::{Pod, Zeroable};

use crate::mesh::{Locator, Place};
use azimodal::lanes::{Isa, LANES, Lanes, Line};

/// Declares what one particle, or one block of them, carries.
macro_rules! coordinates {
    ($name:ident of $number:ty) => {
        #[derive(Clone, Copy, Debug, Pod, Zeroable)]
        #[repr(C)]
        pub(super) struct $name {
            /// On the slice.
            pub x: $number,
            /// The flux Q; zero in an empty slot.
            pub flux: $number,
            /// |a|² at the particle, left by the deposit for the push.
            pub intensity: $number,
            /// u_x, h and u_y half a slice behind.
            pub behind: [$number; 3],
            /// u_x, h and u_y as predicted on the slice.
            pub predicted: [$number; 3],
            pub y: $number,
            /// The rates of u_x, h and u_y on the slice in front.
            pub rates: [$number; 3],
            /// ⟨u⊥²⟩ of a spread that is too small to move it.
            pub heat: $number,
        }
    };
}

coordinates!(Particle of f64);
coordinates!(Block of Line);

pub(super) const COORDINATES: usize = size_of::<Particle>() / size_of::<f64>();

impl Block {
    #[inline(always)]
    pub fn place<S: Isa, const PLANAR: bool>(&self, isa: S, locator: &Locator) -> Place<S> {
        Place::new::<PLANAR>(
            locator,
            Lanes::load(isa, &self.x.0),
            Lanes::load(isa, &self.y.0),
        )
    }

    /// Asks for the lines that a deposit reads. A slice's blocks outgrow the nearer caches, and the
    /// processor cannot foresee passes that each take a few lines of every block.
    #[inline(always)]
    pub fn prefetch_slice<S: Isa, const PLANAR: bool>(&self, isa: S) {
        for line in [&self.x, &self.flux, &self.intensity] {
            isa.prefetch(line);
        }
        prefetch_momentum::<S, PLANAR>(isa, &self.predicted);
        if !PLANAR {
            isa.prefetch(&self.y);
        }
    }

    /// Likewise for what else a push reads.
    #[inline(always)]
    pub fn prefetch_past<S: Isa, const PLANAR: bool>(&self, isa: S) {
        prefetch_momentum::<S, PLANAR>(isa, &self.behind);
        prefetch_momentum::<S, PLANAR>(isa, &self.rates);
    }
}

#[inline(always)]
fn prefetch_momentum<S: Isa, const PLANAR: bool>(isa: S, lines: &[Line; 3]) {
    for line in &lines[..if PLANAR { 2 } else { 3 }] {
        isa.prefetch(line);
    }
}

impl Particle {
    pub fn new([x, y]: [f64; 2], flux: f64, momentum: [f64; 3]) -> Self {
        Self {
            x,
            y,
            flux,
            intensity: 0.0,
            behind: momentum,
            predicted: momentum,
            rates: [0.0; 3],
            heat: 0.0,
        }
    }

    pub fn at_rest(position: [f64; 2], flux: f64) -> Self {
        Self::new(position, flux, [0.0, 1.0, 0.0])
    }

    pub fn radius(&self) -> f64 {
        self.x.mul_add(self.x, self.y * self.y).sqrt()
    }

    /// Half of it, and the other half at −y.
    pub fn with_image(mut self) -> [Self; 2] {
        self.flux *= 0.5;
        let mut image = self;
        (image.y, image.behind[2], image.predicted[2]) =
            (-self.y, -self.behind[2], -self.predicted[2]);
        [self, image]
    }

    /// Whether it is still within `distance` of `newborn`, and within `momentum` of being at rest.
    pub fn is_beside(&self, newborn: &Self, distance: f64, momentum: f64) -> bool {
        let mut differences = self
            .behind
            .iter()
            .zip(newborn.behind)
            .map(|(own, other)| own - other);
        self.flux * newborn.flux > 0.0
            && (self.x - newborn.x).abs().max((self.y - newborn.y).abs()) < distance
            && differences.all(|difference| difference.abs() < momentum)
    }

    /// Both as one, with their flux, centre and momentum.
    pub fn merged(self, other: Self) -> Self {
        let (flux, [own, theirs]) = (
            self.flux + other.flux,
            bytemuck::cast::<_, [[f64; COORDINATES]; 2]>([self, other]),
        );
        let mean: [f64; COORDINATES] =
            std::array::from_fn(|k| own[k] + (theirs[k] - own[k]) * (other.flux / flux));
        Self {
            flux,
            ..bytemuck::cast(mean)
        }
    }

    /// As it was `share` of the way back along its last push, which had this `length`.
    pub fn earlier(mut self, share: f64, length: f64) -> Self {
        let [u_x, h, u_y] = self.behind;
        (self.x, self.y) = (
            self.x - share * length * u_x / h,
            self.y - share * length * u_y / h,
        );
        for (now, behind) in self.predicted.iter_mut().zip(self.behind) {
            *now += 2.0 * share * (behind - *now);
        }
        self
    }

    pub fn report(&self, kappa: f64) -> PlasmaParticle {
        let [u_x, h, u_y] = self.predicted;
        let mass_squared = 1.0 + u_x * u_x + u_y * u_y + 0.5 * kappa * kappa * self.intensity;
        let u_z = 0.5 * (mass_squared / h - h);
        PlasmaParticle {
            position: [self.x, self.y],
            momentum: [u_x, u_y, u_z],
            h,
            flux: self.flux,
        }
    }
}

/// A plasma particle on the current slice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct PlasmaParticle {
    /// x and y. A whole ring is one particle on the x axis, unless it has a residual momentum.
    pub position: [f64; 2],
    /// u = p/mc along x, y and z, averaged over the laser's cycle.
    pub momentum: [f64; 3],
    /// γ − u_z.
    pub h: f64,
    /// Q: its share of ∫ (ρ − J_z) dx dy.
    pub flux: f64,
}

/// Blocks of particles, with their empty slots.
///
/// An empty slot holds a particle of no charge, which the kernels push like any other.
#[derive(Clone, Debug, Default)]
pub(super) struct Store {
    pub blocks: Vec<Block>,
    vacant: Vec<usize>,
}

impl Store {
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.vacant.clear();
    }

    pub fn get(&self, slot: usize) -> Particle {
        let lines: &[Line; COORDINATES] = bytemuck::cast_ref(&self.blocks[slot / LANES]);
        bytemuck::cast(lines.each_ref().map(|line| line.0[slot % LANES]))
    }

    pub fn set(&mut self, slot: usize, particle: Particle) {
        let lines: &mut [Line; COORDINATES] = bytemuck::cast_mut(&mut self.blocks[slot / LANES]);
        for (line, value) in lines
            .iter_mut()
            .zip(bytemuck::cast::<_, [f64; COORDINATES]>(particle))
        {
            line.0[slot % LANES] = value;
        }
    }

    /// Gives the slot that it takes.
    pub fn insert(&mut self, particle: Particle) -> usize {
        let slot = self.vacant.pop().unwrap_or_else(|| {
            let first = self.blocks.len() * LANES;
            let empty: [f64; COORDINATES] =
                bytemuck::cast(Particle::at_rest([particle.x, particle.y], 0.0));
            self.blocks
                .push(bytemuck::cast(empty.map(|value| Line([value; LANES]))));
            self.vacant.extend((first + 1..first + LANES).rev());
            first
        });
        self.set(slot, particle);
        slot
    }

    /// Empties a slot, leaving its stand-in at `radius`; `None` if it was empty already.
    pub fn take(&mut self, slot: usize, radius: f64) -> Option<Particle> {
        let particle = self.get(slot);
        self.set(slot, Particle::at_rest([radius, 0.0], 0.0));
        (particle.flux != 0.0).then(|| {
            self.vacant.push(slot);
            particle
        })
    }

    pub fn particles(&self) -> impl Iterator<Item = Particle> {
        let slots = 0..self.blocks.len() * LANES;
        slots
            .map(|slot| self.get(slot))
            .filter(|particle| particle.flux != 0.0)
    }
}
