//! The lasers of a sweep: their force on the plasma, and their step through it.

use azimodal::RealField;
use pgc_envelope::{EnvelopeSlice, EnvelopeSolver, Measures, Meter, Superposition};
use qsa_deck::Run;
use qsa_grid::RadialGrid;
use qsa_particles::Ponderomotive;

use super::centring::{Centring, quiet_response};
use super::error::Fault;
use super::{DriverSlice, Step, Warning};

/// Particles do not feel a slice whose |a|² is under this share of the largest in front of it: the
/// force would be lost in the round-off of the wake that is already there.
const UNFELT: f64 = 1e-16;

#[derive(Debug)]
pub(super) struct Lasers {
    grid: RadialGrid,
    solvers: Vec<EnvelopeSolver>,
    meters: Vec<Meter>,
    pub superposition: Superposition,
    intensity: RealField,
    felt: Ponderomotive,
    is_lit: bool,
    /// The largest |a|² so far in this sweep.
    brightest: f64,
    centring: Centring,
    /// Whether a step follows this one.
    advances: bool,
}

impl Lasers {
    pub fn new(run: &Run, grid: &RadialGrid) -> Result<Self, Fault> {
        let solvers = run.lasers.iter().map(|laser| {
            EnvelopeSolver::new(
                laser.pulse.carrier(),
                grid,
                run.xi,
                run.max_mode,
                laser.scheme,
            )
        });
        let carriers = run.lasers.iter().map(|laser| laser.pulse.carrier());
        Ok(Self {
            grid: grid.clone(),
            solvers: solvers.collect::<Result<_, _>>()?,
            meters: Vec::new(),
            superposition: Superposition::new(carriers, grid, run.xi, run.max_mode),
            intensity: RealField::zeros(run.max_mode, grid.nodes()),
            felt: Ponderomotive::new(grid, run.max_mode),
            is_lit: false,
            brightest: 0.0,
            centring: Centring::new(run, grid.nodes()),
            advances: false,
        })
    }

    pub fn begin(&mut self, run: &Run, step: &Step) -> Result<(), Fault> {
        self.advances = step.length > 0.0;
        let meter = |carrier| Meter::new(carrier, &self.grid, run.xi, run.max_mode);
        self.meters = run
            .lasers
            .iter()
            .map(|laser| meter(laser.pulse.carrier()))
            .collect();
        self.superposition.restart();
        self.brightest = 0.0;
        if self.advances {
            self.centring.begin(run, step);
            self.solvers
                .iter_mut()
                .try_for_each(|solver| solver.begin_step(step.length))?;
        }
        Ok(())
    }

    /// Measures the next slice, and works out its ponderomotive potential.
    pub fn take(&mut self, envelopes: &[EnvelopeSlice]) -> Result<(), Fault> {
        self.meters
            .iter_mut()
            .zip(envelopes)
            .try_for_each(|(meter, slice)| meter.push(slice))?;
        self.is_lit = self
            .superposition
            .intensity(envelopes, &mut self.intensity)?;
        if self.is_lit {
            let mut peak = [self.intensity.max_abs()];
            self.grid.max(&mut peak);
            self.brightest = self.brightest.max(peak[0]);
            self.is_lit = peak[0].is_nan() || peak[0] >= UNFELT * self.brightest;
        }
        if self.is_lit {
            self.felt.set(&self.intensity)?;
        }
        Ok(())
    }

    /// What particles feel on this slice, or `None` in the dark.
    pub fn felt(&self) -> Option<&Ponderomotive> {
        self.is_lit.then_some(&self.felt)
    }

    /// Takes the slice's envelopes to the next step, through the χ that they drove.
    pub fn advance(
        &mut self,
        drivers: &mut DriverSlice,
        chi: Option<&RealField>,
    ) -> Result<(), Fault> {
        let mut lasers = self.solvers.iter().zip(&drivers.lasers);
        if !self.advances || lasers.all(|(solver, slice)| solver.skips(slice)) {
            drivers.last_chi = None;
            return Ok(());
        }
        let centred = chi
            .map(|chi| self.centring.apply(chi, &mut drivers.last_chi))
            .transpose()?;
        for (solver, slice) in self.solvers.iter_mut().zip(&mut drivers.lasers) {
            solver.advance(slice, centred)?;
        }
        Ok(())
    }

    pub fn measures(&self) -> Vec<Measures> {
        self.meters.iter().map(Meter::measures).collect()
    }

    /// Which lasers have outrun the grid or the model in this step.
    pub fn warnings(run: &Run, step: &Step, measures: &[Measures]) -> Vec<Warning> {
        let plasma_wavenumber = quiet_response(run, 0.0, step.s).sqrt();
        let warnings = run
            .lasers
            .iter()
            .zip(measures)
            .filter_map(|(laser, measures)| {
                let problem = measures
                    .spectrum
                    .warning(laser.scheme.derivative, plasma_wavenumber)?;
                Some(Warning::Spectrum {
                    laser: laser.name.clone(),
                    problem,
                })
            });
        warnings.collect()
    }
}
