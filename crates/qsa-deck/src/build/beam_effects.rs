//! What a `[[beam]]` may do besides being pushed: radiate, scatter and leave tracks.

use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::{Beam, Ion, Pusher, Radiation, Scattering};
use qsa_particles::ionization::Element;

use super::beam::blamed;
use super::{Builder, refused};
use crate::error::Result;
use crate::keys::Reader;
use crate::run::stable_hash;

impl Builder<'_> {
    /// A frozen beam leaves these keys unread, so they are refused.
    pub(super) fn with_effects(
        &self,
        mut beam: Beam,
        keys: &Reader<'_>,
        grid: &RadialGrid,
        window: XiGrid,
    ) -> Result<Beam> {
        if beam.pusher() == Pusher::Frozen {
            return Ok(beam);
        }
        let density = |key| Ok(self.units_for(&keys.at(key))?.density_si());
        let (reacts, is_recorded) = (
            keys.get("radiation_reaction")?,
            keys.get::<bool>("spectrum")?,
        );
        if reacts || is_recorded {
            let radiation = Radiation::new(density(if reacts {
                "radiation_reaction"
            } else {
                "spectrum"
            })?);
            beam = beam.with_radiation(
                radiation
                    .map_err(|cause| blamed(keys, cause))?
                    .with_reaction(reacts),
            );
        }
        if keys.has("scattering") && keys.given("scattering") != Some(false) {
            let table = keys.table("scattering");
            let mut scattering =
                Scattering::new(density("scattering")?).map_err(|cause| blamed(keys, cause))?;
            if table.has("element") || table.has("level") {
                let element: Element = table
                    .get::<String>("element")?
                    .parse()
                    .map_err(refused(table.at("element")))?;
                scattering.ions = Some(
                    Ion::new(element.atomic_number(), table.get("level")?)
                        .map_err(refused(table.at("level")))?,
                );
            }
            scattering.gas_level = table.given("gas_level");
            beam = beam.with_scattering(scattering);
        }
        if keys.has("track") {
            let ids = tracked(&beam, keys, grid, window)?;
            beam = beam.with_tracks(ids);
        }
        Ok(beam)
    }
}

fn tracked(beam: &Beam, keys: &Reader<'_>, grid: &RadialGrid, window: XiGrid) -> Result<Vec<u64>> {
    let mut all = Vec::new();
    for bin in beam
        .load(grid, window)
        .map_err(|cause| blamed(keys, cause))?
    {
        all.extend(bin.map_err(|cause| blamed(keys, cause))?.particles().id());
    }
    let Some(listed) = keys.given::<Vec<usize>>("track") else {
        // Every so many would follow the pattern by which a quiet beam is loaded.
        all.sort_by_cached_key(|id: &u64| stable_hash(stable_hash(id.to_le_bytes()).to_be_bytes()));
        all.truncate(keys.get("track")?);
        return Ok(all);
    };
    all.sort_unstable();
    let listed: Vec<u64> = listed.into_iter().map(|id| id as u64).collect();
    match listed.iter().find(|id| all.binary_search(id).is_err()) {
        Some(id) => Err(keys.at("track").invalid(
            format!("no particle in the box has the id {id}"),
            "take the ids from a dump of this beam, or give a count",
        )),
        None => Ok(listed),
    }
}
