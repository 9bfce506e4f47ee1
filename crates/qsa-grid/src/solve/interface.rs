//! Cyclic reduction on the unknowns where the pieces of a split system meet.

use azimodal::Scalar;

/// An unknown as `[constant, inner, outer]`: constant + inner · (the node just inside a segment)
/// + outer · (the node just outside it).
type Affine<V> = [V; 3];

/// A segment's first and last unknowns.
pub(crate) type Ends<V> = [Affine<V>; 2];

fn value<V: Scalar>([constant, a, b]: Affine<V>, [inner, outer]: [V; 2]) -> V {
    constant + a * inner + b * outer
}

/// The two unknowns that face each other across the joint, in terms of the joined segment's
/// neighbours.
fn joint<V: Scalar>([_, last]: Ends<V>, [first, _]: Ends<V>) -> Ends<V> {
    let inverse = (V::from(1.0) - last[2] * first[1]).reciprocal();
    let inside = [last[0] + last[2] * first[0], last[1], last[2] * first[2]].map(|c| c * inverse);
    let outside = [
        first[0] + first[1] * inside[0],
        first[1] * inside[1],
        first[2] + first[1] * inside[2],
    ];
    [inside, outside]
}

fn join<V: Scalar>(inner: Ends<V>, outer: Ends<V>) -> Ends<V> {
    let ([inside, outside], [first, _], [_, last]) = (joint(inner, outer), inner, outer);
    [
        [
            first[0] + first[2] * outside[0],
            first[1] + first[2] * outside[1],
            first[2] * outside[2],
        ],
        [
            last[0] + last[1] * inside[0],
            last[1] * inside[1],
            last[2] + last[1] * inside[2],
        ],
    ]
}

/// The values just inside and just outside segment `index`.
///
/// Each level joins the segments in pairs, which removes every other joint. An odd segment passes
/// on as it is, so any count works.
pub(crate) fn neighbours<V: Scalar>(segments: &[Ends<V>], index: usize) -> [V; 2] {
    if segments.len() == 1 {
        return [V::default(); 2];
    }
    let pairs = segments.chunks(2);
    let joined: Vec<_> = pairs
        .filter_map(|pair| pair.iter().copied().reduce(join))
        .collect();
    let around = neighbours(&joined, index / 2);
    let [inner, outer, ..] = segments[index & !1..] else {
        return around;
    };
    let [inside, outside] = joint(inner, outer);
    if index.is_multiple_of(2) {
        [around[0], value(outside, around)]
    } else {
        [value(inside, around), around[1]]
    }
}
