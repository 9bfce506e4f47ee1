//! What several lasers do together.

use azimodal::{ComplexField, RealField};
use qsa_grid::{RadialGrid, XiGrid};

use crate::derivative::Derivative;
use crate::error::{Error, same_shape};
use crate::slice::largest_square;
use crate::{Carrier, EnvelopeSlice, Polarization, XiDerivative};

/// Wave numbers this close, relative to their size, are one colour: they may differ by the
/// rounding of a change of units.
const SAME_COLOUR: f64 = 1e-12;

/// The lasers of one wave number.
#[derive(Debug, Clone)]
struct Colour {
    k0: f64,
    /// All of them: each has a component along x.
    along_x: Vec<usize>,
    /// The circular ones.
    along_y: Vec<usize>,
    derivative: Derivative,
    /// Whether the last slice had light.
    lit: bool,
}

/// Adds lasers slice by slice: those of equal k₀ as fields, those of different k₀ as intensities.
///
/// Linear lasers all lie along x, and circular ones all turn the same way.
///
/// ```
/// use pgc_envelope::azimodal::RealField;
/// use pgc_envelope::qsa_grid::{RadialGrid, XiGrid};
/// use pgc_envelope::{Longitudinal, Pulse, Superposition, Transverse};
///
/// let (grid, window) = (RadialGrid::uniform(8.0, 16)?, XiGrid::new(0.0, 1.0, 10)?);
/// let pulse = Pulse::new(20.0, Transverse::gaussian(1.0, 2.0, 0.0)?, Longitudinal::constant())?;
/// let slice = pulse.sample(&grid, 0, 0.0)?;
/// let mut twins = Superposition::new([pulse.carrier(); 2], &grid, window, 0);
/// let mut intensity = RealField::zeros(0, grid.nodes());
/// twins.intensity(&[slice.clone(), slice], &mut intensity)?;
/// assert_eq!(intensity.round()[0], 4.0);
/// # Ok::<(), pgc_envelope::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Superposition {
    grid: RadialGrid,
    lasers: usize,
    colours: Vec<Colour>,
    sum: ComplexField,
    electric: ComplexField,
}

impl Superposition {
    /// For lasers with these carriers, whose slices will be given in the same order.
    pub fn new(
        carriers: impl IntoIterator<Item = Carrier>,
        grid: &RadialGrid,
        window: XiGrid,
        max_mode: usize,
    ) -> Self {
        let (mut colours, mut lasers) = (Vec::<Colour>::new(), 0);
        for carrier in carriers {
            let (k0, kind) = (carrier.k0(), XiDerivative::PhaseTracking);
            let known = colours
                .iter()
                .position(|c| (c.k0 - k0).abs() <= SAME_COLOUR * k0);
            let index = known.unwrap_or_else(|| {
                let derivative = Derivative::new(kind, k0, grid, window.spacing(), max_mode);
                colours.push(Colour {
                    k0,
                    along_x: vec![],
                    along_y: vec![],
                    derivative,
                    lit: false,
                });
                colours.len() - 1
            });
            colours[index].along_x.push(lasers);
            if carrier.polarization() == Polarization::Circular {
                colours[index].along_y.push(lasers);
            }
            lasers += 1;
        }
        let zeros = ComplexField::zeros(max_mode, grid.nodes());
        Self {
            grid: grid.clone(),
            lasers,
            colours,
            sum: zeros.clone(),
            electric: zeros,
        }
    }

    /// Writes the |a|² that drives the plasma, twice the mean square of the vector potential, and
    /// tells whether there is any light. A circular laser counts double.
    ///
    /// The harmonics past M are dropped, so the sum can be negative at some angles.
    ///
    /// # Errors
    /// If there is not one slice a laser, or a field does not fit.
    pub fn intensity(
        &mut self,
        slices: &[EnvelopeSlice],
        out: &mut RealField,
    ) -> Result<bool, Error> {
        self.begin(slices, out)?;
        for members in self
            .colours
            .iter()
            .flat_map(|colour| [&colour.along_x, &colour.along_y])
        {
            if let Some(field) = add(slices, members, &mut self.sum)? {
                out.add_squared_modulus(1.0, field)?;
            }
        }
        Ok(!slices.iter().all(EnvelopeSlice::is_dark))
    }

    /// Writes the square of the electric field's peak over a cycle, |(ik₀ + ∂ξ) a|², in units of
    /// (mc ωp/e)². Different colours add their squares.
    ///
    /// It gives the polarization of the strongest colour, or `None` in the dark. A colour that
    /// mixes both polarizations counts as linear, with its field along x.
    ///
    /// The derivative remembers the slices in front: call this for every slice in order, and
    /// [`restart`](Self::restart) at the front of the window.
    ///
    /// # Errors
    /// If there is not one slice a laser, or a field does not fit.
    pub fn peak_field_squared(
        &mut self,
        slices: &[EnvelopeSlice],
        out: &mut RealField,
    ) -> Result<Option<Polarization>, Error> {
        self.begin(slices, out)?;
        let (mut strongest, mut polarization) = (0.0, None);
        for colour in &mut self.colours {
            let Some(field) = add(slices, &colour.along_x, &mut self.sum)? else {
                colour.lit = false;
                continue;
            };
            let derivative = &mut colour.derivative;
            if !std::mem::replace(&mut colour.lit, true) {
                derivative.reset();
            }
            derivative.enter(&self.grid, field);
            derivative.combine(derivative.diagonal(), field, 1.0, 0.0, &mut self.electric);
            derivative.leave(field);
            out.add_squared_modulus(1.0, &self.electric)?;

            let mut size = [largest_square(&self.electric)];
            self.grid.max(&mut size);
            if size[0] >= strongest {
                let lit =
                    |members: &[usize]| members.iter().filter(|&&i| !slices[i].is_dark()).count();
                let circular = lit(&colour.along_y) == lit(&colour.along_x);
                strongest = size[0];
                polarization = Some(if circular {
                    Polarization::Circular
                } else {
                    Polarization::Linear
                });
            }
        }
        Ok(polarization)
    }

    /// Returns to the front of the window.
    pub fn restart(&mut self) {
        self.colours
            .iter_mut()
            .for_each(|colour| colour.lit = false);
    }

    fn begin(&self, slices: &[EnvelopeSlice], out: &mut RealField) -> Result<(), Error> {
        same_shape("the list of laser slices", &[self.lasers], &[slices.len()])?;
        for slice in slices {
            slice.fitting(&self.grid, self.sum.max_mode())?;
        }
        out.expect_shape(self.sum.max_mode(), self.grid.nodes())?;
        out.clear();
        Ok(())
    }
}

/// The sum of some slices, which is made in `sum` only if several have light.
fn add<'a>(
    slices: &'a [EnvelopeSlice],
    members: &[usize],
    sum: &'a mut ComplexField,
) -> Result<Option<&'a ComplexField>, Error> {
    let mut fields = members
        .iter()
        .filter_map(|&index| slices[index].field())
        .peekable();
    let Some(first) = fields.next() else {
        return Ok(None);
    };
    if fields.peek().is_none() {
        return Ok(Some(first));
    }
    sum.assign(first)?;
    for field in fields {
        sum.add_scaled(1.0, field)?;
    }
    Ok(Some(sum))
}
