//! What several lasers do together.

use azimodal::{ComplexField, RealField};
use num_complex::Complex64;
use qsa_grid::{RadialGrid, XiGrid};

use crate::derivative::Derivative;
use crate::error::{Error, same_shape};
use crate::slice::largest_square;
use crate::{Carrier, EnvelopeSlice, Polarization, XiDerivative};

/// Wave numbers this close, relative to their size, are one colour: they may differ by the
/// rounding of a change of units.
const SAME_COLOUR: f64 = 1e-12;

/// The x or the y component of the lasers of one wave number.
#[derive(Debug, Clone)]
struct Component {
    /// Each laser that has this component, and that entry of its Jones vector.
    members: Vec<(usize, Complex64)>,
    derivative: Derivative,
    /// Whether the last slice had light.
    lit: bool,
}

/// The lasers of one wave number.
#[derive(Debug, Clone)]
struct Colour {
    k0: f64,
    components: [Component; 2],
}

/// Adds lasers slice by slice: those of equal k₀ as vector fields, each with its
/// [`Jones`](crate::Jones) vector, and those of different k₀ as intensities.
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
    carriers: Vec<Carrier>,
    colours: Vec<Colour>,
    sum: ComplexField,
    /// Along x and y.
    electric: [ComplexField; 2],
    stokes: Vec<[RealField; 3]>,
}

