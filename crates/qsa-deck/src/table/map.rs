//! A table of a density in r and s, with a row for each point of a grid, in any order.

use super::columns::{Columns, no_header, select};
use super::{Axis, Request, Table, fault, lines, numbers};
use crate::error::Result;
use crate::import::ImportedDensity;
use crate::syntax::Node;
use crate::units::Units;

/// Positions closer than this share of their range are one, and differ by rounding.
const SAME: f64 = 1e-12;

/// The density, and whether it came with a unit.
pub(crate) fn read_map(
    request: &Request<'_>,
    units: Option<&Units>,
) -> Result<(ImportedDensity, bool)> {
    let lines = lines(request);
    // It is two tables that share their densities.
    let against = |column: usize, axis: Axis| -> Result<(Columns<'_>, Table)> {
        let pair = |three: &Node| {
            let items = three.items();
            Node::new(vec![items[column].clone(), items[2].clone()], &three.origin)
        };
        let (picked, stated_units) = (request.picked.map(pair), request.stated_units.map(pair));
        let request = Request {
            axis,
            picked: picked.as_ref(),
            stated_units: stated_units.as_ref(),
            ..*request
        };
        let columns = select(&lines, &request)?;
        let table = numbers(&columns, &request, units)?;
        Ok((columns, table))
    };
    let ((of_r, across), (of_s, along)) = (against(0, Axis::Across)?, against(1, Axis::Along)?);
    let is_one_column = std::ptr::eq(of_r.rows[0].1[0], of_s.rows[0].1[0]);
    if is_one_column || across.densities != along.densities {
        return Err(no_header(request));
    }
    if across.has_unit != along.has_unit && request.stated_units.is_none() {
        let message = format!("{} gives a unit for only one of r and s", request.text.name);
        return Err(request.at.invalid(message, request.how_to_state_units()));
    }

    let ((radii, rings), (positions, rows)) = (axis(&across.positions), axis(&along.positions));
    let mut points: Vec<_> = rows.into_iter().zip(rings).zip(0..).collect();
    points.sort_unstable();
    if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let line = of_r.rows[pair[1].1].0;
        return Err(fault(
            line,
            "has the r and s of an earlier row",
            "give each point once",
        ));
    }
    if points.len() != radii.len() * positions.len() {
        let is_due = |at: usize| {
            points
                .get(at)
                .is_some_and(|point| point.0 == (at / radii.len(), at % radii.len()))
        };
        let missing = (0..points.len())
            .find(|at| !is_due(*at))
            .unwrap_or(points.len());
        let written = |columns: &Columns<'_>, has: &dyn Fn((usize, usize)) -> bool| {
            let found = points.iter().find(|point| has(point.0));
            found.map_or_else(String::new, |point| columns.rows[point.1].1[0].to_owned())
        };
        let r = written(&of_r, &|(_, ring)| ring == missing % radii.len());
        let s = written(&of_s, &|(row, _)| row == missing / radii.len());
        return Err(request.at.invalid(
            format!("{} has no row for r = {r} at s = {s}", request.text.name),
            "every s needs the same radii; interpolate scattered points onto a grid",
        ));
    }
    let densities = points
        .iter()
        .map(|point| along.densities[point.1])
        .collect();
    Ok((
        ImportedDensity::new(radii, positions, densities),
        along.absolute,
    ))
}

/// The distinct values, rising, and the place of each value among them.
fn axis(values: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let mut distinct = values.to_vec();
    distinct.sort_by(f64::total_cmp);
    let gap = SAME * (distinct[distinct.len() - 1] - distinct[0]);
    distinct.dedup_by(|next, kept| *next - *kept <= gap);
    let place = |value: &f64| distinct.partition_point(|one| one <= value) - 1;
    let places = values.iter().map(place).collect();
    (distinct, places)
}
