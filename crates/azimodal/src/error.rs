/// Why an operation on harmonics was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two fields of one operation differ in harmonics or nodes.
    #[error("a field of shape {found:?} (rows, nodes) was given where {expected:?} is needed")]
    Shape {
        /// The rows and nodes that the operation needs.
        expected: (usize, usize),
        /// The rows and nodes that it was given.
        found: (usize, usize),
    },
    /// An array cannot be 2M+1 harmonics.
    #[error("harmonics take 2M+1 rows, and {rows} is even")]
    EvenRows {
        /// The rows of the array.
        rows: usize,
    },
    /// A projection has too few samples to tell its harmonics apart.
    #[error("{angles} angles cannot resolve harmonics up to {max_mode}: use more than twice that")]
    TooFewAngles {
        /// The samples around the circle.
        angles: usize,
        /// The highest harmonic asked for.
        max_mode: usize,
    },
}
