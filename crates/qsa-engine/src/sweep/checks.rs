//! What a step's summary gives cause to doubt, and the limits that it is held to.

use std::f64::consts::{PI, TAU};

use pgc_envelope::{CLEAR_SHARE, Measures};

use crate::error::Fault;
use crate::setup::{Laser, Setup};
use crate::step::Step;
use crate::summary::{BeamSummary, LightBalance, StepSummary, WakeSummary};
use crate::warning::{Exit, Warning};

/// The highest harmonic is too large for the series to be trusted past this share of the wake.
const LARGE_HARMONIC: f64 = 0.1;
/// The share of a laser's photons that may leave by the wall or by the back, or go missing.
const LOST_LIGHT: f64 = 0.02;
/// The share by which the light that the wall took would have widened the spot.
const SPOT_ERROR: f64 = 0.03;
/// The share of a beam's charge that may be removed, and the share that may be past an open wall.
const LOST_CHARGE: f64 = 0.005;
const BEYOND_WALL: f64 = 0.05;
/// The plasma that may cross the wall, as a share of the charge that the wake displaces. Where there
/// is plasma out to the wall, other electrons take the place of the fast ones that leave.
const LOST_PLASMA: f64 = 0.1;
const LOST_PLASMA_IF_SCREENED: f64 = 1.0;
/// With this much ripple, E_z on the axis is off by a few per cent.
const NOISE: f64 = 2.5e-3;
/// In a window of fewer plasma periods, a ripple is the spike of a closing bubble and not noise.
const LONG_WAKE: f64 = 10.0;
const ENERGY_ERROR: f64 = 0.15;
/// The 1/(1 − v_z) of a wake that is strong enough for a falling density to make it trap.
const NEAR_LIGHT: f64 = 3.0;
/// The differences of a beam's two sizes over their sum at which harmonics 2, 4 and 6 are needed.
const FLATNESS: [f64; 3] = [0.05, 0.33, 0.6];
/// Its distances from the axis over its size at which harmonics 1, 2, 3 … are.
const DISPLACEMENT: [f64; 5] = [0.2, 1.0, 1.5, 2.0, 3.0];
/// The share of an emittance that N stray particles make, over √N. The emittance is uncertain by a few times this.
const HALO_NOISE: f64 = 0.04;
/// The share that any number may make in a witness. They are thrown out where a bubble closes, which converges slowly.
const TRAILING_HALO: f64 = 0.3;
/// The share of a beam's light that may come from weak oscillations, and the most that its photons
/// may take of a particle's energy.
const WEAK_LIGHT: f64 = 0.25;
const RECOIL: f64 = 0.02;
/// No run goes on once a laser has this many times its photons, or the drivers their energy.
const RUNAWAY_PHOTONS: f64 = 1.1;
const RUNAWAY_ENERGY: f64 = 1.5;

pub(super) fn require_no_growth(setup: &Setup, summary: &StepSummary) -> Result<(), Fault> {
    for (laser, LightBalance { photons, .. }) in setup.lasers.iter().zip(&summary.balance.lasers) {
        if *photons > RUNAWAY_PHOTONS {
            return Err(Fault::Growth(
                format!("the photons of {} have", laser.name),
                *photons,
            ));
        }
    }
    match summary.balance.driver_gain.map(|gain| 1.0 + gain) {
        Some(factor) if factor > RUNAWAY_ENERGY => {
            Err(Fault::Growth("the drivers' energy has".into(), factor))
        }
        _ => Ok(()),
    }
}

