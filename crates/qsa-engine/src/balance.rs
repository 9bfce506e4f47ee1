//! The accounts of photons and energy, which a run keeps from its start.

use std::f64::consts::PI;

use pgc_envelope::Outflow;
use qsa_particles::beam::{Emission, Moments};
use serde::{Deserialize, Serialize};

use crate::setup::Setup;
use crate::summary::{Balance, GasBalance, LightBalance, StepSummary};

/// An error in energy is measured against what was exchanged, plus these shares of the lasers' and
/// the beams' own energy. So a run in which almost none is exchanged shows no error.
const LASER_FLOOR: f64 = 0.02;
const BEAM_FLOOR: f64 = 1e-3;
/// A beam that spreads in vacuum gains the energy of its own field, which has no account. An error
/// is also measured against this many times that energy.
const OWN_FIELD_FLOOR: f64 = 7.0;

/// What the balances need of the steps before. It travels with the last slice of the drivers, so
/// it crosses the pipeline and goes into checkpoints with them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ledger {
    /// For each laser: its action at the start, and what has left by the wall, by the back and to a gas.
    lasers: Vec<[f64; 4]>,
    gases: Vec<GasBalance>,
    /// The energy of the lasers and of the beams at the start.
    first_energy: [f64; 2],
    /// The rms radius of each beam at the start.
    first_radii: Vec<f64>,
    /// The energy of the light and the particles that have left the box.
    escaped_energy: f64,
    /// The energy left in the wake, by the trapezoidal rule, but for the last step's second half.
    wake_energy: f64,
    last_length: f64,
    /// What each beam has radiated.
    light: Vec<Emission>,
}

impl Ledger {
    /// Starts the accounts from this step.
    pub fn open(setup: &Setup, summary: &StepSummary) -> Self {
        Self {
            lasers: summary
                .lasers
                .iter()
                .map(|laser| [laser.action, 0.0, 0.0, 0.0])
                .collect(),
            gases: vec![GasBalance::default(); setup.gases.len()],
            first_energy: energies(setup, summary),
            first_radii: summary
                .beams
                .iter()
                .map(|beam| rms_radius(&beam.moments))
                .collect(),
            escaped_energy: 0.0,
            wake_energy: 0.0,
            last_length: 0.0,
            light: vec![Emission::default(); setup.beams.len()],
        }
    }

    /// The balances at the start of this step.
    pub fn balance(&self, setup: &Setup, summary: &StepSummary) -> Balance {
        let lasers =
            self.lasers
                .iter()
                .zip(&summary.lasers)
                .map(|(&[first, wall, back, gas], now)| {
                    let share = |action: f64| if first > 0.0 { action / first } else { 0.0 };
                    LightBalance {
                        photons: if first > 0.0 { share(now.action) } else { 1.0 },
                        absorbed: share(wall),
                        through_back: share(back),
                        ionizing: share(gas),
                    }
                });
        let wake_energy = self.wake_energy + 0.5 * self.last_length * energy_flux(summary);
        let [light, beams] = self.first_energy;
        let spent =
            light + beams - energies(setup, summary).iter().sum::<f64>() - self.escaped_energy;
        let floor = LASER_FLOOR * light
            + BEAM_FLOOR * beams
            + OWN_FIELD_FLOOR * self.own_field_change(summary);
        let scale = wake_energy.max(spent) + floor;
        // A frozen beam pays nothing for its wake.
        let is_closed = summary.wake.is_some() && scale > 0.0 && !setup.has_frozen_beam();
        Balance {
            lasers: lasers.collect(),
            gases: self.gases.clone(),
            wake_energy,
            driver_gain: is_closed.then(|| -spent / (light + beams)),
            energy_error: is_closed.then(|| (wake_energy - spent) / scale),
        }
    }

    /// How far the energy of the beams' own fields would have changed in vacuum: for a Gaussian
    /// bunch, Q² ln(σ/σ₀)/4π^(3/2) σ_ξ.
    fn own_field_change(&self, summary: &StepSummary) -> f64 {
        let beams = summary.beams.iter().zip(&self.first_radii);
        let changes = beams.map(|(beam, first)| {
            let (now, length) = (rms_radius(&beam.moments), beam.moments.size()[2]);
            beam.moments.charge().powi(2) * (now / first).ln().abs() / (4.0 * PI.powf(1.5) * length)
        });
        changes.filter(|change| change.is_finite()).sum()
    }

    /// Enters a step of `length`, in which this light and this energy of beam particles left the box.
    pub fn enter(&mut self, summary: &StepSummary, length: f64, light: &[Outflow], particles: f64) {
        for ([_, wall, back, gas], outflow) in self.lasers.iter_mut().zip(light) {
            (*wall, *back, *gas) = (
                *wall + outflow.wall,
                *back + outflow.back,
                *gas + outflow.absorbed,
            );
            self.escaped_energy += outflow.energy;
        }
        self.escaped_energy += particles;
        self.wake_energy += 0.5 * (self.last_length + length) * energy_flux(summary);
        self.last_length = length;
    }

    /// Enters the light of each beam that completes the step before, shows the sums, and enters that of this step.
    pub fn enter_light(&mut self, summary: &mut StepSummary, emitted: Vec<[Emission; 2]>) {
        for ((sum, beam), [before, after]) in
            self.light.iter_mut().zip(&mut summary.beams).zip(emitted)
        {
            sum.merge(&before);
            beam.light.clone_from(sum);
            sum.merge(&after);
        }
    }

    /// Enters what each gas did in a step, and the `energy` that went into binding less what came with
    /// injected particles as their rest mass.
    pub fn enter_gases(&mut self, gases: &[GasBalance], energy: f64) {
        for (sum, step) in self.gases.iter_mut().zip(gases) {
            sum.freed += step.freed;
            sum.left_as_plasma += step.left_as_plasma;
        }
        self.escaped_energy += energy;
    }
}

fn rms_radius(moments: &Moments) -> f64 {
    moments.size()[0].hypot(moments.size()[1])
}

fn energy_flux(summary: &StepSummary) -> f64 {
    summary.wake.as_ref().map_or(0.0, |wake| wake.energy_flux)
}

/// Of all lasers, and of all beams.
fn energies(setup: &Setup, summary: &StepSummary) -> [f64; 2] {
    let beams = setup.beams.iter().zip(&summary.beams).map(|(named, beam)| {
        (beam.moments.charge() / named.beam.charge_to_mass()).abs() * beam.moments.gamma()
    });
    [
        summary.lasers.iter().map(|laser| laser.energy).sum(),
        beams.sum(),
    ]
}
