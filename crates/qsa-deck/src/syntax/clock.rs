//! Lengths of time as job schedulers write them.

use std::time::Duration;

use super::parse_number;
use crate::units::{Dimension, split_quantity};

/// The seconds in `hh:mm:ss`, or in Slurm's `days-hh:mm:ss`, `days-hh:mm` and `days-hh`.
pub(crate) fn clock_seconds(text: &str) -> Option<f64> {
    let text = text.trim();
    let with_days = text
        .split_once('-')
        .and_then(|(days, time)| Some((days.parse::<u32>().ok()?, time)));
    let (days, time) = with_days.unwrap_or((0, text));
    let parts: Vec<f64> = time.split(':').map(parse_number).collect::<Option<_>>()?;
    // Two parts alone are minutes and seconds to Slurm, but hours and minutes to LSF.
    let is_clear = parts.len() == 3 || (parts.len() < 3 && with_days.is_some());
    let seconds = parts.iter().zip([3600.0, 60.0, 1.0]).map(|(n, s)| n * s);
    is_clear.then(|| 86_400.0 * f64::from(days) + seconds.sum::<f64>())
}

/// A time in any form that `checkpoint.wall_time` takes.
///
/// ```
/// let seconds = |text| qsa_deck::parse_wall_time(text).map(|time| time.as_secs());
/// assert_eq!(seconds("11:45:00"), Some(42_300));
/// assert_eq!(seconds("1-12:30"), Some(131_400));
/// assert_eq!(seconds("1.5 h"), Some(5400));
/// assert_eq!(seconds("90"), Some(90));
/// assert_eq!([seconds("11:45"), seconds("-5 s"), seconds("3 mm")], [None; 3]);
/// ```
pub fn parse_wall_time(text: &str) -> Option<Duration> {
    let seconds = match split_quantity(text)? {
        (seconds, "") => seconds,
        (number, unit) => number * Dimension::WallTime.unit_si(unit)?,
    };
    Duration::try_from_secs_f64(seconds).ok()
}
