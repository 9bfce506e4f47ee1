//! The plasma and its fields on one slice.

use std::borrow::Cow;
use std::ops::Range;

use azimodal::RealField;
use qsa_fields::{Corrector, SliceFields};
use qsa_grid::RadialGrid;
use qsa_particles::plasma::{Densities, Plasma, Subslices};
use qsa_particles::{Forces, Ponderomotive};

use super::gases;
use super::gauge::Gauge;
use super::solver::Solver;
use super::strides::Strides;
use crate::error::Fault;
use crate::observer::Wants;
use crate::setup::Setup;
use crate::step::Step;
use crate::summary::WakeSummary;
use crate::warning::Warning;

/// A field that is ignored acts along the whole window, which is taken to be at least so many radians.
const LEAST_PHASE: f64 = 10.0;
/// Weaker fields may be round-off, which must wake no plasma.
const ROUND_OFF: f64 = 1e-13;

#[derive(Debug)]
pub(super) struct Wake {
    grid: RadialGrid,
    plasma: Plasma,
    solver: Solver,
    corrector: Corrector,
    subslices: Subslices,
    motion: Motion,
    gauge: Gauge,
    /// The species of plasma and of gases' electrons. Those of moving ions follow them.
    species: usize,
    /// For each of them, the moving ions that are shown as its background.
    ions: Vec<Range<usize>>,
    spacing: f64,
    /// Plasma rests where the fields and the light are under this share of their peaks so far.
    faint: f64,
    peak_field: f64,
    /// The slice that the plasma is on, once it has entered the window, and how far it strode there.
    slice: Option<usize>,
    stride: usize,
    start: Start,
    /// Each species' densities where the plasma stands, once a slice within the last stride has asked for them.
    shown: Vec<Densities>,
}

/// What the slices within a stride need of the one where it started.
#[derive(Debug)]
struct Start {
    chi: RealField,
    fields: Option<SliceFields>,
    densities: Vec<Densities>,
}

/// A cold, neutral plasma that no driver has reached stays exactly as it is, at no cost.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Motion {
    JustLoaded,
    AtRest,
    Moving,
    /// The step has no wake.
    Absent,
}

impl Motion {
    fn needs_solving(self) -> bool {
        matches!(self, Self::JustLoaded | Self::Moving)
    }
}

impl Wake {
    pub fn new(setup: &Setup, grid: &RadialGrid, owns_pool: bool) -> Result<Self, Fault> {
        let mut species: Vec<_> = setup.species.iter().map(|species| species.kind).collect();
        for gas in &setup.gases {
            species.extend(gases::species_of(gas)?);
        }
        let mut ions = vec![0..0; species.len()];
        for (index, gas) in setup.gases.iter().enumerate() {
            let first = species.len();
            species.extend(gas.ion_species()?);
            ions[setup.species.len() + 2 * index] = first..species.len();
        }
        let mut plasma =
            Plasma::new(grid, setup.max_mode, setup.xi.spacing(), &species)?.using_rings();
        if setup.hoses_in_x_alone() {
            plasma = plasma.using_mirror();
        }
        Ok(Self {
            grid: grid.clone(),
            solver: Solver::new(setup, grid, &plasma),
            plasma: if owns_pool {
                plasma
            } else {
                plasma.on_one_thread()
            },
            species: ions.len(),
            ions,
            spacing: setup.xi.spacing(),
            faint: 0.0,
            peak_field: 0.0,
            slice: None,
            stride: 1,
            start: Start {
                chi: RealField::zeros(setup.max_mode, grid.nodes()),
                fields: None,
                densities: Vec::new(),
            },
            shown: Vec::new(),
            corrector: Corrector::new(grid, setup.max_mode, setup.wake),
            subslices: Subslices::new(grid, setup.max_mode, setup.xi.spacing()),
            motion: Motion::Moving,
            gauge: Gauge::new(grid, setup.xi.slices()),
        })
    }

    /// Loads the plasma that meets the front of the window at this step.
    pub fn begin(&mut self, setup: &Setup, step: &Step) -> Result<(), Fault> {
        self.plasma.clear();
        self.shown.clear();
        self.solver.reset();
        self.corrector.reset();
        self.subslices.reset();
        self.gauge.reset();
        (self.slice, self.stride, self.peak_field) = (None, 1, 0.0);
        if !step.has_wake {
            self.motion = Motion::Absent;
            return Ok(());
        }
        for (index, species) in setup.species.iter().enumerate() {
            let seed = setup.seed.wrapping_mul(0x2545_f491_4f6c_dd1d)
                ^ (step.index as u64) << 16
                ^ index as u64;
            let density = |x, y| species.loaded_density(x, y, step.s);
            if species.density.is_round() {
                self.plasma.load_round(index, seed, |r| density(r, 0.0))?;
            } else {
                self.plasma.load(index, seed, density)?;
            }
        }
        self.faint =
            2.0 * setup.wake.shortcut_error() / setup.window_phase(step.s).max(LEAST_PHASE);
        if self.faint > 0.0 {
            self.plasma.sleep();
        }
        let is_cold = setup.species.iter().all(|species| species.kind.is_cold());
        self.motion = if is_cold {
            Motion::JustLoaded
        } else {
            Motion::Moving
        };
        Ok(())
    }

