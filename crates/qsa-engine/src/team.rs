//! Passing whole values among the members of a radial team.

use std::borrow::Cow;

use qsa_grid::RadialGrid;
use qsa_particles::beam::Bin;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::Fault;

/// Every member's `mine`, in rank order.
pub(crate) fn gather<T: Clone + Serialize + DeserializeOwned>(
    grid: &RadialGrid,
    mine: &T,
) -> Result<Vec<T>, Fault> {
    let Some(team) = grid.team() else {
        return Ok(vec![mine.clone()]);
    };
    let bytes = postcard::to_stdvec(mine)?;
    let mut words = vec![0.0; bytes.len().div_ceil(size_of::<f64>())];
    bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(&bytes);
    let all = team.exchange(&vec![words; team.size()]);
    all.iter()
        .map(|words| Ok(postcard::from_bytes(bytemuck::cast_slice(words))?))
        .collect()
}

/// A bin with every member's particles.
pub(crate) fn joined<'a>(grid: &RadialGrid, part: &'a Bin) -> Result<Cow<'a, Bin>, Fault> {
    if grid.team().is_none() {
        return Ok(Cow::Borrowed(part));
    }
    let mut parts = gather(grid, part)?.into_iter();
    let mut whole = parts.next().unwrap_or_default();
    parts.for_each(|part| whole.join(&part));
    Ok(Cow::Owned(whole))
}

/// Whether something holds on any member of the team.
pub(crate) fn anywhere(grid: &RadialGrid, here: bool) -> bool {
    let mut flag = [f64::from(u8::from(here))];
    grid.max(&mut flag);
    flag[0] > 0.0
}