impl Superposition {
    /// For lasers with these carriers, whose slices will be given in the same order.
    pub fn new(
        carriers: impl IntoIterator<Item = Carrier>,
        grid: &RadialGrid,
        window: XiGrid,
        max_mode: usize,
    ) -> Self {
        let carriers: Vec<_> = carriers.into_iter().collect();
        let mut colours = Vec::<Colour>::new();
        for (laser, carrier) in carriers.iter().enumerate() {
            let (k0, kind) = (carrier.k0(), XiDerivative::PhaseTracking);
            let known = colours.iter().position(|c| same_colour(c.k0, k0));
            let index = known.unwrap_or_else(|| {
                let components = [(); 2].map(|()| Component {
                    members: Vec::new(),
                    derivative: Derivative::new(kind, k0, grid, window.spacing(), max_mode),
                    lit: false,
                });
                colours.push(Colour { k0, components });
                colours.len() - 1
            });
            let components = colours[index].components.iter_mut();
            for (component, entry) in components.zip(carrier.jones().components()) {
                if entry != Complex64::ZERO {
                    component.members.push((laser, entry));
                }
            }
        }
        let zeros = ComplexField::zeros(max_mode, grid.nodes());
        let stokes = [(); 3].map(|()| RealField::zeros(max_mode, grid.nodes()));
        Self {
            grid: grid.clone(),
            carriers,
            stokes: vec![stokes; colours.len()],
            colours,
            electric: [zeros.clone(), zeros.clone()],
            sum: zeros,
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
        for component in self.colours.iter().flat_map(|colour| &colour.components) {
            if let Some((factor, field)) = add(slices, &component.members, &mut self.sum)? {
                out.add_squared_modulus(factor.norm_sqr(), field)?;
            }
        }
        Ok(!slices.iter().all(EnvelopeSlice::is_dark))
    }

    /// Whether each colour is wholly [`Polarization::Linear`] or wholly
    /// [`Polarization::Circular`], so that [`peak_field_squared`](Self::peak_field_squared) tells
    /// as much as [`stokes`](Self::stokes).
    pub fn has_named_polarizations(&self) -> bool {
        let agree =
            |a: &Carrier, b: &Carrier| !same_colour(a.k0(), b.k0()) || a.jones() == b.jones();
        self.carriers.iter().all(|carrier| {
            carrier.has_named_polarization()
                && self.carriers.iter().all(|other| agree(carrier, other))
        })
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
    /// If there is not one slice a laser, a field does not fit, or a laser has neither
    /// [`Polarization`].
    pub fn peak_field_squared(
        &mut self,
        slices: &[EnvelopeSlice],
        out: &mut RealField,
    ) -> Result<Option<Polarization>, Error> {
        self.begin(slices, out)?;
        if !self
            .carriers
            .iter()
            .all(|carrier| carrier.has_named_polarization())
        {
            return Err(Error::UnnamedPolarization);
        }
        let (mut strongest, mut polarization) = (0.0, None);
        for Colour {
            components: [x, y], ..
        } in &mut self.colours
        {
            let electric = &mut self.electric[0];
            if x.advance(&self.grid, slices, &mut self.sum, electric)?
                .is_none()
            {
                continue;
            }
            out.add_squared_modulus(1.0, electric)?;

            let mut size = [largest_square(electric)];
            self.grid.max(&mut size);
            if size[0] >= strongest {
                let lit = |component: &Component| {
                    let members = component.members.iter();
                    members
                        .filter(|(laser, _)| !slices[*laser].is_dark())
                        .count()
                };
                strongest = size[0];
                polarization = Some(if lit(y) == lit(x) {
                    Polarization::Circular
                } else {
                    Polarization::Linear
                });
            }
        }
        Ok(polarization)
    }

    /// For each colour that has light, the Stokes parameters of its electric field
    /// E = (ik₀ + ∂ξ) Σ p a, in units of (mc ωp/e)²:
    ///
    /// I = |E_x|² + |E_y|², Q = |E_x|² − |E_y|², U = 2 Re(E_x Ē_y)
    ///
    /// At each point they give the field's ellipse, whose semi-axes squared are (I ± √(Q² + U²))/2.
    /// Call this for every slice in order, in place of
    /// [`peak_field_squared`](Self::peak_field_squared).
    ///
    /// # Errors
    /// If there is not one slice a laser, or a field does not fit.
    pub fn stokes(&mut self, slices: &[EnvelopeSlice]) -> Result<&[[RealField; 3]], Error> {
        self.check(slices)?;
        let mut count = 0;
        for colour in &mut self.colours {
            let mut factors = [None; 2];
            for (axis, component) in colour.components.iter_mut().enumerate() {
                factors[axis] = component.advance(
                    &self.grid,
                    slices,
                    &mut self.sum,
                    &mut self.electric[axis],
                )?;
            }
            if factors == [None; 2] {
                continue;
            }
            self.stokes[count].iter_mut().for_each(RealField::clear);
            let [i, q, u] = &mut self.stokes[count];
            self.sum.clear();
            for ((factor, electric), sign) in
                factors.into_iter().zip(&self.electric).zip([1.0, -1.0])
            {
                if let Some(factor) = factor {
                    i.add_squared_modulus(factor.norm_sqr(), electric)?;
                    q.add_squared_modulus(sign * factor.norm_sqr(), electric)?;
                    self.sum.add_scaled(factor, electric)?;
                }
            }
            // |E_x + E_y|² = I + U.
            u.add_squared_modulus(1.0, &self.sum)?;
            u.add_scaled(-1.0, i)?;
            count += 1;
        }
        Ok(&self.stokes[..count])
    }

    /// k₀ of each colour that the last [`stokes`](Self::stokes) gave.
    pub fn lit_wavenumbers(&self) -> Vec<f64> {
        let lit = self
            .colours
            .iter()
            .filter(|colour| colour.components.iter().any(|component| component.lit));
        lit.map(|colour| colour.k0).collect()
    }

    /// How many wavelengths there are.
    pub fn colours(&self) -> usize {
        self.colours.len()
    }

    /// Returns to the front of the window.
    pub fn restart(&mut self) {
        let components = self
            .colours
            .iter_mut()
            .flat_map(|colour| &mut colour.components);
        components.for_each(|component| component.lit = false);
    }

    fn check(&self, slices: &[EnvelopeSlice]) -> Result<(), Error> {
        same_shape(
            "the list of laser slices",
            &[self.carriers.len()],
            &[slices.len()],
        )?;
        for slice in slices {
            slice.fitting(&self.grid, self.sum.max_mode())?;
        }
        Ok(())
    }

    fn begin(&self, slices: &[EnvelopeSlice], out: &mut RealField) -> Result<(), Error> {
        self.check(slices)?;
        out.expect_shape(self.sum.max_mode(), self.grid.nodes())?;
        out.clear();
        Ok(())
    }
}

impl Component {
    /// Moves to the next slice. If it has light, the electric field is the result times `electric`.
    fn advance(
        &mut self,
        grid: &RadialGrid,
        slices: &[EnvelopeSlice],
        sum: &mut ComplexField,
        electric: &mut ComplexField,
    ) -> Result<Option<Complex64>, Error> {
        let Some((factor, field)) = add(slices, &self.members, sum)? else {
            self.lit = false;
            return Ok(None);
        };
        let derivative = &mut self.derivative;
        if !std::mem::replace(&mut self.lit, true) {
            derivative.reset();
        }
        derivative.enter(grid, field);
        derivative.combine(derivative.diagonal(), field, 1.0, 0.0, electric);
        derivative.leave(field);
        Ok(Some(factor))
    }
}

fn same_colour(k0: f64, other: f64) -> bool {
    (k0 - other).abs() <= SAME_COLOUR * other
}

/// The weighted sum of some slices, as a factor and a field. The factor is the largest weight, on
/// every slice, so that a laser that is alone, as most are, is not copied into `sum`.
fn add<'a>(
    slices: &'a [EnvelopeSlice],
    members: &[(usize, Complex64)],
    sum: &'a mut ComplexField,
) -> Result<Option<(Complex64, &'a ComplexField)>, Error> {
    let weights = members.iter().map(|(_, weight)| *weight);
    let Some(factor) = weights.max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr())) else {
        return Ok(None);
    };
    let lit = members
        .iter()
        .filter_map(|&(laser, weight)| Some((weight, slices[laser].field()?)));
    let mut ahead = lit.clone();
    match (ahead.next(), ahead.next()) {
        (None, _) => return Ok(None),
        (Some((weight, field)), None) if weight == factor => return Ok(Some((factor, field))),
        _ => sum.clear(),
    }
    for (weight, field) in lit {
        sum.add_scaled(weight / factor, field)?;
    }
    Ok(Some((factor, sum)))
}
