//! A step's row of `history.csv`.

use std::f64::consts::LN_2;

use qsa_deck::Run;
use qsa_engine::StepSummary;
use qsa_io::{HistoryRow, Measure};

/// A step's row of `history.csv`, in lab units. What the step did not measure is NaN: the moments
/// of a beam with no particles left and, where there is no wake, the wake and the beams' momenta.
pub fn history_row(run: &Run, summary: &StepSummary) -> HistoryRow {
    let scales = super::scales(&run.units);
    let mut row = HistoryRow::new(summary.step, summary.s, scales);
    let mut add = |owner: &str, is_known: bool, cells: &[(Measure, f64)]| {
        cells.iter().for_each(|&(measure, value)| {
            row.add(
                owner,
                measure,
                if is_known { value } else { f64::NAN },
                scales,
            )
        });
    };

    for (laser, measures) in run.lasers.iter().zip(&summary.lasers) {
        let frequency = measures.mean_frequency / laser.pulse.carrier().k0();
        add(
            &laser.name,
            true,
            &[(Measure::A0, measures.a0), (Measure::Spot, measures.spot)],
        );
        add(
            &laser.name,
            true,
            &[
                (Measure::LaserEnergy, measures.energy),
                (Measure::Frequency, frequency),
            ],
        );
    }
    let (has_wake, wake) = (
        summary.wake.is_some(),
        summary.wake.clone().unwrap_or_default(),
    );
    add("", has_wake, &[(Measure::PeakEz, wake.peak_e_z)]);

    for (named, beam) in run.beams.iter().zip(&summary.beams) {
        let (name, moments, is_there) = (&named.name, &beam.moments, beam.moments.count() > 0);
        let ([size_x, size_y, size_xi], [x, y, xi], [emittance_x, emittance_y]) =
            (moments.size(), moments.centroid(), moments.emittance());
        add(name, true, &[(Measure::Charge, moments.charge())]);
        // Without a wake the momenta are half a step behind.
        let energy = [
            (Measure::Energy, moments.gamma() * named.beam.mass()),
            (Measure::Spread, moments.gamma_spread() / moments.gamma()),
        ];
        add(name, is_there && has_wake, &energy);
        add(
            name,
            is_there,
            &[
                (Measure::SizeX, size_x),
                (Measure::SizeY, size_y),
                (Measure::SizeXi, size_xi),
            ],
        );
        add(
            name,
            is_there && has_wake,
            &[
                (Measure::EmittanceX, emittance_x),
                (Measure::EmittanceY, emittance_y),
            ],
        );
        add(
            name,
            is_there,
            &[
                (Measure::CentroidX, x),
                (Measure::CentroidY, y),
                (Measure::CentroidXi, xi),
            ],
        );
        add(name, true, &[(Measure::LostCharge, beam.losses.total())]);
    }

    add(
        "",
        has_wake,
        &[
            (Measure::PlasmaRemoved, wake.removed.too_fast),
            (Measure::PlasmaLost, wake.removed.through_wall),
        ],
    );
    add(
        "",
        has_wake,
        &[
            (Measure::Passes, wake.mean_passes),
            (Measure::MostPasses, wake.max_passes as f64),
        ],
    );

    // Columns keep their places from release to release, so these come last.
    let lasers = run.lasers.iter().zip(&summary.lasers);
    for ((laser, measures), light) in lasers.zip(&summary.balance.lasers) {
        let [x, y, xi] = measures.centroid;
        let cells = [
            (Measure::CentroidX, x),
            (Measure::CentroidY, y),
            (Measure::CentroidXi, xi),
            (
                Measure::LaserDuration,
                (8.0 * LN_2).sqrt() * measures.length,
            ),
            (Measure::Photons, light.photons),
            (Measure::LightAtWall, light.absorbed + measures.near_wall),
            (Measure::LightAtBack, light.through_back),
        ];
        add(&laser.name, true, &cells);
    }
    for (named, beam) in run.beams.iter().zip(&summary.beams) {
        let cells = [
            (Measure::LostAtWall, beam.losses.wall),
            (Measure::LostAtBack, beam.losses.back),
            (Measure::BeyondWall, beam.beyond_wall),
        ];
        add(&named.name, true, &cells);
    }
    let cells = [
        (Measure::WakeEnergy, summary.balance.wake_energy),
        (
            Measure::EnergyError,
            summary.balance.energy_error.unwrap_or(f64::NAN),
        ),
        (Measure::Noise, wake.noise),
        (Measure::Unconverged, wake.unconverged_slices as f64),
        (Measure::Skipped, wake.skipped_slices as f64),
    ];
    add("", has_wake, &cells);
    for (laser, light) in run
        .lasers
        .iter()
        .zip(&summary.balance.lasers)
        .filter(|_| !run.gases.is_empty())
    {
        add(
            &laser.name,
            true,
            &[(Measure::LightIonizing, light.ionizing)],
        );
    }
    for (gas, balance) in run.gases.iter().zip(&summary.balance.gases) {
        let cells = [
            (Measure::FreedCharge, balance.freed),
            (Measure::UntrappedCharge, balance.left_as_plasma),
        ];
        add(
            &gas.electrons.name,
            true,
            &cells[..if gas.injects.is_some() { 2 } else { 1 }],
        );
    }
    for (index, (named, beam)) in run.beams.iter().zip(&summary.beams).enumerate() {
        let (moments, is_there) = (&beam.moments, beam.moments.charge() != 0.0);
        // A beam with no emittance has no Twiss parameters.
        let [[beta_x, alpha_x], [beta_y, alpha_y]] = moments
            .twiss()
            .map(|twiss| if twiss[0] > 0.0 { twiss } else { [f64::NAN; 2] });
        let or_none = |value: Option<f64>| value.unwrap_or(f64::NAN);
        add(
            &named.name,
            is_there,
            &[(Measure::PeakCurrent, beam.peak_line_charge)],
        );
        let cells = [
            (Measure::BetaX, beta_x),
            (Measure::BetaY, beta_y),
            (Measure::AlphaX, alpha_x),
            (Measure::AlphaY, alpha_y),
            (Measure::DivergenceX, moments.divergence()[0]),
            (Measure::DivergenceY, moments.divergence()[1]),
            (Measure::CoreEmittanceX, beam.core.emittance[0]),
            (Measure::CoreEmittanceY, beam.core.emittance[1]),
            (Measure::Halo, beam.core.halo),
            (Measure::Gradient, beam.gradient),
            (
                Measure::TransformerRatio,
                or_none(summary.transformer_ratio(index)),
            ),
            (Measure::Efficiency, or_none(summary.efficiency(index))),
        ];
        add(&named.name, is_there && has_wake, &cells);
    }
    for (named, beam) in run.beams.iter().zip(&summary.beams) {
        if let Some(radiation) = named.beam.radiation() {
            add(
                &named.name,
                true,
                &super::light::totals(run, radiation, &beam.light),
            );
        }
    }
    row
}