    /// Brings the plasma the rest of the way to this slice, and deposits it with its predicted momenta.
    /// `brightest` is the largest |a|² so far.
    pub fn deposit(
        &mut self,
        laser: Option<&Ponderomotive>,
        brightest: f64,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        if (laser.is_some() || beams.is_some()) && self.motion != Motion::Absent {
            self.motion = Motion::Moving;
        }
        while !self.subslices.has_arrived() {
            let (laser, beams) = self.subslices.drivers(laser, beams)?;
            self.plasma.deposit(laser.as_ref())?;
            self.solve_and_correct(laser.as_ref(), beams.as_ref())?;
            self.push_on(laser.as_ref())?;
        }
        if self.motion.needs_solving() {
            if let Some(laser) = laser.filter(|_| self.plasma.has_sleepers()) {
                self.plasma.wake_in_light(laser, self.faint * brightest)?;
            }
            self.plasma.deposit(laser)?;
        }
        Ok(())
    }

    /// Solves for this slice's fields, from the deposit.
    pub fn solve(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        if self.motion.needs_solving() {
            self.solve_and_correct(laser, beams)?;
        }
        Ok(())
    }

    /// Reads the slice that has been solved.
    pub fn measure(&mut self, has_light: bool, has_beam: bool) -> Result<(), Fault> {
        if self.motion.needs_solving() {
            let (slice, is_driven) = (self.slice(), has_light || has_beam);
            self.gauge
                .read(slice, self.solver.fields(), &self.plasma, is_driven)?;
            self.gauge.note_passes(self.corrector.passes(), has_beam);
        }
        if self.motion == Motion::JustLoaded {
            self.motion = if self.gauge.is_quiet() {
                Motion::AtRest
            } else {
                Motion::Moving
            };
        }
        Ok(())
    }

    fn solve_and_correct(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        self.solver.solve_beams(beams)?;
        loop {
            self.solver.solve(&mut self.plasma, laser)?;
            if self.corrector.accepts(self.solver.fields())? {
                return Ok(());
            }
            self.plasma.correct(&self.solver.forces(laser))?;
            self.plasma.deposit(laser)?;
        }
    }

    /// Puts the plasma on the first slice.
    pub fn arrive(&mut self) {
        self.slice = Some(0);
    }

    /// The slice that the plasma is on.
    pub fn slice(&self) -> usize {
        self.slice.unwrap_or(0)
    }

    /// Whether the plasma has yet to reach `slice`.
    pub fn is_ahead_of(&self, slice: usize) -> bool {
        self.slice < Some(slice)
    }

    pub fn last_stride(&self) -> usize {
        self.stride
    }

    /// The most slices that the plasma may now cross in one push.
    pub fn longest_stride(&self, strides: &Strides) -> usize {
        if self.slice.is_some() && self.is_pushed() {
            strides.allowed(self.plasma.rate(), &self.corrector)
        } else {
            1
        }
    }

    /// The largest |E_z| so far.
    pub fn peak_e_z(&self) -> f64 {
        self.corrector.peak()
    }

    fn is_pushed(&self) -> bool {
        self.motion == Motion::Moving && self.species > 0
    }

    /// Keeps what is wanted of this slice for those within the next `stride`.
    pub fn keep_for(&mut self, stride: usize, wants: Wants) -> Result<(), Fault> {
        if stride > 1 {
            self.start.chi.assign(self.plasma.deposits().chi)?;
            self.start.fields = wants.contains(Wants::FIELDS).then(|| self.fields().clone());
            self.start.densities.clear();
            if wants.contains(Wants::DENSITIES) {
                self.find_densities()?;
                std::mem::swap(&mut self.start.densities, &mut self.shown);
            }
        }
        self.shown.clear();
        Ok(())
    }

    /// Takes the plasma `stride` slices on, where the drivers will yet grow by the factor `growth`.
    /// If its motion is too quick for one slice, it goes part of the way, and the next
    /// [`deposit`](Self::deposit) takes it on.
    pub fn push(
        &mut self,
        stride: usize,
        growth: f64,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        (self.slice, self.stride) = (Some(self.slice() + stride), stride);
        self.corrector.expect(stride, growth);
        if stride > 1 {
            self.push_by(stride as f64 * self.spacing, laser)?;
        } else if self.is_pushed() {
            self.subslices.depart();
            self.push_on(laser)?;
            self.subslices.remember(laser, beams)?;
        }
        Ok(())
    }

