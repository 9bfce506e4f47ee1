use std::path::Path;

use azimodal::{ComplexField, RealField};
use num_complex::Complex64;
use proptest::test_runner::{Config, RngSeed};
use qsa_grid::{RadialGrid, XiGrid};
use qsa_io::{
    Carrier, Component, Kind, Layout, Output, Particle, Population, Quantity, Region, Scales,
    Source, Stamp, Vector,
};

pub const LAYOUTS: [Layout; 2] = [Layout::OpenPmd, Layout::Qpad];
pub const EZ: Quantity = Quantity::Vector(Vector::E, Component::Z);
pub const STAMP: Stamp = Stamp {
    number: 7,
    s: 70.0,
    step: 10.0,
};
pub const ELECTRONS: Population = Population {
    charge: -1.0,
    mass: 1.0,
    spin: false,
    sample: 1,
};
pub const CARRIER: Carrier = Carrier {
    wavenumber: 30.0,
    polarization: [Complex64::ONE, Complex64::ZERO],
};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn scales() -> Scales {
    Scales::new(1e24).unwrap()
}

pub fn beam() -> Source {
    Source::new(Kind::Beam, 0, "beam1")
}

/// A field with harmonics up to 2, and no symmetry to hide a wrong sign.
pub fn wake(r: f64, phi: f64, xi: f64) -> f64 {
    (-r * r / 4.0).exp()
        * (xi.sin() + 0.4 * r * (phi - 0.3 * xi).cos() + 0.1 * r * r * (2.0 * phi + 0.5).sin())
}

/// A Gaussian and a vortex at ξ = 3, shifted in frequency by 2.
pub fn envelope(r: f64, phi: f64, xi: f64) -> Complex64 {
    (-r * r - (xi - 3.0).powi(2)).exp()
        * Complex64::cis(2.0 * xi)
        * (1.0 + r * Complex64::cis(phi + 0.7))
}

pub fn particles(count: usize) -> Vec<Particle> {
    let particle = |index: usize| {
        let t = index as f64;
        let (r, phi) = (
            0.5 * (0.37 * t).sin().abs(),
            std::f64::consts::TAU * t / 16.0,
        );
        Particle {
            position: [r * phi.cos(), r * phi.sin(), 6.0 + 0.4 * (0.11 * t).sin()],
            momentum: [
                (1.7 * t).sin(),
                (2.3 * t).cos(),
                1000.0 + 30.0 * (0.11 * t).sin() + (0.71 * t).cos(),
            ],
            charge: -1e-4 * (1.5 + (0.05 * t).cos()),
            spin: [phi.cos(), 0.0, phi.sin()],
        }
    };
    (0..count).map(particle).collect()
}

pub struct Setup {
    pub grid: RadialGrid,
    pub xi: XiGrid,
    pub region: Region,
}

impl Setup {
    pub fn new(cells: usize, slices: usize) -> Self {
        Self {
            grid: RadialGrid::uniform(5.0, cells).unwrap(),
            xi: XiGrid::new(-1.0, 9.0, slices).unwrap(),
            region: Region::default(),
        }
    }

    pub fn output(&self, dir: &Path, layout: Layout) -> Output {
        Output::new(dir, layout, scales(), &self.grid, &self.xi, 2)
            .within(&self.region)
            .unwrap()
    }

    pub fn wake_slice(&self, slice: usize) -> RealField {
        let (radii, xi) = (self.grid.radii(), self.xi.position(slice));
        RealField::project(2, radii.len(), 5, |node, phi| wake(radii[node], phi, xi)).unwrap()
    }

    pub fn envelope_slice(&self, slice: usize) -> ComplexField {
        let (radii, xi) = (self.grid.radii(), self.xi.position(slice));
        ComplexField::project(2, radii.len(), 5, |node, phi| {
            envelope(radii[node], phi, xi)
        })
        .unwrap()
    }

    /// Writes E_z, a laser and a beam.
    pub fn write(&self, dir: &Path, layout: Layout, stamp: Stamp) -> qsa_io::Result<()> {
        let output = self.output(dir, layout);
        let mut dump = output.begin(stamp);
        let ez = dump.add_field(&EZ)?;
        let laser = dump.add_envelope(&Source::new(Kind::Laser, 0, "laser1"), &CARRIER)?;
        let bunch = dump.add_particles(&beam(), &ELECTRONS)?;
        for slice in 0..self.xi.slices() {
            dump.push_field(ez, &self.wake_slice(slice))?;
            dump.push_envelope(laser, &self.envelope_slice(slice))?;
        }
        dump.push_particles(bunch, particles(500))?;
        dump.finish()
    }
}

/// Every file under `dir`, hidden ones included, relative to it.
pub fn files(dir: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for entry in dir.read_dir().unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_dir() {
            found.extend(
                files(&entry.path())
                    .into_iter()
                    .map(|inner| format!("{name}/{inner}")),
            );
        } else {
            found.push(name);
        }
    }
    found.sort();
    found
}

#[track_caller]
pub fn refused<T>(result: qsa_io::Result<T>, words: &[&str]) {
    let message = result.err().expect("this should be refused").to_string();
    assert!(
        words.iter().all(|word| message.contains(word)),
        "{message:?} lacks one of {words:?}"
    );
}
