//! Plasma particles in given fields.

mod deposit;
mod motion;

use qsa_particles::azimodal::{Complex64, ComplexField, Field, RealField, Scalar};
use qsa_particles::plasma::{Lattice, Plasma, Species};
use qsa_particles::qsa_grid::RadialGrid;
use qsa_particles::{Forces, Ponderomotive};

/// Fields on one slice, given as functions of z = x + iy.
struct Given {
    wake: ComplexField,
    b_perp: ComplexField,
    e_z: RealField,
    b_z: RealField,
    laser: Ponderomotive,
}

impl Given {
    /// `vectors` gives the Cartesian W and B⊥, and `scalars` gives E_z, B_z and |a|².
    fn new(
        grid: &RadialGrid,
        max_mode: usize,
        vectors: impl Fn(Complex64) -> [Complex64; 2],
        scalars: impl Fn(Complex64) -> [f64; 3],
    ) -> Self {
        let z = |node: usize, phi| Complex64::from_polar(grid.radii()[node], phi);
        let (nodes, angles) = (grid.nodes(), if max_mode == 0 { 1 } else { 16 });
        let [wake, b_perp] = [0, 1].map(|k| {
            ComplexField::project(max_mode, nodes, angles, |node, phi| {
                vectors(z(node, phi))[k] * Complex64::cis(-phi)
            })
            .unwrap()
        });
        let [e_z, b_z, intensity] = [0, 1, 2].map(|k| {
            RealField::project(max_mode, nodes, angles, |node, phi| {
                scalars(z(node, phi))[k]
            })
            .unwrap()
        });
        let mut laser = Ponderomotive::new(grid, max_mode);
        laser.set(&intensity).unwrap();
        Self {
            wake,
            b_perp,
            e_z,
            b_z,
            laser,
        }
    }

    /// Smooth fields of every kind about `centre`. If that is the axis, none would turn a ring.
    fn smooth(grid: &RadialGrid, max_mode: usize, centre: Complex64) -> Self {
        let bump = |z: Complex64| (-(z - centre).norm_sqr()).exp();
        let vectors = |z: Complex64| {
            [
                (z - centre) * bump(z),
                0.4 * Complex64::I * (z - centre) * bump(z),
            ]
        };
        Self::new(grid, max_mode, vectors, |z| {
            [0.3, 3.0 * centre.norm(), 0.8].map(|peak| peak * bump(z))
        })
    }

    fn forces(&self) -> Forces<'_> {
        Forces::new(&self.wake, &self.b_perp, &self.e_z, &self.b_z).with_laser(Some(&self.laser))
    }

    /// Takes a plasma through some slices, and deposits it on the one after.
    fn drive(&self, plasma: &mut Plasma, slices: usize) {
        for _ in 0..slices {
            plasma.deposit(Some(&self.laser)).unwrap();
            plasma.push(&self.forces()).unwrap();
        }
        plasma.deposit(Some(&self.laser)).unwrap();
    }

    fn current_rate(&self, plasma: &mut Plasma) -> ComplexField {
        let mut rate = self.wake.clone();
        plasma
            .current_rate(
                &self.wake,
                &self.e_z,
                &self.b_z,
                Some(&self.laser),
                &mut rate,
            )
            .unwrap();
        rate
    }
}

fn electrons(rings: usize, angles: usize) -> Species {
    Species::electrons(Lattice::new(rings, angles).unwrap())
}

/// The largest difference, over the largest value of `expected`.
fn difference<T: Scalar>(found: &Field<T>, expected: &Field<T>) -> f64 {
    let mut error = found.clone();
    error.add_scaled(-1.0, expected).unwrap();
    error.max_abs() / expected.max_abs()
}
