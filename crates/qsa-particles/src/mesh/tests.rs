use azimodal::RealField;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qsa_grid::RadialGrid;

use super::{Locator, NodeTable, Phases, Place, ScalarTable};
use azimodal::lanes::{Isa, Kernel, LANES, Lanes, available, dispatch};

struct RoundTrip<'a> {
    grid: &'a RadialGrid,
    field: &'a ScalarTable,
    deposit: &'a mut RealField,
    particles: [[f64; LANES]; 3],
}

impl Kernel for RoundTrip<'_> {
    type Output = [f64; LANES];

    /// Deposits the charges and gathers the field.
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> Self::Output {
        let [x, y, charge] = &self.particles;
        let place = Place::new::<false>(
            &Locator::new(self.grid),
            Lanes::load(isa, x),
            Lanes::load(isa, y),
        );
        let (mut phases, (parts, nodes)) =
            (Phases::new(self.deposit.max_mode()), self.deposit.shape());
        let (phases, mut sums) = (phases.at(&place), NodeTable::new(nodes, parts));
        sums.scatter(
            &place,
            phases,
            &mut sums.room(),
            [[Lanes::load(isa, charge); LANES]],
        );
        for (part, row) in self.deposit.rows_mut().enumerate() {
            let mut rows: [&mut [f64]; LANES] = Default::default();
            rows[part % LANES] = row;
            sums.deinterleave::<S, false>(isa, part, 0, &vec![1.0; nodes], rows);
        }
        self.field.gather(&place, phases).to_array()
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn the_gather_interpolates_and_the_deposit_is_its_adjoint(
        max_mode in 0..9usize, cells in 2..30usize, refinement in 0.1..1.0f64, seed in 1.0..9.0f64,
        particles in prop::array::uniform3(prop::array::uniform8(-1.0..1.0f64)),
    ) {
        let grid = RadialGrid::stretched(1.5, cells, refinement * 1.5 / cells as f64)?;
        let mut field = RealField::zeros(max_mode, grid.nodes());
        field.as_mut_slice().iter_mut().zip(0..).for_each(|(f, k)| *f = (seed * f64::from(k * k)).sin());
        for arch in available() {
            let (mut table, mut deposit) = (ScalarTable::new(max_mode, grid.nodes()), field.clone());
            table.fill(arch, &field)?;
            let gathered = dispatch(arch, RoundTrip { grid: &grid, field: &table, deposit: &mut deposit, particles });

            let [x, y, charge] = particles;
            for lane in 0..LANES {
                let ((node, fraction), phi) = (grid.locate(x[lane].hypot(y[lane])).unwrap(), y[lane].atan2(x[lane]));
                let [inner, outer] = [node, node + 1].map(|node| field.evaluate(node, phi).unwrap());
                prop_assert!((gathered[lane] - inner - fraction * (outer - inner)).abs() < 1e-11);
            }
            let at_particles: f64 = gathered.iter().zip(charge).map(|(f, q)| f * q).sum();
            let on_nodes: f64 = field.product(&deposit)?.round().iter().sum();
            prop_assert!((at_particles - on_nodes).abs() < 1e-11);
        }
    }
}
