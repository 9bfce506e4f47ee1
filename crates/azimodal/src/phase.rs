use num_complex::Complex64;

/// The phases e^{iφ}, e^{2iφ}, … without end, from one sine and one cosine.
///
/// ```
/// let third = azimodal::phases(0.5).nth(2).unwrap();
/// assert!((third.arg() - 1.5).abs() < 1e-15);
/// ```
pub fn phases(phi: f64) -> impl Iterator<Item = Complex64> + Clone {
    let first = Complex64::cis(phi);
    std::iter::successors(Some(first), move |phase| Some(phase * first))
}

/// Evenly spaced angles from φ = 0, enough for a projection on harmonics up to `max_mode`.
pub(crate) fn sample_angles(
    max_mode: usize,
    angles: usize,
) -> Result<impl Iterator<Item = f64>, crate::Error> {
    if angles <= 2 * max_mode {
        return Err(crate::Error::TooFewAngles { angles, max_mode });
    }
    Ok((0..angles).map(move |k| std::f64::consts::TAU * k as f64 / angles as f64))
}
