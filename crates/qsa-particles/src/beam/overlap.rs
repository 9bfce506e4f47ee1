//! The field that a beam feels on a slice, on average.

use azimodal::RealField;
use azimodal::lanes::{Isa, Kernel, LANES, Lanes, dispatch, read};
use pulp::Arch;
use qsa_grid::{Error, RadialGrid};

/// ∫ ρ f r dr and ∫ ρ r dr, averaged around the axis, over the nodes that this piece of the `grid`
/// owns. The beam's `density` is on the whole radius, and the `field` on the piece.
///
/// # Errors
/// If either does not fit the grid.
pub fn overlap(
    grid: &RadialGrid,
    density: &RealField,
    field: &RealField,
) -> Result<[f64; 2], Error> {
    grid.expect_fit(field)?;
    density.expect_shape(field.max_mode(), grid.cells() + 1)?;
    Ok(dispatch(Arch::new(), Overlap(grid, density, field)))
}

struct Overlap<'a>(&'a RadialGrid, &'a RealField, &'a RealField);

impl Kernel for Overlap<'_> {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> [f64; 2] {
        let Self(grid, density, field) = self;
        let (volumes, mut sums) = (&grid.volumes()[grid.owned()], [0.0; 2]);
        for (row, (density, field)) in density.rows().zip(field.rows()).enumerate() {
            let density = &density[grid.offset()..][grid.owned()];
            let field = &field[grid.owned()];
            let [mut product, mut charge] = [Lanes::splat(isa, 0.0); 2];
            for start in (0..volumes.len()).step_by(LANES) {
                let ring = read(isa, density, start) * read(isa, volumes, start);
                product = ring.mul_add(read(isa, field, start), product);
                charge = charge + ring;
            }
            if row == 0 {
                sums = [product.sum(), charge.sum()];
            } else {
                sums[0] += 2.0 * product.sum();
            }
        }
        sums
    }
}
