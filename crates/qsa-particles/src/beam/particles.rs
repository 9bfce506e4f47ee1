//! Beam particles, one array a coordinate.

use ndarray::ArrayView1;

use super::error::{BeamError, same_length};

/// One macro-particle of a beam.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// A number that the particle keeps for the whole run, and shares with no other of its beam.
    pub id: u64,
    /// (x, y, ξ) in c/ωp.
    pub position: [f64; 3],
    /// u = p/mc, with the particle's own mass, along x, y and z.
    pub momentum: [f64; 3],
    /// Its whole charge, with its sign, in e n₀ (c/ωp)³.
    pub charge: f64,
    /// The spin in the rest frame, if it is tracked.
    pub spin: Option<[f64; 3]>,
}

impl Particle {
    /// A particle without spin.
    pub fn new(id: u64, position: [f64; 3], momentum: [f64; 3], charge: f64) -> Self {
        Self {
            id,
            position,
            momentum,
            charge,
            spin: None,
        }
    }

    /// The Lorentz factor √(1 + u²).
    pub fn gamma(&self) -> f64 {
        (1.0 + self.momentum.iter().map(|u| u * u).sum::<f64>()).sqrt()
    }
}

/// A set of [`Particle`]s, stored as one array a coordinate.
///
/// ```
/// use ndarray::aview1;
/// use qsa_particles::beam::Particles;
///
/// let zero = aview1(&[0.0, 0.0]);
/// let position = [aview1(&[0.1, -0.1]), zero, aview1(&[2.0, 2.5])];
/// let momentum = [zero, zero, aview1(&[1000.0, 1010.0])];
/// let particles = Particles::from_arrays(position, momentum, aview1(&[-0.25, -0.5]))?;
/// assert_eq!(particles.charge().sum(), -0.75);
/// # Ok::<(), qsa_particles::beam::BeamError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Particles {
    pub(super) id: Vec<u64>,
    pub(super) position: [Vec<f64>; 3],
    pub(super) momentum: [Vec<f64>; 3],
    pub(super) charge: Vec<f64>,
    /// Empty when spin is not tracked.
    pub(super) spin: [Vec<f64>; 3],
}

impl Particles {
    /// Particles from (x, y, ξ), (u_x, u_y, u_z) and charges, numbered in order.
    pub fn from_arrays(
        position: [ArrayView1<f64>; 3],
        momentum: [ArrayView1<f64>; 3],
        charge: ArrayView1<f64>,
    ) -> Result<Self, BeamError> {
        let particles = Self {
            id: (0..charge.len() as u64).collect(),
            position: position.map(|column| column.to_vec()),
            momentum: momentum.map(|column| column.to_vec()),
            charge: charge.to_vec(),
            spin: Default::default(),
        };
        particles.validate()?;
        Ok(particles)
    }

    /// The same particles with the spins (s_x, s_y, s_z).
    pub fn with_spin(mut self, spin: [ArrayView1<f64>; 3]) -> Result<Self, BeamError> {
        same_length("spin", self.len(), spin[0].len())?;
        self.spin = spin.map(|column| column.to_vec());
        self.validate()?;
        Ok(self)
    }

    /// The number of particles.
    pub fn len(&self) -> usize {
        self.id.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.id.is_empty()
    }

