//! A whole pulse in memory: the plain way to use the solver.

use azimodal::{ComplexField, RealField};
use ndarray::{Array3, ArrayView3, ArrayViewMut2};
use num_complex::Complex64;
use qsa_grid::{RadialGrid, XiGrid};

use crate::error::{Error, same_shape};
use crate::resample::Resampler;
use crate::{Carrier, EnvelopeSlice, EnvelopeSolver, Measures, Meter, Pulse, Scheme};

/// An envelope on every slice of a window. Arrays have the axes (slice, harmonic, node).
///
/// See the [crate's front page](crate) for an example.
#[derive(Debug, Clone)]
pub struct Envelope {
    carrier: Carrier,
    grid: RadialGrid,
    window: XiGrid,
    max_mode: usize,
    scheme: Scheme,
    slices: Vec<EnvelopeSlice>,
}

impl Envelope {
    /// A pulse at s = 0, with harmonics up to `max_mode`.
    ///
    /// # Errors
    /// As [`Pulse::sample`].
    pub fn new(
        pulse: &Pulse,
        grid: &RadialGrid,
        window: XiGrid,
        max_mode: usize,
    ) -> Result<Self, Error> {
        let sample = |slice| pulse.sample(grid, max_mode, window.position(slice));
        let slices = (0..window.slices()).map(sample).collect::<Result<_, _>>()?;
        Self::from_slices(pulse.carrier(), grid, window, max_mode, slices)
    }

    /// A copy of `values`, whose harmonics run from −M to M.
    ///
    /// # Errors
    /// Unless the shape is (slices, 2M+1, nodes) and all values are finite.
    pub fn from_array(
        carrier: Carrier,
        grid: &RadialGrid,
        window: XiGrid,
        values: ArrayView3<'_, Complex64>,
    ) -> Result<Self, Error> {
        let max_mode = values.dim().1 / 2;
        same_shape(
            "the envelope",
            &[window.slices(), 2 * max_mode + 1, grid.nodes()],
            values.shape(),
        )?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::NotFinite);
        }
        let fields = values
            .outer_iter()
            .map(|rows| ComplexField::from_view(rows).map(Into::into));
        Self::from_slices(
            carrier,
            grid,
            window,
            max_mode,
            fields.collect::<Result<_, _>>()?,
        )
    }

    /// The envelope that has these slices, from the front to the back.
    ///
    /// # Errors
    /// Unless there is one for each slice of the window, and each fits the grid.
    pub fn from_slices(
        carrier: Carrier,
        grid: &RadialGrid,
        window: XiGrid,
        max_mode: usize,
        slices: Vec<EnvelopeSlice>,
    ) -> Result<Self, Error> {
        same_shape("the list of slices", &[window.slices()], &[slices.len()])?;
        slices
            .iter()
            .try_for_each(|slice| slice.fitting(grid, max_mode).map(drop))?;
        let (grid, scheme) = (grid.clone(), Scheme::default());
        Ok(Self {
            carrier,
            grid,
            window,
            max_mode,
            scheme,
            slices,
        })
    }

    /// The pulse that has these values, and is interpolated between them on any other grid.
    pub fn into_pulse(self) -> Pulse {
        let resampler = Resampler::new(&self.grid, self.window, self.slices);
        let fill =
            move |xi, radii: &[f64], out: ArrayViewMut2<'_, _>| resampler.fill(xi, radii, out);
        Pulse::sampled(self.carrier.k0(), self.max_mode, self.grid.radius(), fill)
            .expect("a carrier's k0 and a grid's radius are positive")
            .with_jones(self.carrier.jones())
    }

    /// Uses `scheme` in place of the default.
    #[must_use]
    pub fn with_scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Takes one step through χ(r, φ, ξ), which should be that of the middle of the step. In a
    /// quiet plasma χ = −n/n₀.
    ///
    /// # Errors
    /// If `ds` is not positive or the result is not finite. The envelope is then unchanged.
    pub fn advance(&mut self, ds: f64, chi: impl Fn(f64, f64, f64) -> f64) -> Result<(), Error> {
        let (grid, window, max_mode) = (self.grid.clone(), self.window, self.max_mode);
        self.step(ds, |slice| {
            let at = |node: usize, phi| chi(grid.radii()[node], phi, window.position(slice));
            RealField::project(max_mode, grid.nodes(), 4 * max_mode + 1, at)
        })
    }

    /// As [`advance`](Self::advance), with χ given by its harmonics in rows `Re0`, `Re1`, `Im1`, ….
    ///
    /// # Errors
    /// As `advance`, and if `chi` does not have this envelope's shape.
    pub fn advance_through(&mut self, ds: f64, chi: ArrayView3<'_, f64>) -> Result<(), Error> {
        same_shape("chi", &self.shape(), chi.shape())?;
        self.step(ds, |slice| {
            RealField::from_view(chi.index_axis(ndarray::Axis(0), slice))
        })
    }

    /// The slices, front to back.
    pub fn slices(&self) -> &[EnvelopeSlice] {
        &self.slices
    }

    /// A copy of the values, with harmonics from −M to M.
    pub fn to_array(&self) -> Array3<Complex64> {
        let mut values = Array3::zeros(self.shape());
        for (mut rows, slice) in values.outer_iter_mut().zip(&self.slices) {
            if let Some(field) = slice.field() {
                rows.assign(&field.view());
            }
        }
        values
    }

    /// The peak, spot, energy and more.
    pub fn measures(&self) -> Measures {
        let mut meter = Meter::new(self.carrier, &self.grid, self.window, self.max_mode);
        for slice in &self.slices {
            meter
                .push(slice)
                .expect("the slices were made on this grid");
        }
        meter.measures()
    }

    fn shape(&self) -> [usize; 3] {
        [
            self.window.slices(),
            2 * self.max_mode + 1,
            self.grid.nodes(),
        ]
    }

    fn step(
        &mut self,
        ds: f64,
        chi: impl Fn(usize) -> Result<RealField, azimodal::Error>,
    ) -> Result<(), Error> {
        let mut solver = EnvelopeSolver::new(
            self.carrier,
            &self.grid,
            self.window,
            self.max_mode,
            self.scheme,
        )?;
        solver.begin_step(ds)?;
        let mut slices = self.slices.clone();
        for (index, slice) in slices.iter_mut().enumerate() {
            if !solver.skips(slice) {
                solver.advance(slice, Some(&chi(index)?))?;
            }
        }
        self.slices = slices;
        Ok(())
    }
}
