//! The hot kernels, each on one slice of 256 cells. Throughput is in particles or in nodes.

use std::hint::black_box;

use azimodal::{Complex64, ComplexField, RealField};
use criterion::{Criterion, Throughput};
use qsa_grid::{Helmholtz, RadialGrid, Wall};
use qsa_particles::plasma::{Lattice, Plasma, Species};
use qsa_particles::{Forces, Ponderomotive};

const MODES: [usize; 5] = [0, 1, 2, 4, 8];

fn grid() -> RadialGrid {
    RadialGrid::uniform(25.6, 256).unwrap()
}

/// A bump of the given height, off the axis unless M = 0.
fn bump(max_mode: usize, height: f64) -> RealField {
    let grid = grid();
    let at = |node: usize, phi: f64| {
        height * (-(Complex64::from_polar(grid.radii()[node], phi) - 0.5).norm_sqr() / 30.0).exp()
    };
    RealField::project(max_mode, grid.nodes(), 32, at).unwrap()
}

/// The gather is fused into both kernels. `gather` is the deposit in a laser, which gathers |a|²,
/// to be set against the deposit in the dark; `correct` is the force gather without the drift.
fn particles(criterion: &mut Criterion) {
    for max_mode in MODES {
        let lattice = if max_mode == 0 {
            Lattice::new(8, 1)
        } else {
            Lattice::new(4, 16)
        }
        .unwrap();
        let mut plasma = Plasma::new(&grid(), max_mode, 0.015, &[Species::electrons(lattice)])
            .unwrap()
            .using_rings();
        plasma.load_round(0, 0, |_| 1.0).unwrap();
        let mut laser = Ponderomotive::new(&grid(), max_mode);
        laser.set(&bump(max_mode, 1.0)).unwrap();
        // With no force the particles stay put, so every repetition does the same work.
        let (no_scalar, no_vector) = (
            bump(max_mode, 0.0),
            ComplexField::zeros(max_mode, grid().nodes()),
        );
        let forces = Forces::new(&no_vector, &no_vector, &no_scalar, &no_scalar);

        let mut group = criterion.benchmark_group(format!("plasma/M={max_mode}"));
        group.throughput(Throughput::Elements(
            plasma.particles(0).unwrap().len() as u64
        ));
        group.bench_function("deposit", |b| b.iter(|| plasma.deposit(None).is_ok()));
        group.bench_function("gather and deposit", |b| {
            b.iter(|| plasma.deposit(Some(&laser)).is_ok())
        });
        group.bench_function("gather and correct", |b| b.iter(|| plasma.correct(&forces)));
        group.bench_function("gather and push", |b| b.iter(|| plasma.push(&forces)));
    }
}

fn fields(criterion: &mut Criterion) {
    for max_mode in [0, 2] {
        let (chi, source) = (
            bump(max_mode, -1.0),
            ComplexField::from(&bump(max_mode, 1.0)),
        );
        let (mut poisson, mut f) = (Helmholtz::poisson(&grid(), max_mode, 1), source.clone());
        let mut envelope = Helmholtz::new(&grid(), max_mode, 0, Wall::Zero);
        let shift = Complex64::new(-40.0, -14.0);

        let mut group = criterion.benchmark_group(format!("grid/M={max_mode}"));
        group.throughput(Throughput::Elements(grid().nodes() as u64));
        group.bench_function("convolution", |b| {
            b.iter(|| f.add_real_product(1.0, &chi, &source))
        });
        group.bench_function("Poisson solve", |b| {
            b.iter(|| f.assign(&source).map(|()| poisson.solve(&mut f)))
        });
        group.bench_function("magnetic solve", |b| {
            b.iter(|| {
                f.assign(&source)
                    .map(|()| poisson.solve_coupled(0.0, &chi, &source, 1e-6, &mut f))
            });
        });
        group.bench_function("envelope solve", |b| {
            b.iter(|| {
                f.assign(&source)
                    .map(|()| envelope.solve_coupled(shift, &chi, &source, 1e-10, &mut f))
            });
        });
        group.bench_function("direct solve", |b| {
            b.iter(|| envelope.solve_direct(shift, &chi, &source))
        });
    }
}

/// `CHAINS` independent chains of multiply-adds on the widest vectors.
struct MultiplyAdds<const CHAINS: usize>;

const LINKS: u64 = 4096;

impl<const CHAINS: usize> pulp::WithSimd for MultiplyAdds<CHAINS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        let half = black_box(simd.splat_f64s(0.5));
        let mut values = black_box([half; CHAINS]);
        for _ in 0..LINKS {
            for value in &mut values {
                *value = simd.mul_add_e_f64s(*value, half, half);
            }
        }
        black_box(values);
    }
}

/// The limits that the kernels are set against: a vector multiply-add's latency and its throughput.
fn machine(criterion: &mut Criterion) {
    let (mut group, arch) = (criterion.benchmark_group("machine"), pulp::Arch::new());
    group.throughput(Throughput::Elements(LINKS));
    group.bench_function("one chain", |b| b.iter(|| arch.dispatch(MultiplyAdds::<1>)));
    group.throughput(Throughput::Elements(12 * LINKS));
    group.bench_function("twelve chains", |b| {
        b.iter(|| arch.dispatch(MultiplyAdds::<12>))
    });
}

fn main() {
    let second = std::time::Duration::from_secs(1);
    let mut criterion = Criterion::default()
        .warm_up_time(second / 4)
        .measurement_time(second)
        .configure_from_args();
    machine(&mut criterion);
    particles(&mut criterion);
    fields(&mut criterion);
    criterion.final_summary();
}
