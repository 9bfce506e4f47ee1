//! Values that each have a weight.

/// The range of some weighted values without the share `tail` at either end; `None` if there are none.
pub(crate) fn bulk_range(mut values: Vec<(f64, f64)>, tail: f64) -> Option<[f64; 2]> {
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let tail = tail * values.iter().map(|value| value.1).sum::<f64>();
    let inward = |passed: &mut f64, &(value, weight): &(f64, f64)| {
        *passed += weight;
        Some((*passed >= tail).then_some(value))
    };
    Some([
        values.iter().scan(0.0, inward).flatten().next()?,
        values.iter().rev().scan(0.0, inward).flatten().next()?,
    ])
}
