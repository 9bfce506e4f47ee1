//! A grid split among a team: who owns what, guards, and reductions.

use std::ops::Range;
use std::sync::Arc;

use azimodal::{Field, Scalar};

use crate::{Error, RadialGrid, Team};

const MIN_CELLS_A_MEMBER: usize = 4;

impl RadialGrid {
    /// This member's piece of the whole grid: an even share of the nodes, and a guard node towards
    /// each neighbour. A cell belongs to the owner of its inner node.
    ///
    /// # Errors
    /// If a member would have fewer than four cells.
    pub fn split(&self, team: Arc<dyn Team>) -> Result<Self, Error> {
        let (cells, members) = (self.cells(), team.size());
        if members <= 1 {
            return Ok(self.whole());
        }
        if cells < MIN_CELLS_A_MEMBER * members {
            return Err(Error::TooFewCells { cells, members });
        }
        let owned = self.share_of(team.rank(), members);
        let held = owned.start.saturating_sub(1)..(owned.end + 1).min(cells + 1);
        Ok(Self {
            held,
            team: Some(team),
            ..self.clone()
        })
    }

    /// The whole grid's numbers of the nodes that a member owns.
    fn share_of(&self, rank: usize, members: usize) -> Range<usize> {
        let nodes = self.cells() + 1;
        rank * nodes / members..(rank + 1) * nodes / members
    }

    /// The grid that this is a piece of, with no team.
    #[must_use]
    pub fn whole(&self) -> Self {
        Self {
            held: 0..self.cells() + 1,
            team: None,
            ..self.clone()
        }
    }

    /// The team, or `None` on a whole grid.
    #[inline]
    pub fn team(&self) -> Option<&dyn Team> {
        self.team.as_deref()
    }

    /// The nodes held here that are not guards.
    #[inline]
    pub fn owned(&self) -> Range<usize> {
        usize::from(!self.has_axis())..self.nodes() - usize::from(!self.has_wall())
    }

    /// The whole grid's number of this piece's node 0.
    #[inline]
    pub fn offset(&self) -> usize {
        self.held.start
    }

    /// The member whose [`span`](Self::span) holds `r`; the last one from the wall outwards.
    pub fn owner(&self, r: f64) -> usize {
        let members = self.team().map_or(1, Team::size);
        let starts_at = |rank| self.geometry.radii[self.share_of(rank, members).start];
        (1..members)
            .take_while(|&rank| starts_at(rank) <= r)
            .count()
    }

    /// What every member gave, in rank order; `None` on a whole grid.
    pub(crate) fn all_gather<T: Scalar>(&self, mine: impl FnOnce() -> Vec<T>) -> Option<Vec<T>> {
        let (team, mut all) = (self.team()?, Vec::new());
        team.all_gather(bytemuck::cast_slice(&mine()), &mut all);
        Some(bytemuck::cast_slice(&all).to_vec())
    }

    /// Replaces each value by its sum over the team, taken in rank order.
    pub fn sum<T: Scalar>(&self, values: &mut [T]) {
        self.reduce(values, |sum, term| sum + term);
    }

    /// Replaces each value by its maximum over the team; NaN if any is NaN.
    pub fn max(&self, values: &mut [f64]) {
        self.reduce(values, |most, value| {
            if value > most || value.is_nan() {
                value
            } else {
                most
            }
        });
    }

    fn reduce<T: Scalar>(&self, values: &mut [T], combine: impl Fn(T, T) -> T) {
        let Some(all) = self.all_gather(|| values.to_vec()) else {
            return;
        };
        let count = values.len();
        for (index, value) in values.iter_mut().enumerate() {
            let others = all[index..].iter().step_by(count).skip(1);
            *value = others.fold(all[index], |result, &other| combine(result, other));
        }
    }

    /// Checks that a field has a value for each node held here.
    ///
    /// # Errors
    /// If it does not.
    #[inline]
    pub fn expect_fit<T: Scalar>(&self, field: &Field<T>) -> Result<(), Error> {
        Ok(field.expect_shape(field.max_mode(), self.nodes())?)
    }

    /// Fills the guards from their owners.
    ///
    /// # Errors
    /// If the field does not fit this piece.
    pub fn share_guards<T: Scalar>(&self, field: &mut Field<T>) -> Result<(), Error> {
        self.expect_fit(field)?;
        self.trade_edges(&mut [field], false);
        Ok(())
    }

    /// Finishes deposits made in this piece's cells: what fell on the outer guard is added to its
    /// owner's node, and the guards are filled.
    ///
    /// # Errors
    /// If a field does not fit this piece.
    pub fn collect_deposits<T: Scalar>(&self, fields: &mut [&mut Field<T>]) -> Result<(), Error> {
        fields.iter().try_for_each(|field| self.expect_fit(field))?;
        self.trade_edges(fields, true);
        Ok(())
    }

    fn trade_edges<T: Scalar>(&self, fields: &mut [&mut Field<T>], deposited: bool) {
        let Some(team) = self.team() else { return };
        let (first, last, end) = (self.owned().start, self.owned().end - 1, self.nodes() - 1);
        let rows = fields.iter().flat_map(|field| field.rows());
        let edges = || {
            rows.flat_map(|row| [row[first], row[last], row[end]])
                .collect()
        };
        let all = self.all_gather(edges).unwrap_or_default();
        let (edges, rank) = (all.as_chunks::<3>().0, team.rank());
        let count = edges.len() / team.size();
        for (index, row) in fields
            .iter_mut()
            .flat_map(|field| field.rows_mut())
            .enumerate()
        {
            if !self.has_axis() {
                let [_, inner_last, inner_guard] = edges[(rank - 1) * count + index];
                row[0] = inner_last;
                if deposited {
                    row[first] += inner_guard;
                }
            }
            if !self.has_wall() {
                let [outer_first, ..] = edges[(rank + 1) * count + index];
                row[end] = if deposited {
                    outer_first + row[end]
                } else {
                    outer_first
                };
            }
        }
    }

    /// The field on the whole grid, on every member.
    ///
    /// # Errors
    /// If `piece` does not fit this piece.
    pub fn assemble<T: Scalar>(&self, piece: &Field<T>) -> Result<Field<T>, Error> {
        self.expect_fit(piece)?;
        let members = self.team().map_or(1, Team::size);
        let longest = (self.cells() + 1).div_ceil(members);
        let padded = |row: &[T]| {
            let mut owned = row[self.owned()].to_vec();
            owned.resize(longest, T::default());
            owned
        };
        let Some(all) = self.all_gather(|| piece.rows().flat_map(padded).collect()) else {
            return Ok(piece.clone());
        };
        let mut whole = Field::zeros(piece.max_mode(), self.cells() + 1);
        for (rank, rows) in all.chunks_exact(all.len() / members).enumerate() {
            let share = self.share_of(rank, members);
            for (row, given) in whole.rows_mut().zip(rows.chunks_exact(longest)) {
                row[share.clone()].copy_from_slice(&given[..share.len()]);
            }
        }
        Ok(whole)
    }

    /// This piece of a field on the whole grid.
    ///
    /// # Errors
    /// If `whole` does not fit the whole grid.
    pub fn restrict<T: Scalar>(&self, whole: &Field<T>) -> Result<Field<T>, Error> {
        whole.expect_shape(whole.max_mode(), self.cells() + 1)?;
        let mut piece = Field::zeros(whole.max_mode(), self.nodes());
        for (row, of_whole) in piece.rows_mut().zip(whole.rows()) {
            row.copy_from_slice(&of_whole[self.held.clone()]);
        }
        Ok(piece)
    }
}
