//! Prescribed fields, and a beam run through them.

use azimodal::{Complex64, ComplexField, RealField};
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::{Beam, Bin, BinFields, Losses, Moments, Particle, Particles, Tracker};
use qsa_particles::{Forces, Ponderomotive};

/// W and E_z, B, and |a|² at a point. Vectors are Cartesian.
#[derive(Default, Clone, Copy)]
pub struct Local {
    pub wake: [f64; 3],
    pub magnetic: [f64; 3],
    pub intensity: Option<f64>,
}

pub fn ion_channel([x, y, _]: [f64; 3]) -> Local {
    Local {
        wake: [0.5 * x, 0.5 * y, 0.0],
        ..Local::default()
    }
}

pub fn single(charge: f64, mass: f64, position: [f64; 3], momentum: [f64; 3]) -> Beam {
    let particles: Particles = [Particle::new(0, position, momentum, charge)]
        .into_iter()
        .collect();
    Beam::new(charge, mass, particles).unwrap()
}

/// A beam in a box of radius 4 from ξ = 0 to 8.
pub struct Flight {
    pub grid: RadialGrid,
    pub window: XiGrid,
    pub max_mode: usize,
    pub bins: Vec<Bin>,
    pub tracker: Tracker,
}

impl Flight {
    pub fn new(beam: &Beam, max_mode: usize) -> Self {
        Self::on(beam, max_mode, RadialGrid::uniform(4.0, 16).unwrap(), 8)
    }

    pub fn on(beam: &Beam, max_mode: usize, grid: RadialGrid, slices: usize) -> Self {
        let window = XiGrid::new(0.0, 8.0, slices).unwrap();
        let bins = beam
            .load(&grid, window)
            .unwrap()
            .map(Result::unwrap)
            .collect();
        Self {
            tracker: Tracker::new(beam, window),
            grid,
            window,
            max_mode,
            bins,
        }
    }

    /// One sweep. Returns the particles at its start, by id.
    pub fn step(&mut self, step: f64, field: impl Fn([f64; 3]) -> Local) -> Vec<Particle> {
        let mut fields = BinFields::new(&self.grid, self.max_mode);
        let mut reported = Vec::new();
        self.shift(&mut fields, 0, &field);
        for slice in 0..self.window.slices() {
            if slice + 1 < self.window.slices() {
                self.shift(&mut fields, slice + 1, &field);
            } else {
                fields.shift_past_end();
            }
            let report = |bin: &Bin| reported.extend(bin.particles().iter());
            self.tracker
                .push(&mut self.bins[slice], &fields, step, report)
                .unwrap();
        }
        reported.sort_by_key(|particle| particle.id);
        reported
    }

    /// The particles after `steps` steps that add up to `length`.
    pub fn fly(
        &mut self,
        length: f64,
        steps: usize,
        field: impl Fn([f64; 3]) -> Local,
    ) -> Vec<Particle> {
        for _ in 0..steps {
            self.step(length / steps as f64, &field);
        }
        self.step(0.0, &field)
    }

    pub fn losses(&self) -> Losses {
        let mut losses = Losses::default();
        self.bins.iter().for_each(|bin| losses += bin.losses());
        losses
    }

    fn shift(&self, fields: &mut BinFields, slice: usize, field: &impl Fn([f64; 3]) -> Local) {
        let (max_mode, nodes, angles) = (self.max_mode, self.grid.nodes(), 2 * self.max_mode + 2);
        let at = |node: usize, phi: f64| {
            let r = self.grid.radii()[node];
            field([r * phi.cos(), r * phi.sin(), self.window.position(slice)])
        };
        let scalar = |pick: fn(Local) -> f64| {
            RealField::project(max_mode, nodes, angles, |node, phi| pick(at(node, phi))).unwrap()
        };
        let vector = |pick: fn(Local) -> [f64; 3]| {
            let polar = |node, phi| {
                let [x, y, _] = pick(at(node, phi));
                Complex64::new(x, y) * Complex64::cis(-phi)
            };
            ComplexField::project(max_mode, nodes, angles, polar).unwrap()
        };
        let (wake, b_perp) = (vector(|f| f.wake), vector(|f| f.magnetic));
        let (e_z, b_z) = (scalar(|f| f.wake[2]), scalar(|f| f.magnetic[2]));
        let laser = at(0, 0.0).intensity.map(|_| {
            let mut laser = Ponderomotive::new(&self.grid, max_mode);
            laser.set(&scalar(|f| f.intensity.unwrap())).unwrap();
            laser
        });
        fields
            .shift(&Forces::new(&wake, &b_perp, &e_z, &b_z).with_laser(laser.as_ref()))
            .unwrap();
    }
}

pub fn moments(particles: &[Particle]) -> Moments {
    Moments::of(&particles.iter().copied().collect())
}
