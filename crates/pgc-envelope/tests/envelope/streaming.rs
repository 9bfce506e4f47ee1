//! The slice-by-slice solver: split grids, dark slices, tails and refusals.

use pgc_envelope::azimodal::{ComplexField, RealField};
use pgc_envelope::qsa_grid::{RadialGrid, ThreadTeam};
use pgc_envelope::*;

use crate::support::*;

/// Three steps of changing length with one solver, and what a plasma would read from the result.
fn sweep(grid: &RadialGrid, scheme: Scheme) -> (Vec<f64>, Measures) {
    let pulse = gaussian(15.0, 2.0, 1.0)
        .with_offset(0.5, 0.2)
        .unwrap()
        .with_chirp(&[0.5])
        .unwrap();
    let (window, carrier) = (window(-5.0, 7.0, 40), pulse.carrier());
    let mut slices = Envelope::new(&pulse, grid, window, 2)
        .unwrap()
        .slices()
        .to_vec();
    let lump = |node: usize, phi: f64| -1.0 - grid.radii()[node].sin() * phi.cos() / 2.0;
    let chi = RealField::project(2, grid.nodes(), 8, lump).unwrap();
    let mut solver = EnvelopeSolver::new(carrier, grid, window, 2, scheme).unwrap();
    for ds in [2.0, 5.0, 3.0] {
        solver.begin_step(ds).unwrap();
        slices
            .iter_mut()
            .for_each(|slice| solver.advance(slice, Some(&chi)).unwrap());
    }
    let mut meter = Meter::new(carrier, grid, window, 2);
    let mut lasers = Superposition::new([carrier], grid, window, 2);
    let (mut field, mut values) = (chi, Vec::new());
    for slice in slices {
        meter.push(&slice).unwrap();
        lasers.peak_field_squared(&[slice], &mut field).unwrap();
        values.extend(grid.assemble(&field).unwrap().as_slice());
    }
    (values, meter.measures())
}

#[test]
fn a_split_grid_gives_the_whole_grids_answer() {
    let whole = RadialGrid::stretched(40.0, 45, 0.2).unwrap();
    for scheme in [Scheme::default(), Scheme::paper(2)] {
        let (expected, measures) = sweep(&whole, scheme);
        for (values, found) in ThreadTeam::run(3, |team| sweep(&whole.split(team).unwrap(), scheme))
        {
            assert!(
                values
                    .iter()
                    .zip(&expected)
                    .all(|(a, b)| (a - b).abs() < 1e-10)
            );
            let numbers = |m: Measures| [m.a0, m.spot, m.energy, m.action, m.centroid[0]];
            for (found, expected) in numbers(found).into_iter().zip(numbers(measures)) {
                approx::assert_relative_eq!(found, expected, max_relative = 1e-11);
            }
        }
    }
}

#[test]
fn a_solver_keeps_nothing_from_its_last_step() {
    let (grid, window) = (grid(8.0, 20), window(-1.0, 1.0, 10));
    let pulse = gaussian(15.0, 2.0, 1.0).with_chirp(&[0.5]).unwrap();
    let chi = RealField::project(0, grid.nodes(), 1, |_, _| -1.0).unwrap();
    for scheme in [
        Scheme::default(),
        Scheme::paper(2),
        Scheme::new(Iteration::Converged, XiDerivative::Backward),
    ] {
        let mut fresh = Envelope::new(&pulse, &grid, window, 0)
            .unwrap()
            .with_scheme(scheme);
        let mut slices = fresh.slices().to_vec();
        let mut solver = EnvelopeSolver::new(pulse.carrier(), &grid, window, 0, scheme).unwrap();
        for (ds, plasma) in [(2.0, false), (2.0, true), (2.0, false), (3.0, false)] {
            solver.begin_step(ds).unwrap();
            slices
                .iter_mut()
                .for_each(|slice| solver.advance(slice, plasma.then_some(&chi)).unwrap());
            fresh.advance(ds, |_, _, _| -f64::from(plasma)).unwrap();
        }
        assert_eq!(slices, fresh.slices());
    }
}

#[test]
fn tails_go_dark_within_their_bound_and_leave_no_denormal() {
    let (grid, window) = (grid(120.0, 240), window(-8.0, 40.0, 240));
    let start = Envelope::new(&gaussian(20.0, 2.0, 1.5), &grid, window, 0).unwrap();
    let end = propagate(
        start.clone().with_scheme(Scheme::paper(3)),
        20,
        2.0,
        |_, _, _| -1.0,
    );
    assert!(end.slices()[0].is_dark() && end.slices()[120..].iter().all(EnvelopeSlice::is_dark));
    let values = end.to_array();
    assert!(
        values
            .iter()
            .flat_map(|a| [a.re, a.im])
            .all(|part| part == 0.0 || part.abs() >= 1e-30)
    );

    // The scheme is linear, so a floor of light that keeps every slice lit can be taken out again.
    let run = |values: ndarray::Array3<_>| {
        let start = Envelope::from_array(linear(20.0), &grid, window, values.view()).unwrap();
        propagate(start.with_scheme(Scheme::paper(3)), 20, 2.0, |_, _, _| -1.0).to_array()
    };
    let floor = start.to_array().mapv(|_| 1e-3.into());
    let uncut = run(start.to_array() + &floor) - run(floor);
    assert!(distance(&values, &uncut) < 20.0 * 1e-12);
}

#[test]
fn bad_input_is_refused_by_name() {
    let (grid, window) = (grid(8.0, 20), window(-1.0, 1.0, 10));
    let solver = |scheme| EnvelopeSolver::new(linear(10.0), &grid, window, 0, scheme);
    assert!(
        solver(Scheme::paper(0))
            .unwrap_err()
            .to_string()
            .contains("iterations")
    );

    let mut solver = solver(Scheme::default()).unwrap();
    let mut slice = gaussian(10.0, 2.0, 1.0).sample(&grid, 0, 0.0).unwrap();
    assert!(
        solver
            .advance(&mut slice, None)
            .unwrap_err()
            .to_string()
            .contains("begin_step")
    );
    assert!(
        [0.0, -1.0, f64::NAN]
            .iter()
            .all(|&ds| solver.begin_step(ds).is_err())
    );
    solver.begin_step(1.0).unwrap();
    assert!(matches!(
        solver.advance(&mut ComplexField::zeros(1, 21).into(), None),
        Err(Error::Field(_))
    ));
    assert!(matches!(
        solver.advance(&mut slice, Some(&RealField::zeros(0, 20))),
        Err(Error::Field(_))
    ));

    let mut envelope = Envelope::new(&gaussian(10.0, 2.0, 1.0), &grid, window, 0).unwrap();
    let before = envelope.to_array();
    assert_eq!(
        envelope.advance(1.0, |_, _, xi| if xi > 0.5 { f64::NAN } else { -1.0 }),
        Err(Error::NotFinite)
    );
    assert!(
        envelope
            .advance_through(1.0, ndarray::Array3::zeros((9, 1, 21)).view())
            .is_err()
    );
    assert_eq!(envelope.to_array(), before);
}
