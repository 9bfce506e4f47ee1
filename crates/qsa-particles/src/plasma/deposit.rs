//! The kernel that adds plasma particles' moments to the nodes.

use qsa_grid::RadialGrid;

use super::block::Block;
use super::chunks::Workspace;
use super::motion::{Momentum, quiver_mass, weighting};
use crate::mesh::{Place, ScalarTable};
use crate::simd::{Isa, Kernel, Lanes};

pub(super) struct Deposit<'a, const PLANAR: bool> {
    pub grid: &'a RadialGrid,
    pub kappa: f64,
    pub intensity: Option<&'a ScalarTable>,
    pub blocks: &'a mut [Block],
    pub workspace: &'a mut Workspace,
}

impl<const PLANAR: bool> Kernel for Deposit<'_, PLANAR> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self {
            grid,
            kappa,
            intensity,
            blocks,
            workspace,
        } = self;
        let Workspace {
            sums,
            phases,
            touched,
            ..
        } = workspace;
        let zero = Lanes::splat(isa, 0.0);
        let (mut innermost, mut outermost) = (Lanes::splat(isa, f64::MAX), zero);
        for block in blocks {
            let x = Lanes::load(isa, &block.x.0);
            let y = if PLANAR {
                x
            } else {
                Lanes::load(isa, &block.y.0)
            };
            let place = Place::new::<PLANAR>(grid, x, y);
            let phases = if PLANAR { &[] } else { phases.at(&place) };
            (innermost, outermost) = (innermost.min(place.radius), outermost.max(place.radius));

            // A truncated series can dip below zero.
            let intensity = match intensity {
                Some(table) => table.gather(&place, phases).max(0.0),
                None => zero,
            };
            block.intensity = intensity.to_line();

            let u = Momentum::<S, PLANAR>::load(isa, &block.predicted);
            let (flux, inverse_h) = (Lanes::load(isa, &block.flux.0), u.h.recip());
            let weighting = weighting(u, quiver_mass(kappa, intensity), inverse_h);
            let v_r = inverse_h
                * if PLANAR {
                    u.x * place.cos
                } else {
                    u.x.mul_add(place.cos, u.y * place.sin)
                };
            let v_phi = inverse_h * (u.y * place.cos - u.x * place.sin);
            let (squared, aligned) = if PLANAR {
                (v_r * v_r, v_r * v_r)
            } else {
                (v_r.mul_add(v_r, v_phi * v_phi), v_r * v_r - v_phi * v_phi)
            };

            // In the order of `Moment`.
            let response = flux * inverse_h * kappa;
            let radial = [
                flux,
                flux * v_r,
                flux * (weighting - 1.0),
                flux * aligned,
                -response,
                response * inverse_h * kappa,
                response * v_r,
                response
                    * if PLANAR {
                        weighting - squared
                    } else {
                        weighting - squared * 0.5
                    },
            ];
            sums.scatter(&place, 0, phases, radial);
            if !PLANAR {
                let crossed = v_r * v_phi * 2.0;
                let azimuthal = [
                    flux * v_phi,
                    flux * crossed,
                    flux * squared,
                    response * v_phi,
                    response * aligned,
                    response * crossed,
                    zero,
                    zero,
                ];
                sums.scatter(&place, phases.len() + 1, phases, azimuthal);
            }
        }
        let innermost = innermost.to_array().into_iter().fold(f64::MAX, f64::min);
        let outermost = outermost.to_array().into_iter().fold(0.0, f64::max);
        let ([first, last], _) = grid.locate_clamped([innermost, outermost]);
        *touched = first.min(last)..last + 2;
    }
}
