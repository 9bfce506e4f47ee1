//! A laser wake and two injectors, against FBPIC.

use std::time::Instant;

use qpad_tests::frames::frames;
use qpad_tests::full_pic::{CUT_MEV, ELECTRON_MEV, INJECTORS, MEASURES, last_beam, measure};
use qpad_tests::{example, relative_error};
use qsa_io::plot::{Figure, Lines};

use crate::page::{Page, Result, percent};

/// ξ in µm, and then E_z in GV/m and |a| at each of these distances in µm.
const ON_AXIS: &str = include_str!("../../../full-pic/lwfa.csv");
const DISTANCES: [f64; 5] = [420.0, 853.0, 1286.0, 1719.0, 2151.0];
/// E_z is compared ahead of this many µm, where the bubble closes.
const BACK: f64 = 18.0;

fn column(index: usize) -> Result<Vec<f64>> {
    let cell = |line: &str| Ok(line.split(',').nth(index).ok_or("a short row")?.parse()?);
    ON_AXIS.lines().skip(1).map(cell).collect()
}

fn interpolate(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    let after = xs
        .partition_point(|&known| known < x)
        .clamp(1, xs.len() - 1);
    let share = (x - xs[after - 1]) / (xs[after] - xs[after - 1]);
    ys[after - 1] + share * (ys[after] - ys[after - 1])
}

pub fn wake(page: &mut Page) -> Result {
    let mut run = example("lwfa", &[]);
    let units = run.units;
    let um = 1e6 * units.length_si();
    let steps = run.land_on(&DISTANCES.map(|distance| distance / um))?;
    let start = Instant::now();
    let (frames, _) = frames(&run, &steps);
    let seconds = start.elapsed().as_secs_f64();

    let (xi, mut rows) = (column(0)?, Vec::new());
    let end = xi.partition_point(|&xi| xi < BACK);
    let mut figure = Figure::new("The laser wakefield against full PIC").columns(2);
    for (index, (frame, distance)) in frames.iter().zip(DISTANCES).enumerate() {
        let own_xi: Vec<f64> = frame.iter().map(|sample| um * sample.xi).collect();
        let resampled = |values: Vec<f64>| -> Vec<f64> {
            xi.iter()
                .map(|&xi| interpolate(&own_xi, &values, xi))
                .collect()
        };
        let e_z = resampled(
            frame
                .iter()
                .map(|sample| 1e-9 * units.electric_field_si() * sample.e_z.round()[0])
                .collect(),
        );
        let a = resampled(
            frame
                .iter()
                .map(|sample| sample.lasers[0].round()[0].norm())
                .collect(),
        );
        let (full_e_z, full_a) = (column(1 + 2 * index)?, column(2 + 2 * index)?);
        let peak = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        rows.push(vec![
            distance.to_string(),
            percent(peak(&a) / peak(&full_a) - 1.0),
            percent(relative_error(&e_z[..end], &full_e_z[..end])),
        ]);
        for (name, ours, full) in [("|a|", a, full_a), ("E_{z} (GV/m)", e_z, full_e_z)]
            .into_iter()
            .filter(|_| index % 4 == 0)
        {
            let panel = Lines::new("ξ (µm)", format!("{name} at {distance} µm"));
            figure = figure.panel(panel.curve("qpad", xi.clone(), ours).dashed(
                "FBPIC",
                xi.clone(),
                full,
            ));
        }
    }
    page.text(format!(
        "## Against full PIC\n\n\
         FBPIC 0.27.1 solves Maxwell's equations with the laser's cycles resolved, in a boosted frame.\n\
         [Its settings](../tests/full-pic/README.md) are with its values. Times are for one core.\n\n\
         ### A laser wake\n\n\
         The example `lwfa`, on the axis. E_z is compared ahead of ξ = {BACK} µm. FBPIC took 580 s, and this\n\
         run {seconds:.1} s."
    ));
    page.table(
        &["distance, µm", "difference in peak a", "error in E_z"],
        &rows,
    );
    page.figure(
        "full-pic-wake",
        "The pulse and its wake, early and late, from both codes",
        &figure,
    )
}

pub fn injectors(page: &mut Page) -> Result {
    let mut figure = Figure::new("Injected bunches against full PIC").columns(2);
    let mut rows = Vec::new();
    for injector in &INJECTORS {
        let (run, start) = (injector.run(), Instant::now());
        let (bunch, steps) = last_beam(&run);
        let (seconds, found) = (start.elapsed().as_secs_f64(), measure(&run, &bunch));
        let nitrogen = injector.nitrogen.replace(" cm^-3", "");
        let figures = |values: [f64; 6]| {
            values.map(|value| format!("{value:.*}", (2.0 - value.log10().floor()) as usize))
        };
        let differences =
            std::array::from_fn(|index| percent(found[index] / injector.fine[index] - 1.0));
        for (code, cells, time) in [
            ("FBPIC, coarse", figures(injector.coarse), "470".into()),
            ("FBPIC, fine", figures(injector.fine), "1100".into()),
            ("qpad", figures(found), format!("{seconds:.1}")),
            ("against fine", differences, String::new()),
        ] {
            rows.push(
                [nitrogen.clone(), code.into()]
                    .into_iter()
                    .chain(cells)
                    .chain([time])
                    .collect(),
            );
        }

        let units = run.units;
        let (pc, um) = (-1e12 * units.charge_si(), 1e6 * units.length_si());
        let distances: Vec<f64> = steps.iter().map(|step| um * step.s).collect();
        let charges: Vec<f64> = steps
            .iter()
            .map(|step| pc * step.beams[0].moments.charge())
            .collect();
        let exit = vec![distances[distances.len() - 1]];
        let energies: Vec<f64> = (0..75).map(|bin| 2.0 * f64::from(bin) + 1.0).collect();
        let mut spectrum = vec![0.0; energies.len()];
        for particle in bunch.iter() {
            if let Some(bin) = spectrum.get_mut((0.5 * ELECTRON_MEV * particle.gamma()) as usize) {
                *bin += 0.5 * pc * particle.charge;
            }
        }
        let [charge, mean, spread, ..] = injector.fine;
        let peak = charge / (spread * std::f64::consts::TAU.sqrt());
        let gaussian: Vec<f64> = energies
            .iter()
            .map(|energy| peak * (-0.5 * ((energy - mean) / spread).powi(2)).exp())
            .collect();
        figure = figure
            .panel(
                Lines::new("s (µm)", format!("charge with {nitrogen} (pC)"))
                    .curve("qpad", distances, charges)
                    .points("FBPIC, fine", exit.clone(), vec![charge])
                    .points("FBPIC, coarse", exit, vec![injector.coarse[0]]),
            )
            .panel(
                Lines::new("energy (MeV)", "spectrum (pC/MeV)")
                    .curve("qpad", energies.clone(), spectrum)
                    .dashed("Gaussian of FBPIC's moments", energies, gaussian),
            );
    }
    page.text(format!(
        "### Ionization injection\n\n\
         The example `ionization-injection`, and the same with too little nitrogen to load the wake, with no\n\
         numerical setting. These are the electrons above {CUT_MEV} MeV at the exit. The laser is polarized along x.\n\
         FBPIC is not converged: its charge still rises with resolution, and its emittance falls."
    ));
    let heads: Vec<&str> = ["N, cm⁻³", "run"]
        .into_iter()
        .chain(MEASURES.map(|(name, _)| name))
        .chain(["seconds"])
        .collect();
    page.table(&heads, &rows);
    page.figure(
        "full-pic-injectors",
        "The charge along s and the spectrum of both injectors",
        &figure,
    )
}
