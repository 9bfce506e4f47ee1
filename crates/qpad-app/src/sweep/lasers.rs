//! The lasers of a sweep: their force on the plasma, and their step through it.

use azimodal::RealField;
use pgc_envelope::{ChiTiming, EnvelopeSlice, EnvelopeSolver, Measures, Meter, Superposition};
use qsa_deck::Run;
use qsa_grid::RadialGrid;
use qsa_particles::Ponderomotive;

use super::error::Fault;
use super::{DriverSlice, Step, Warning};

#[derive(Debug)]
pub(super) struct Lasers {
    grid: RadialGrid,
    solvers: Vec<EnvelopeSolver>,
    meters: Vec<Meter>,
    pub superposition: Superposition,
    intensity: RealField,
    felt: Ponderomotive,
    is_lit: bool,
    timing: ChiTiming,
    /// Δs of this step and of the one before.
    lengths: [f64; 2],
    chi: RealField,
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
            timing: run.chi,
            lengths: [0.0; 2],
            chi: RealField::zeros(run.max_mode, grid.nodes()),
        })
    }

    pub fn begin(&mut self, run: &Run, step: &Step) -> Result<(), Fault> {
        self.lengths = [
            step.length,
            step.s - run.positions[step.index.saturating_sub(1)],
        ];
        let meter = |carrier| Meter::new(carrier, &self.grid, run.xi, run.max_mode);
        self.meters = run
            .lasers
            .iter()
            .map(|laser| meter(laser.pulse.carrier()))
            .collect();
        self.superposition.restart();
        if step.length > 0.0 {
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
        let ([length, last_length], last_chi) = (self.lengths, drivers.last_chi.take());
        let mut lasers = self.solvers.iter().zip(&drivers.lasers);
        if length == 0.0 || lasers.all(|(solver, slice)| solver.skips(slice)) {
            return Ok(());
        }
        let mut centred = chi;
        if let (Some(chi), ChiTiming::Centred) = (chi, self.timing) {
            if let Some(last_chi) = &last_chi {
                self.chi.assign(chi)?;
                self.timing
                    .apply(&mut self.chi, length, last_chi, last_length)?;
                centred = Some(&self.chi);
            }
            drivers.last_chi = Some(chi.clone());
        }
        for (solver, slice) in self.solvers.iter_mut().zip(&mut drivers.lasers) {
            solver.advance(slice, centred)?;
        }
        Ok(())
    }

    pub fn measures(&self) -> Vec<Measures> {
        self.meters.iter().map(Meter::measures).collect()
    }

    pub fn warnings(&self, run: &Run, measures: &[Measures]) -> Vec<Warning> {
        let _ = (run, measures);
        Vec::new()
    }
}
