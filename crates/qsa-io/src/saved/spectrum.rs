//! The spectrum of an envelope.

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::field::SavedField;
use crate::spectrum::wavenumber_shift;

/// Zero padding, which draws the spectrum as a smooth curve.
const PADDING: usize = 8;

impl SavedField {
    /// Pairs of k − k₀, ascending, and ∫|â(k, r, φ)|² r dr dφ there in arbitrary units, where â is
    /// the transform along ξ. For an envelope, this times k² is the spectrum of its energy.
    pub fn spectrum(&self) -> Vec<(f64, f64)> {
        let [first, second, ..] = self.xis[..] else {
            return Vec::new();
        };
        let count = (PADDING * self.xis.len()).next_power_of_two();
        let transform = FftPlanner::new().plan_fft_forward(count);
        let mut power = vec![0.0; count];
        let mut line = Vec::new();
        for row in 0..=2 * self.max_mode() {
            for (node, &r) in self.radii.iter().enumerate() {
                let part = |slices: &[azimodal::RealField], slice: usize| {
                    slices
                        .get(slice)
                        .map_or(0.0, |field| field.view()[[row, node]])
                };
                line.clear();
                line.extend((0..self.xis.len()).map(|slice| {
                    Complex64::new(part(&self.real, slice), part(&self.imaginary, slice))
                }));
                line.resize(count, Complex64::ZERO);
                transform.process(&mut line);
                let weight = if node == 0 {
                    self.radii.get(1).map_or(1.0, |next| next / 8.0)
                } else {
                    r
                } * if row == 0 { 1.0 } else { 2.0 };
                power
                    .iter_mut()
                    .zip(&line)
                    .for_each(|(sum, value)| *sum += weight * value.norm_sqr());
            }
        }
        (count / 2..count)
            .chain(0..count / 2)
            .map(|bin| (wavenumber_shift(bin, count, second - first), power[bin]))
            .collect()
    }
}
