//! A beam's particles in SI.

use qsa_deck::{BunchSource, FileReport, ImportError, ImportedBeam, NamedBeam, Units};
use qsa_grid::si::{ELECTRON_MASS, ELEMENTARY_CHARGE};
use qsa_io::import::bring_to_one_time;
use qsa_particles::beam::{Particle, Particles};

/// Macro-particles in SI, one array a coordinate.
#[derive(Clone, Debug, Default)]
pub struct Bunch {
    /// The name that it had in the run that it comes from.
    pub name: Option<String>,
    /// x, y and ξ in m.
    pub position: [Vec<f64>; 3],
    /// p/mc along x, y and z.
    pub momentum: [Vec<f64>; 3],
    /// How many real particles each stands for.
    pub weight: Vec<f64>,
    /// A number that no two share.
    pub id: Vec<u64>,
    /// The spin in the rest frame.
    pub spin: Option<[Vec<f64>; 3]>,
    /// In s, if each particle was taken at a time of its own. It then has −z in place of ξ.
    pub time: Option<Vec<f64>>,
    /// The charge of one real particle, in C.
    pub charge: f64,
    /// The mass of one real particle, in kg.
    pub mass: f64,
}

impl Bunch {
    /// The beam's kind of particle, as yet with none.
    pub(super) fn empty(named: &NamedBeam) -> Self {
        Self {
            name: Some(named.name.clone()),
            spin: named.beam.spin().map(|_| Default::default()),
            charge: named.beam.charge() * ELEMENTARY_CHARGE,
            mass: named.beam.mass() * ELECTRON_MASS,
            ..Self::default()
        }
    }

    pub(super) fn extend(&mut self, particles: &Particles, units: &Units) {
        for (own, more) in self.position.iter_mut().zip(particles.position()) {
            own.extend(more.iter().map(|x| x * units.length_si()));
        }
        for (own, more) in self.momentum.iter_mut().zip(particles.momentum()) {
            own.extend(more);
        }
        for (own, more) in self
            .spin
            .iter_mut()
            .flatten()
            .zip(particles.spin().into_iter().flatten())
        {
            own.extend(more);
        }
        let per_charge = units.charge_si() / self.charge;
        self.weight
            .extend(particles.charge().iter().map(|charge| charge * per_charge));
        self.id.extend(particles.id());
    }

    fn check(&self) -> Result<(), String> {
        let columns = (["x", "y", "xi"].into_iter().zip(&self.position))
            .chain(["ux", "uy", "uz"].into_iter().zip(&self.momentum))
            .chain([("weight", &self.weight)])
            .chain(self.spin.iter().flatten().map(|part| ("spin", part)))
            .chain(self.time.iter().map(|time| ("t", time)));
        let count = self.position[0].len();
        let lengths = columns.clone().map(|(name, column)| (name, column.len()));
        if let Some((name, length)) =
            (lengths.chain([("id", self.id.len())])).find(|(_, length)| *length != count)
        {
            return Err(format!("`{name}` has {length} values, but `x` has {count}"));
        }
        for (name, column) in columns {
            if let Some(index) = column.iter().position(|value| !value.is_finite()) {
                return Err(format!("`{name}` is {} at index {index}", column[index]));
            }
        }
        if let Some(index) = self.weight.iter().position(|weight| *weight < 0.0) {
            return Err(format!(
                "`weight` is negative at index {index}, but counts particles"
            ));
        }
        let mut ids = self.id.clone();
        ids.sort_unstable();
        if let Some(pair) = ids.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(format!("`id` has {} more than once", pair[0]));
        }
        // These bounds catch values in e and in mₑ.
        if !(1e-21..1e-15).contains(&self.charge.abs()) || !(1e-32..1e-22).contains(&self.mass) {
            return Err(format!(
                "no particle has a charge of {:e} C and a mass of {:e} kg",
                self.charge, self.mass
            ));
        }
        Ok(())
    }
}

impl BunchSource for Bunch {
    fn beam(&self, units: &Units) -> Result<ImportedBeam, ImportError> {
        self.check()?;
        let row =
            |columns: &[Vec<f64>; 3], index: usize| [0, 1, 2].map(|axis| columns[axis][index]);
        let scaled = |index| qsa_io::Particle {
            position: row(&self.position, index).map(|x| x / units.length_si()),
            momentum: row(&self.momentum, index),
            charge: self.weight[index] * self.charge / units.charge_si(),
            spin: [0.0; 3],
        };
        let (mut all, mut remarks): (Vec<_>, _) =
            ((0..self.id.len()).map(scaled).collect(), Vec::new());
        if let Some(times) = &self.time {
            let times: Vec<_> = times.iter().map(|time| time / units.time_si()).collect();
            bring_to_one_time(&mut all, &times, &mut remarks);
        }
        let particles = all.iter().enumerate().map(|(index, one)| {
            let mut particle =
                Particle::new(self.id[index], one.position, one.momentum, one.charge);
            particle.spin = self.spin.as_ref().map(|spin| row(spin, index));
            particle
        });
        // Editions of the constants differ in their last digits, and an electron should stay one.
        let tidy = |x: f64| {
            if (x / x.round() - 1.0).abs() < 1e-7 {
                x.round()
            } else {
                x
            }
        };
        let kind = (
            tidy(self.charge / ELEMENTARY_CHARGE),
            tidy(self.mass / ELECTRON_MASS),
        );
        let mut beam = ImportedBeam::new(particles.collect(), Some(kind));
        beam.report = FileReport::new(self.name.clone(), None, remarks);
        Ok(beam)
    }
}
