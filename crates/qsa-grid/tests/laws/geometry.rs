use approx::assert_relative_eq;
use proptest::prelude::*;
use qsa_grid::{RadialGrid, XiGrid};

use crate::{config, grids};

proptest! {
    #![proptest_config(config())]

    #[test]
    fn locating_undoes_interpolation(grid in grids(2..60), shares in prop::array::uniform8(0.0..1.0f64)) {
        let (radii, points) = (grid.radii(), shares.map(|share| share * grid.radius()));
        let (nodes, fractions) = grid.locate_clamped(points);
        for ((r, node), fraction) in points.into_iter().zip(nodes).zip(fractions) {
            prop_assert_eq!(grid.locate(r), Some((node, fraction)));
            assert_relative_eq!(radii[node] + fraction * (radii[node + 1] - radii[node]), r, epsilon = 1e-13);
        }
        let (outside, last) = ([-1.0, f64::NAN, 2.0 * grid.radius(), f64::INFINITY], grid.cells() - 1);
        prop_assert_eq!(grid.locate_clamped(outside), ([0, 0, last, last], [0.0, 0.0, 1.0, 1.0]));
        prop_assert!(outside.iter().all(|&r| grid.locate(r).is_none()));
    }

    #[test]
    fn volumes_fill_the_disc(grid in grids(2..60)) {
        assert_relative_eq!(grid.integrate(|_| 1.0), 0.5 * grid.radius().powi(2), max_relative = 1e-13);
    }

    #[test]
    fn stretched_cells_grow_smoothly_from_the_given_one(cells in 50..300usize, refinement in 0.01..0.9f64) {
        let first = refinement * 5.0 / cells as f64;
        let grid = RadialGrid::stretched(5.0, cells, first)?;
        let widths: Vec<f64> = grid.radii().windows(2).map(|ends| ends[1] - ends[0]).collect();
        assert_relative_eq!(grid.axis_spacing(), first, max_relative = 1e-12);
        prop_assert!(widths.windows(2).all(|pair| (1.0..1.0 + 9.0 / cells as f64).contains(&(pair[1] / pair[0]))));
        prop_assert_eq!(grid.uniform_spacing(), None);
        prop_assert_eq!(RadialGrid::uniform(5.0, cells)?.uniform_spacing(), Some(5.0 / cells as f64));
    }

    #[test]
    fn locating_a_slice_undoes_its_position(front in -9.0..9.0f64, slices in 1..99usize, share in 0.0..1.0f64) {
        let (window, xi) = (XiGrid::new(front, front + 3.0, slices)?, front + 3.0 * share);
        let (slice, fraction) = window.locate(xi).unwrap();
        prop_assert!((0.0..1.0).contains(&fraction));
        assert_relative_eq!(window.position(slice) + fraction * window.spacing(), xi, epsilon = 1e-13);
        assert_relative_eq!(window.position(window.slices()), window.back(), epsilon = 1e-13);
        prop_assert!(window.locate(window.back()).is_none() && window.locate(window.front() - 0.1).is_none());
    }
}

#[test]
fn bad_grids_name_their_fault() {
    let radial = [
        (RadialGrid::uniform(-1.0, 10), "radius"),
        (RadialGrid::uniform(f64::NAN, 10), "radius"),
        (RadialGrid::uniform(1.0, 1), "cells"),
        (RadialGrid::stretched(1.0, 10, 0.2), "axis"),
        (RadialGrid::stretched(1.0, 10, 0.0), "axis"),
    ];
    for (grid, word) in radial {
        assert!(grid.unwrap_err().to_string().contains(word));
    }
    for (front, back, slices, word) in [
        (f64::NAN, 1.0, 4, "front"),
        (1.0, 1.0, 4, "back"),
        (0.0, 1.0, 0, "slices"),
    ] {
        assert!(
            XiGrid::new(front, back, slices)
                .unwrap_err()
                .to_string()
                .contains(word)
        );
    }
}
