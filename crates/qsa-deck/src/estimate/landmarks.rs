//! The places along s that steps must land on, so that no edge or thin feature is stepped over.

use super::spaced;
use crate::profile::Profile;

/// The length of the step across a jump in density, as a share of the run's. Beams are kicked at
/// the two ends of a step, so each side of a jump needs a step's end of its own.
pub(crate) const JUMP: f64 = 1e-9;
/// Even samples along the run: for tables and ramps, for a program's function, and for a formula.
const SAMPLES: [u32; 3] = [512, 1 << 14, 1 << 16];
/// Neighbouring samples that differ by more than this share of the peak get another between them.
const SHARP: f64 = 0.02;
/// Bounds that search on a formula that changes without end.
const MOST_SAMPLES: usize = 1 << 18;
/// Straight lines between landmarks miss a density by no more than these shares of itself and of
/// its peak, added.
const TOLERANCE: [f64; 2] = [0.01, 2e-4];
/// Nor may one line add more than this share of ∫ n ds, as a long one could beside a thin feature.
const COLUMN_TOLERANCE: f64 = 5e-4;

/// Where a density is looked at, and its peak there.
struct Line<'a> {
    profile: &'a Profile,
    r: f64,
    peak: f64,
}

impl Line<'_> {
    fn at(&self, s: f64) -> f64 {
        self.profile.at(self.r, 0.0, s)
    }
}

/// Rising values of s from 0 to `length`, between which each profile is near to a straight line at
/// each of `radii`. A jump has one on either side.
pub(crate) fn landmarks(profiles: &[&Profile], radii: [f64; 2], length: f64) -> Vec<f64> {
    let gap = JUMP * length;
    let is_inside = |s: &f64| *s > 2.0 * gap && *s < length - 2.0 * gap;
    let corners: Vec<f64> = profiles
        .iter()
        .flat_map(|profile| profile.corners())
        .filter(is_inside)
        .collect();
    let kind = |profile: &&Profile| match profile.has_formula_along() {
        true => 2,
        false => usize::from(profile.function.is_some()),
    };
    let count = SAMPLES[profiles.iter().map(kind).max().unwrap_or(0)];
    let special = profiles
        .iter()
        .flat_map(|profile| profile.hints())
        .chain(corners.iter().copied());
    let stations = spaced(0.0, length, count).chain(
        special
            .filter(is_inside)
            .flat_map(|s| [s - gap, s, s + gap]),
    );
    let stations = sorted(stations.collect());

    let line = |(profile, r)| {
        let line = Line {
            profile,
            r,
            peak: 0.0,
        };
        Line {
            peak: stations.iter().map(|s| line.at(*s)).fold(0.0, f64::max),
            ..line
        }
    };
    let lines = profiles
        .iter()
        .flat_map(|profile| radii.map(|r| (*profile, r)))
        .map(line);
    let lines: Vec<Line> = lines.filter(|line| line.peak > 0.0).collect();
    let stations = lines.iter().fold(stations.clone(), |stations, line| {
        refined(line, &stations, gap)
    });
    straightened(&lines, &stations, &sorted(corners))
}

fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Halves every stretch over which the density changes sharply, down to `gap`.
fn refined(line: &Line, stations: &[f64], gap: f64) -> Vec<f64> {
    let mut ahead: Vec<(f64, f64)> = stations.iter().rev().map(|&s| (s, line.at(s))).collect();
    let is_sharp = |a: f64, b: f64| {
        let is_a_foot = a.max(b) > 4.0 * a.min(b);
        (a - b).abs() > line.peak * if is_a_foot { TOLERANCE[1] } else { SHARP }
    };
    let (mut done, mut last) = (Vec::new(), None::<(f64, f64)>);
    while let Some(&(s, density)) = ahead.last() {
        match last {
            Some((from, before))
                if is_sharp(before, density)
                    && s - from > 1.5 * gap
                    && done.len() + ahead.len() < stations.len() + MOST_SAMPLES =>
            {
                ahead.push((from.midpoint(s), line.at(from.midpoint(s))));
            }
            _ => {
                done.push(s);
                last = ahead.pop();
            }
        }
    }
    done
}

/// The `corners`, and as few more of the `stations` as keep straight lines within the tolerance.
fn straightened(lines: &[Line], stations: &[f64], corners: &[f64]) -> Vec<f64> {
    const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
    let densities = |s: f64| lines.iter().map(|line| line.at(s)).collect::<Vec<_>>();
    let (mut kept, mut anchor) = (vec![stations[0]], densities(stations[0]));
    let column = |line: &Line| {
        let pieces = stations.windows(2);
        pieces.map(|s| (s[1] - s[0]) * line.at(s[0])).sum()
    };
    let columns: Vec<f64> = lines.iter().map(column).collect();
    // For each line, the slopes from the last landmark that pass near every station since.
    let mut slopes = vec![ANY; lines.len()];
    for pair in stations.windows(2) {
        let ([before, s], here) = ([pair[0], pair[1]], densities(pair[1]));
        let from = kept[kept.len() - 1];
        let fits = |k: usize| {
            (slopes[k][0]..=slopes[k][1]).contains(&((here[k] - anchor[k]) / (s - from)))
        };
        let is_corner = corners
            .binary_search_by(|corner| corner.total_cmp(&before))
            .is_ok();
        if before > from && (is_corner || !(0..lines.len()).all(fits)) {
            kept.push(before);
            anchor = densities(before);
            slopes.fill(ANY);
        }
        let reach = s - kept[kept.len() - 1];
        for (k, [low, high]) in slopes.iter_mut().enumerate() {
            let floor = (TOLERANCE[1] * lines[k].peak).min(COLUMN_TOLERANCE * columns[k] / reach);
            let slack = TOLERANCE[0] * here[k] + floor;
            *low = low.max((here[k] - slack - anchor[k]) / reach);
            *high = high.min((here[k] + slack - anchor[k]) / reach);
        }
    }
    kept.extend(stations.last().filter(|_| stations.len() > 1));
    kept
}
