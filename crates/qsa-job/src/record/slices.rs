//! A step's rows of the tables of slices.

use qsa_deck::Run;
use qsa_engine::{BeamSummary, NamedBeam, StepSummary};
use qsa_io::{Measure, SliceTable};
use qsa_particles::beam::BeamSlice;

/// Each beam's name and its slices at one step. Without a wake, what needs the momenta is NaN.
pub fn slice_rows<'a>(
    run: &'a Run,
    summary: &StepSummary,
) -> impl Iterator<Item = (&'a str, SliceTable)> {
    let scales = super::scales(&run.units);
    let of_beam = move |(named, beam): (&'a NamedBeam, &BeamSummary)| {
        let mut table = SliceTable::default();
        for slice in &beam.slices {
            table.push(summary.step, scales, |measure| {
                value(measure, slice, named.beam.mass(), summary)
            });
        }
        (named.name.as_str(), table)
    };
    run.beams.iter().zip(&summary.beams).map(of_beam)
}

fn value(measure: Measure, slice: &BeamSlice, mass: f64, summary: &StepSummary) -> f64 {
    let moments = &slice.moments;
    match measure {
        Measure::Distance => summary.s,
        Measure::Xi => slice.xi[0].midpoint(slice.xi[1]),
        Measure::Charge => moments.charge(),
        Measure::Current => slice.line_charge(),
        Measure::SizeX => moments.size()[0],
        Measure::SizeY => moments.size()[1],
        Measure::CentroidX => moments.centroid()[0],
        Measure::CentroidY => moments.centroid()[1],
        _ if summary.wake.is_none() => f64::NAN,
        Measure::Energy => moments.gamma() * mass,
        Measure::Spread => moments.gamma_spread() / moments.gamma(),
        Measure::EmittanceX => moments.emittance()[0],
        Measure::EmittanceY => moments.emittance()[1],
        Measure::Gradient => slice.gradient,
        _ => f64::NAN,
    }
}
