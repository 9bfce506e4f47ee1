//! A team gets what one member alone would.

use proptest::prelude::*;
use qsa_grid::azimodal::{Complex64, ComplexField, RealField};
use qsa_grid::{Error, Helmholtz, RadialGrid, ThreadTeam, Wall};

use crate::{config, difference, grids, rough};

/// Every operator and solver in turn, each reading the guards that the one before left.
fn chain(grid: &RadialGrid, source: &ComplexField, chi: &RealField) -> Result<ComplexField, Error> {
    let (mut source, mut chi) = (grid.restrict(source)?, grid.restrict(chi)?);
    let (max_mode, mut f) = (source.max_mode(), source.clone());
    grid.smooth(&mut chi, |row| row.div_ceil(2) as isize)?;
    Helmholtz::new(grid, max_mode, 0, Wall::Zero).solve_coupled(
        Complex64::I,
        &chi,
        &source,
        1e-13,
        &mut f,
    )?;
    grid.add_gradient(1.0, &f, 0, &mut source)?;
    Helmholtz::poisson(grid, max_mode, 1).solve(&mut source)?;
    grid.add_divergence(1.0, &source, 1, &mut f)?;
    Helmholtz::poisson(grid, max_mode, 0).solve_real(&mut chi)?;
    f.add_scaled(grid.integrate(|node| chi.round()[node]), &(&chi).into())?;
    Ok(f)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, ..config() })]

    #[test]
    fn any_team_gives_the_serial_answer(
        grid in grids(28..50), members in 1..8usize, max_mode in 0..3usize, seed: u32,
        coupling in prop::sample::select(vec![0.05, 20.0]),
    ) {
        let (source, chi) = rough(&grid, max_mode, seed, coupling);
        let expected = chain(&grid, &source, &chi)?;
        for outcome in ThreadTeam::run(members, |team| {
            let piece = grid.split(team)?;
            let found = chain(&piece, &source, &chi)?;
            let guards = difference(&found, &piece.restrict(&expected)?);
            Ok::<_, Error>(guards.max(difference(&piece.assemble(&found)?, &expected)))
        }) {
            prop_assert!(outcome? < 1e-9);
        }
    }

    #[test]
    fn each_point_is_deposited_by_its_owner_alone(
        grid in grids(28..50), members in 2..8usize, shares in prop::collection::vec(0.0..1.0f64, 60),
    ) {
        let deposit = |piece: &RadialGrid| {
            let (mut field, rank) = (RealField::zeros(0, piece.nodes()), piece.team().map_or(0, |team| team.rank()));
            for r in shares.iter().map(|share| share * grid.radius()) {
                assert_eq!(piece.locate(r).is_some(), piece.owner(r) == rank);
                if let Some((node, fraction)) = piece.locate(r) {
                    assert_eq!(grid.locate(r), Some((node + piece.offset(), fraction)));
                    field.round_mut()[node] += 1.0 - fraction;
                    field.round_mut()[node + 1] += fraction;
                }
            }
            piece.collect_deposits(&mut [&mut field]).unwrap();
            field
        };
        let expected = deposit(&grid);
        for error in ThreadTeam::run(members, |team| {
            let piece = grid.split(team).unwrap();
            difference(&deposit(&piece), &piece.restrict(&expected).unwrap())
        }) {
            prop_assert!(error < 1e-14);
        }
    }
}

#[test]
fn a_maximum_keeps_nan_and_a_large_team_is_refused() {
    let (grid, small) = (
        RadialGrid::uniform(1.0, 12).unwrap(),
        RadialGrid::uniform(1.0, 11).unwrap(),
    );
    for values in ThreadTeam::run(3, |team| {
        assert!(matches!(
            small.split(team.clone()),
            Err(Error::TooFewCells { .. })
        ));
        let mut values = [[1.0, 0.0], [5.0, f64::NAN], [2.0, 9.0]][team.rank()];
        grid.split(team).unwrap().max(&mut values);
        values
    }) {
        assert!(values[0] == 5.0 && values[1].is_nan());
    }
}