    fn push_on(&mut self, laser: Option<&Ponderomotive>) -> Result<(), Fault> {
        let length = self.subslices.next_length(self.plasma.rate());
        self.push_by(length, laser)
    }

    fn push_by(&mut self, length: f64, laser: Option<&Ponderomotive>) -> Result<(), Fault> {
        if self.plasma.has_sleepers() {
            let fields = self.solver.fields();
            let mut peak = [fields
                .e_z
                .max_modulus(0)
                .max(fields.plasma_b_perp.max_modulus(0))];
            self.grid.max(&mut peak);
            self.peak_field = self.peak_field.max(peak[0]);
            let least = (self.faint * self.peak_field).max(ROUND_OFF);
            self.plasma
                .wake_in_fields(&self.solver.forces(laser), least)?;
        }
        self.corrector.advance(length)?;
        Ok(self.plasma.push_by(&self.solver.forces(laser), length)?)
    }

    /// How far `slice` lies back along the last stride, as a share of it.
    pub fn share_back(&self, slice: usize) -> f64 {
        (self.slice() - slice) as f64 / self.stride as f64
    }

    /// Writes χ on a slice of the last stride.
    pub fn chi_on(&self, slice: usize, chi: &mut RealField) -> Result<(), Fault> {
        let now = self.plasma.deposits().chi;
        match self.share_back(slice) {
            0.0 => chi.assign(now)?,
            share => chi.assign_between(now, &self.start.chi, share)?,
        }
        Ok(())
    }

    /// The fields on a slice of the last stride, on the whole radius. Every member of a team must call it.
    pub fn whole_fields_on(&self, slice: usize) -> Result<Cow<'_, SliceFields>, Fault> {
        match (self.share_back(slice), &self.start.fields) {
            (0.0, _) | (_, None) => self.whole_fields(),
            (share, Some(start)) => {
                let distance = -(self.stride as f64) * self.spacing;
                self.made_whole(Cow::Owned(self.fields().towards(start, distance, share)?))
            }
        }
    }

    fn densities(&mut self, species: usize) -> Result<Densities, Fault> {
        let mut densities = self.plasma.quick_densities(species)?;
        for ions in self.ions[species].clone() {
            let mut ions = self.plasma.quick_densities(ions)?;
            ions.background.add_scaled(1.0, &ions.charge)?;
            ions.charge.clear();
            densities.add(&ions)?;
        }
        Ok(densities)
    }

    fn find_densities(&mut self) -> Result<(), Fault> {
        for species in self.shown.len()..self.species {
            let densities = self.densities(species)?;
            self.shown.push(densities);
        }
        Ok(())
    }

    /// One species' densities on a slice of the last stride. Every member of a team must call it.
    pub fn densities_on(&mut self, slice: usize, species: usize) -> Result<Densities, Fault> {
        if self.stride == 1 {
            return self.densities(species);
        }
        self.find_densities()?;
        let now = &self.shown[species];
        Ok(
            match (self.share_back(slice), self.start.densities.get(species)) {
                (0.0, _) | (_, None) => now.clone(),
                (share, Some(start)) => now.towards(start, share)?,
            },
        )
    }

    pub fn fields(&self) -> &SliceFields {
        self.solver.fields()
    }

    /// The fields on the whole radius. Every member of a team must call it.
    pub fn whole_fields(&self) -> Result<Cow<'_, SliceFields>, Fault> {
        self.made_whole(Cow::Borrowed(self.fields()))
    }

    fn made_whole<'a>(&self, piece: Cow<'a, SliceFields>) -> Result<Cow<'a, SliceFields>, Fault> {
        Ok(match self.grid.team() {
            Some(_) => Cow::Owned(piece.assemble(&self.grid)?),
            None => piece,
        })
    }

    pub fn forces<'a>(&'a self, laser: Option<&'a Ponderomotive>) -> Forces<'a> {
        self.solver.forces(laser)
    }

    pub fn plasma_and_forces<'a>(
        &'a mut self,
        laser: Option<&'a Ponderomotive>,
    ) -> (&'a mut Plasma, Forces<'a>) {
        (&mut self.plasma, self.solver.forces(laser))
    }

    pub fn plasma(&self) -> &Plasma {
        &self.plasma
    }

    pub fn plasma_mut(&mut self) -> &mut Plasma {
        &mut self.plasma
    }

    pub fn summary(&self) -> WakeSummary {
        self.gauge.summary(
            &self.plasma,
            self.corrector.passes(),
            self.fields().psi.max_mode(),
        )
    }

    pub fn warning(&self) -> Option<Warning> {
        self.gauge.warning(self.corrector.passes())
    }
}
