//! A step's rows of the tables of tracks.

use qsa_deck::Run;
use qsa_engine::StepSummary;
use qsa_io::Table;
use qsa_io::folder::TRACK_COLUMNS;

/// The name of each beam that is tracked, and its points from this step until the next.
pub fn track_rows<'a>(
    run: &'a Run,
    summary: &StepSummary,
) -> qsa_io::Result<Vec<(&'a str, Table)>> {
    let (metres, mut tables) = (run.units.length_si(), Vec::new());
    for (named, beam) in run
        .beams
        .iter()
        .zip(&summary.beams)
        .filter(|(named, _)| !named.beam.tracks().is_empty())
    {
        let mut table = Table::new(
            TRACK_COLUMNS
                .into_iter()
                .chain(["x_um", "y_um", "xi_um", "ux", "uy", "uz"]),
        );
        for point in &beam.tracks {
            let place = [summary.step as f64, point.id as f64, 1e3 * metres * point.s];
            table.push(
                [
                    place,
                    point.position.map(|x| 1e6 * metres * x),
                    point.momentum,
                ]
                .concat(),
            )?;
        }
        tables.push((named.name.as_str(), table));
    }
    Ok(tables)
}