pub(super) fn warnings(setup: &Setup, step: &Step, summary: &StepSummary) -> Vec<Warning> {
    let wavenumber = setup.plasma_frequency_squared(0.0, summary.s).sqrt();
    let mut warnings = Vec::new();
    for ((laser, measures), balance) in setup
        .lasers
        .iter()
        .zip(&summary.lasers)
        .zip(&summary.balance.lasers)
    {
        warnings.extend(of_laser(
            laser,
            measures,
            balance,
            setup.grid.radius(),
            wavenumber,
        ));
    }
    for (named, beam) in setup.beams.iter().zip(&summary.beams) {
        warnings.extend(of_beam(&named.name, beam));
        if wavenumber > 0.0 && setup.elements.iter().any(|element| !element.is_round()) {
            warnings.extend(of_shape(&named.name, beam, setup.max_mode));
        }
        // The first light may be of another kind than the sum, and any halo starts with a few particles.
        if step.length == 0.0 {
            warnings.extend(of_halo(&named.name, beam, summary));
            warnings.extend(of_light(&named.name, beam));
        }
    }
    warnings.extend(
        summary
            .wake
            .iter()
            .flat_map(|wake| of_wake(setup, summary, wake, wavenumber)),
    );
    let error = summary
        .balance
        .energy_error
        .filter(|error| error.abs() > ENERGY_ERROR);
    warnings.extend(error.map(|share| Warning::EnergyBalance { share }));
    warnings
}

fn of_laser(
    laser: &Laser,
    measures: &Measures,
    balance: &LightBalance,
    radius: f64,
    wavenumber: f64,
) -> impl Iterator<Item = Warning> {
    let name = || laser.name.clone();
    let &LightBalance {
        photons,
        absorbed,
        through_back,
        ionizing,
    } = balance;
    let at_wall = absorbed + measures.near_wall;
    // The spot is an rms size, so a faint halo far from the axis counts for much.
    let widening = absorbed * (CLEAR_SHARE * radius / measures.spot).powi(2);
    // What left the box is counted only to about a third.
    let gained = photons + absorbed + through_back + ionizing - 1.0;
    let spectrum = measures
        .spectrum
        .warning(laser.scheme.derivative, wavenumber);
    [
        spectrum.map(|problem| Warning::Spectrum {
            laser: name(),
            problem,
        }),
        (at_wall > LOST_LIGHT || widening > SPOT_ERROR).then(|| Warning::LightAtWall {
            laser: name(),
            share: at_wall,
            is_absorbed: laser.has_absorbing_wall(),
        }),
        (through_back > LOST_LIGHT).then(|| Warning::LightAtBack {
            laser: name(),
            share: through_back,
        }),
        (gained.abs() > LOST_LIGHT + (absorbed + through_back) / 3.0).then(|| Warning::Photons {
            laser: name(),
            gained,
        }),
    ]
    .into_iter()
    .flatten()
}

fn of_beam(name: &str, beam: &BeamSummary) -> impl Iterator<Item = Warning> {
    let whole = beam.moments.charge() + beam.losses.total();
    let exits = [
        (Exit::Outside, beam.losses.outside, LOST_CHARGE),
        (Exit::Wall, beam.losses.wall, LOST_CHARGE),
        (Exit::Back, beam.losses.back, LOST_CHARGE),
        (Exit::OpenWall, beam.beyond_wall, BEYOND_WALL),
    ];
    exits.into_iter().filter_map(move |(exit, charge, limit)| {
        let share = charge / whole;
        (share > limit).then(|| Warning::ChargeLost {
            beam: name.to_owned(),
            exit,
            share,
        })
    })
}

fn of_halo(
    name: &str,
    BeamSummary { moments, core, .. }: &BeamSummary,
    summary: &StepSummary,
) -> Option<Warning> {
    let particles = (core.halo * moments.count() as f64).round();
    let [x, y] = [0, 1].map(|plane| 1.0 - core.emittance[plane] / moments.emittance()[plane]);
    let share = x.max(y);
    let is_ahead = |other: &BeamSummary| other.moments.centroid()[2] < moments.centroid()[2];
    let trails = !summary.lasers.is_empty() || summary.beams.iter().any(is_ahead);
    let most = (HALO_NOISE * particles.sqrt()).min(if trails { TRAILING_HALO } else { 1.0 });
    (particles > 0.0 && share > most).then(|| Warning::Halo {
        beam: name.to_owned(),
        particles: particles as u64,
        share,
    })
}