    /// Each particle's [`Particle::id`].
    pub fn id(&self) -> ArrayView1<'_, u64> {
        ArrayView1::from(&self.id)
    }

    /// x, y and ξ.
    pub fn position(&self) -> [ArrayView1<'_, f64>; 3] {
        self.position.each_ref().map(ArrayView1::from)
    }

    /// u_x, u_y and u_z.
    pub fn momentum(&self) -> [ArrayView1<'_, f64>; 3] {
        self.momentum.each_ref().map(ArrayView1::from)
    }

    /// Each particle's [`Particle::charge`].
    pub fn charge(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.charge)
    }

    /// s_x, s_y and s_z, if there are particles and they have spin.
    pub fn spin(&self) -> Option<[ArrayView1<'_, f64>; 3]> {
        self.has_spin()
            .then(|| self.spin.each_ref().map(ArrayView1::from))
    }

    /// The charge that lies at `radius` from the axis or further out.
    pub fn charge_beyond(&self, radius: f64) -> f64 {
        let all = self.position[0]
            .iter()
            .zip(&self.position[1])
            .zip(&self.charge);
        let beyond = all.filter(|((x, y), _)| *x * *x + *y * *y >= radius * radius);
        beyond.fold(0.0, |sum, (_, charge)| sum + charge)
    }

    /// Undoes [`Bin::fold_pairs`](super::Bin::fold_pairs).
    #[must_use]
    pub fn with_images(&self) -> Self {
        fn paired<T: Copy>(column: &[T], pair: impl Fn(T) -> [T; 2]) -> Vec<T> {
            let pairs: Vec<_> = column.iter().map(|&value| pair(value)).collect();
            pairs.into_flattened()
        }
        let turned = |[x, y, z]: &[Vec<f64>; 3]| {
            [(x, -1.0), (y, -1.0), (z, 1.0)]
                .map(|(column, sign)| paired(column, |value| [value, sign * value]))
        };
        Self {
            id: paired(&self.id, |id| [id, id + 1]),
            position: turned(&self.position),
            momentum: turned(&self.momentum),
            charge: paired(&self.charge, |charge| [0.5 * charge; 2]),
            spin: (self.spin.each_ref()).map(|column| paired(column, |spin| [spin, 0.0])),
        }
    }

    /// The particles one by one.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Particle> + '_ {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Those whose ids are `wanted`.
    pub fn with_ids(&self, mut wanted: impl FnMut(u64) -> bool) -> impl Iterator<Item = Particle> {
        let ids = self.id.iter().enumerate();
        ids.filter(move |(_, id)| wanted(**id))
            .map(|(index, _)| self.get(index))
    }

    /// The same of the particles [with their images](Self::with_images), which have no spin.
    pub fn unfolded_with_ids(
        &self,
        mut wanted: impl FnMut(u64) -> bool,
    ) -> impl Iterator<Item = Particle> {
        let mut places = Vec::new();
        for (pair, &id) in self.id.iter().enumerate() {
            for image in 0..2 {
                if wanted(id + image as u64) {
                    places.push(2 * pair + image);
                }
            }
        }
        places.into_iter().map(|place| {
            let (pair, sign) = (self.get(place / 2), [1.0, -1.0][place % 2]);
            let turned = |[x, y, z]: [f64; 3]| [sign * x, sign * y, z];
            Particle::new(
                pair.id + place as u64 % 2,
                turned(pair.position),
                turned(pair.momentum),
                0.5 * pair.charge,
            )
        })
    }

    /// Adds a particle. Once any has a spin, those without get (0, 0, 0).
    #[inline]
    pub fn push(&mut self, particle: Particle) {
        if particle.spin.is_some() || self.has_spin() {
            for (column, s) in self.spin.iter_mut().zip(particle.spin.unwrap_or_default()) {
                column.resize(self.id.len(), 0.0);
                column.push(s);
            }
        }
        self.id.push(particle.id);
        self.charge.push(particle.charge);
        for k in 0..3 {
            self.position[k].push(particle.position[k]);
            self.momentum[k].push(particle.momentum[k]);
        }
    }

    pub(super) fn has_spin(&self) -> bool {
        !self.spin[0].is_empty()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Particle {
        let pick =
            |columns: &[Vec<f64>; 3]| [columns[0][index], columns[1][index], columns[2][index]];
        Particle {
            id: self.id[index],
            position: pick(&self.position),
            momentum: pick(&self.momentum),
            charge: self.charge[index],
            spin: self.has_spin().then(|| pick(&self.spin)),
        }
    }

    pub(super) fn swap_remove(&mut self, index: usize) -> Particle {
        let take = |columns: &mut [Vec<f64>; 3]| {
            columns.each_mut().map(|column| column.swap_remove(index))
        };
        Particle {
            id: self.id.swap_remove(index),
            position: take(&mut self.position),
            momentum: take(&mut self.momentum),
            charge: self.charge.swap_remove(index),
            spin: self.has_spin().then(|| take(&mut self.spin)),
        }
    }

    fn columns(&self) -> impl Iterator<Item = (&'static str, &Vec<f64>)> {
        let spin = if self.has_spin() { &self.spin[..] } else { &[] };
        let charge = std::slice::from_ref(&self.charge);
        [
            ("position", &self.position[..]),
            ("momentum", &self.momentum[..]),
            ("charge", charge),
            ("spin", spin),
        ]
        .into_iter()
        .flat_map(|(what, columns)| columns.iter().map(move |column| (what, column)))
    }

    pub(super) fn check_lengths(&self) -> Result<(), BeamError> {
        let fit = |columns: &[Vec<f64>]| columns.iter().all(|column| column.len() == self.len());
        let spin_fits = !self.has_spin() || fit(&self.spin);
        if fit(&self.position)
            && fit(&self.momentum)
            && self.charge.len() == self.len()
            && spin_fits
        {
            return Ok(());
        }
        self.columns()
            .try_for_each(|(what, column)| same_length(what, self.len(), column.len()))
    }

    pub(super) fn validate(&self) -> Result<(), BeamError> {
        self.check_lengths()?;
        self.columns().try_for_each(|(what, column)| {
            match column.iter().position(|v| !v.is_finite()) {
                Some(index) => Err(BeamError::NonFinite { index, what }),
                None => Ok(()),
            }
        })
    }
}

impl Extend<Particle> for Particles {
    fn extend<I: IntoIterator<Item = Particle>>(&mut self, particles: I) {
        particles
            .into_iter()
            .for_each(|particle| self.push(particle));
    }
}

impl FromIterator<Particle> for Particles {
    fn from_iter<I: IntoIterator<Item = Particle>>(particles: I) -> Self {
        let mut all = Self::default();
        all.extend(particles);
        all
    }
}

#[test]
fn a_sample_of_pairs_is_that_of_the_unfolded_beam() {
    let particle = |k: u8| {
        Particle::new(
            2 * u64::from(k),
            [1.0, 2.0, 3.0].map(|x| x + f64::from(k)),
            [4.0, 5.0, 6.0],
            -1.0,
        )
    };
    let (pairs, wanted) = (Particles::from_iter((0..9).map(particle)), |id| id % 3 == 0);
    let sample: Vec<_> = pairs.unfolded_with_ids(wanted).collect();
    assert_eq!(
        sample,
        pairs.with_images().with_ids(wanted).collect::<Vec<_>>()
    );
    assert_eq!((sample.len(), sample[1].position), (6, [-2.0, -3.0, 4.0]));
}
