//! The wavenumbers of a discrete Fourier transform.

use std::f64::consts::TAU;

/// k − k₀ for a bin of the discrete Fourier transform of `count` samples in ξ.
pub(crate) fn wavenumber_shift(bin: usize, count: usize, spacing: f64) -> f64 {
    let signed = if 2 * bin < count {
        bin as f64
    } else {
        bin as f64 - count as f64
    };
    TAU * signed / (count as f64 * spacing)
}
