//! The kernel that adds plasma particles' moments to the nodes.

use qsa_grid::RadialGrid;

use super::block::Block;
use super::chunks::Workspace;
use super::motion::{Momentum, quiver_mass, weighting};
use crate::mesh::{Locator, Place, ScalarTable, TILE};
use azimodal::lanes::{Isa, Kernel, Lanes};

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
            room,
            phases,
            touched,
            ..
        } = workspace;
        let zero = Lanes::splat(isa, 0.0);
        let (mut first, mut end) = (usize::MAX, 0);
        let locator = Locator::new(grid);
        let mut places = [Place::new::<PLANAR>(&locator, zero, zero); TILE];
        for start in (0..blocks.len()).step_by(TILE) {
            let count = TILE.min(blocks.len() - start);
            let (tile, later) = blocks[start..].split_at_mut(count);
            for index in 0..tile.len() {
                places[index] = tile[index].place::<S, PLANAR>(isa, &locator);
            }
            for index in 0..tile.len() {
                let place = &places[index];
                tile[index].intensity = match intensity {
                    Some(table) => {
                        let phases = if PLANAR { &[] } else { phases.at(place) };
                        // A truncated series can dip below zero.
                        table.gather(place, phases).max(0.0).to_line()
                    }
                    None => zero.to_line(),
                };
            }
            for index in 0..tile.len() {
                if let Some(block) = later.get(index) {
                    block.prefetch_slice::<S, PLANAR>(isa);
                }
                let (block, place) = (&tile[index], &places[index]);
                let phases = if PLANAR { &[] } else { phases.at(place) };
                (first, end) = (first.min(place.first), end.max(place.first + place.span));

                let intensity = Lanes::load(isa, &block.intensity.0);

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
                if PLANAR {
                    sums.scatter(place, phases, room, [radial]);
                } else {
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
                    sums.scatter(place, phases, room, [radial, azimuthal]);
                }
            }
        }
        *touched = first.min(end)..end;
    }
}