fn of_shape(name: &str, beam: &BeamSummary, max_mode: usize) -> Option<Warning> {
    let ([x, y, _], [width, height, _]) = (beam.moments.centroid(), beam.moments.size());
    let passed = |limits: &[f64], value: f64| limits.iter().filter(|limit| value > **limit).count();
    let flatness = (width - height).abs() / (width + height);
    let needed = (2 * passed(&FLATNESS, flatness))
        .max(passed(&DISPLACEMENT, x.hypot(y) / width.min(height)));
    (needed > max_mode).then(|| Warning::Shape {
        beam: name.to_owned(),
        needed,
    })
}

fn of_light(name: &str, BeamSummary { light, .. }: &BeamSummary) -> impl Iterator<Item = Warning> {
    let (share, recoil) = (light.weak_share(), light.recoil());
    [
        (share > WEAK_LIGHT).then(|| Warning::WeakOscillation {
            beam: name.to_owned(),
            share,
        }),
        (recoil > RECOIL).then(|| Warning::Recoil {
            beam: name.to_owned(),
            recoil,
        }),
    ]
    .into_iter()
    .flatten()
}

fn of_wake(
    setup: &Setup,
    summary: &StepSummary,
    wake: &WakeSummary,
    wavenumber: f64,
) -> impl Iterator<Item = Warning> {
    // The wake goes with its lasers, at γ ≈ k₀/k_p, or else with its fastest beam.
    let of_lasers = setup
        .lasers
        .iter()
        .map(|laser| laser.pulse.carrier().k0() / wavenumber);
    let of_beams = summary.beams.iter().map(|beam| beam.moments.gamma());
    let wake_gamma = (of_lasers.reduce(f64::min))
        .or(of_beams.reduce(f64::max))
        .filter(|&gamma| gamma > 1.0)
        .unwrap_or(f64::INFINITY);
    // A bubble of radius r_b holds the charge πn r_b², and has ψ = n r_b²/4.
    let lost = wake.removed.through_wall / (4.0 * PI * wake.peak_psi);
    let at_wall = setup.species.iter().map(|species| {
        species
            .density
            .at(0.9 * setup.grid.radius(), 0.0, summary.s)
    });
    let is_screened = at_wall.sum::<f64>() > 0.1 * wavenumber * wavenumber;
    let periods = wavenumber * (setup.xi.back() - setup.xi.front()) / TAU;
    let most_lost = if is_screened {
        LOST_PLASMA_IF_SCREENED * (periods / LONG_WAKE).max(1.0)
    } else {
        LOST_PLASMA
    };
    let is_cold = setup.species.iter().all(|species| species.kind.is_cold());

    let (share, weighting, flux) = (
        wake.highest_harmonic,
        wake.peak_weighting,
        wake.removed.too_fast,
    );
    [
        (share > LARGE_HARMONIC).then_some(Warning::HighestHarmonic { share }),
        (weighting > wake_gamma * wake_gamma).then_some(Warning::Trapping {
            weighting,
            wake_gamma,
        }),
        down_ramp(setup, summary.s, wavenumber)
            .filter(|slip| slip * weighting > 1.0 && weighting > NEAR_LIGHT)
            .map(|slip| Warning::DownRamp { slip }),
        (flux > 0.0).then_some(Warning::Removed { flux }),
        // A warm plasma leaks through any wall.
        (is_cold && lost > most_lost).then_some(Warning::PlasmaAtWall { share: lost }),
        (periods > LONG_WAKE && wake.noise > NOISE).then_some(Warning::Noise { share: wake.noise }),
    ]
    .into_iter()
    .flatten()
}

/// 1 − v of the back of the first bucket, which grows as the density falls. It is `None` unless plasma
/// is left some periods on, in which what is trapped could gain energy.
fn down_ramp(setup: &Setup, s: f64, wavenumber: f64) -> Option<f64> {
    let period = (wavenumber > 0.0).then(|| TAU / wavenumber)?;
    let later = |periods: f64| setup.wake_density(s + periods * period) / setup.wake_density(s);
    let slip = later(1.0).sqrt().recip() - 1.0;
    (slip > 0.01 && later(20.0) > 0.2 && later(1.0) > 0.0).then_some(slip)
}
