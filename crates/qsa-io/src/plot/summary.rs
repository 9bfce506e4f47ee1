//! `summary.png`.

use ndarray::{Array1, Array2, s};

use super::axis::Span;
use super::figure::{Figure, Panel};
use super::label::{Units, moment};
use super::lines::Lines;
use super::map::{Layer, Map, Palette};
use super::snapshot::{BEAM, ELECTRONS, LASERS, PROJECTED_BEAM, SPECTRUM, Snapshot};
use crate::error::Result;
use crate::history::{History, Measure};
use crate::run_info::RunInfo;
use crate::saved::SavedRun;
use crate::scales::{Dimension, Scales};
use crate::table::Table;

/// A beam is averaged over this share of the radius: nearer the axis it is noisy, and thinner than a pixel.
const NARROWEST_BEAM: f64 = 0.007;

/// A panel of the histories: its label, and its measures with the tags of their curves.
type Topic = (&'static str, &'static [(Measure, &'static str)]);

const LASER_TOPICS: [Topic; 3] = [
    ("peak |a|", &[(Measure::A0, "")]),
    ("spot size", &[(Measure::Spot, "")]),
    ("laser energy", &[(Measure::LaserEnergy, "")]),
];
const WAKE_TOPIC: Topic = ("peak |E_{z}|", &[(Measure::PeakEz, "")]);
const CHARGE_TOPIC: Topic = ("charge", &[(Measure::Charge, "")]);
const BEAM_TOPICS: [Topic; 6] = [
    ("beam energy", &[(Measure::Energy, "")]),
    ("relative spread", &[(Measure::Spread, "")]),
    (
        "emittance",
        &[(Measure::EmittanceX, "x"), (Measure::EmittanceY, "y")],
    ),
    ("rms size", &[(Measure::SizeX, "x"), (Measure::SizeY, "y")]),
    CHARGE_TOPIC,
    (
        "centroid",
        &[(Measure::CentroidX, "x"), (Measure::CentroidY, "y")],
    ),
];

pub(super) fn draw(run: &SavedRun, step: Option<usize>, units: Units) -> Result<Figure> {
    let history = History::of_run(run.dir()).read()?;
    let kept = if step.is_none() {
        Snapshot::load(run.dir())?
    } else {
        None
    };
    let snapshot = match kept {
        None => (step.or_else(|| Snapshot::steps(run).pop()))
            .map(|step| Snapshot::from_output(run, step))
            .transpose()?,
        kept => kept,
    };
    let has_wake = snapshot
        .as_ref()
        .is_some_and(|shot| !(shot.planes.is_empty() && shot.axial_field.is_empty()));
    if !has_wake && history.rows().is_empty() {
        return Err(run.lacks("the run has not yet saved anything to draw".into()));
    }
    Ok(summary(snapshot, &history, run.info(), run.scales(), units))
}

/// The picture of a whole run: its verdict, its wake, and what changes in its history.
pub fn summary(
    snapshot: Option<Snapshot>,
    history: &Table,
    info: Option<&RunInfo>,
    scales: Option<Scales>,
    units: Units,
) -> Figure {
    let mut figure = Figure::new(
        snapshot
            .as_ref()
            .map_or_else(|| "History".into(), |shot| moment(shot.step, shot.s, units)),
    );
    if let Some(info) = info
        && let Some(verdict) = info.verdict()
    {
        figure = figure.note(&verdict, !info.doubts.is_empty());
    }
    let spectra = snapshot.as_ref().and_then(|shot| spectra(shot, units));
    for (height, panel) in snapshot
        .map(|snapshot| wake_panels(snapshot, units))
        .unwrap_or_default()
    {
        figure = figure.row(height, vec![panel]);
    }
    let mut panels = scales
        .map(|scales| history_panels(history, &injected(history, info, scales), scales, units))
        .unwrap_or_default();
    // Two rows of four at most.
    panels.truncate(8 - usize::from(spectra.is_some()));
    panels.extend(spectra);
    let columns = if panels.len() > 6 || panels.len() == 4 {
        4
    } else {
        panels.len().min(3)
    };
    panels
        .into_iter()
        .fold(figure.columns(columns), Figure::panel)
}

/// The beams that gases have put charge in.
fn injected(history: &Table, info: Option<&RunInfo>, scales: Scales) -> Vec<String> {
    let gases = info.and_then(|info| info.deck["gas"].as_array());
    let is_fed = |beam: &str| (gases.into_iter().flatten()).any(|gas| gas["injects"] == beam);
    let charges = Measure::Charge.series(history, scales).into_iter();
    charges
        .filter(|(beam, charges)| is_fed(beam) && charges.iter().any(|charge| charge.abs() > 0.0))
        .map(|(beam, _)| beam)
        .collect()
}

/// The spectra of the injected beams, if there are any.
fn spectra(snapshot: &Snapshot, units: Units) -> Option<Lines> {
    let spectra: Vec<_> = snapshot
        .planes
        .iter()
        .filter_map(|(name, rows)| Some((name.strip_prefix(SPECTRUM)?, rows)))
        .collect();
    let empty = Lines::new(
        units.label("energy", Dimension::ParticleEnergy),
        units.label("charge in each mc²", Dimension::Charge),
    );
    let lines = spectra.iter().fold(empty, |lines, (name, rows)| {
        let [energies, charges] = [0, 1].map(|row| {
            rows.row(row)
                .iter()
                .map(|&value| f64::from(value))
                .collect::<Vec<_>>()
        });
        lines.curve(
            if spectra.len() > 1 { *name } else { "" },
            energies,
            charges,
        )
    });
    (!spectra.is_empty()).then_some(lines)
}

fn wake_panels(mut snapshot: Snapshot, units: Units) -> Vec<(usize, Panel)> {
    let axis = snapshot.axis();
    let mut take = |name: &str| {
        let index = snapshot.planes.iter().position(|plane| plane.0 == name)?;
        Some::<Array2<f32>>(snapshot.planes.swap_remove(index).1.reversed_axes())
    };
    let mut layers = Vec::new();
    for (name, label, palette) in [
        (ELECTRONS, "n_{e}/n_{0}".into(), Palette::Blue),
        (
            "rho",
            units.label("ρ", Dimension::ChargeDensity),
            Palette::Diverging,
        ),
        (
            "Ez",
            units.label("E_{z}", Dimension::ElectricField),
            Palette::Diverging,
        ),
        (
            "psi",
            units.label("ψ", Dimension::Potential),
            Palette::Diverging,
        ),
    ] {
        if let Some(values) = take(name) {
            let in_front = values.get((axis, 0)).map(|&value| f64::from(value));
            let mut layer = Layer::new(label, palette, values).without_spikes();
            if name == ELECTRONS {
                // A sheath is far denser than the plasma around it, which should still have a colour.
                let usual = layer.typical_size(50).unwrap_or(f64::INFINITY);
                let body = in_front
                    .filter(|density| *density > 0.05 * usual)
                    .unwrap_or(usual);
                layer.span = Span(layer.span.0.max(0.0), layer.span.1.min(3.0 * body));
            }
            layers.push(layer);
        }
    }
    let has_plasma = !layers.is_empty();
    let laser_palette = if layers.is_empty() {
        Palette::Heat
    } else {
        Palette::RedGlow
    };
    layers.extend(take(LASERS).map(|values| Layer::new("laser |a|".into(), laser_palette, values)));
    layers.extend(beam_layer(snapshot.planes, &snapshot.xs));

    let xi_label = units.label("ξ = ct − z", Dimension::Length);
    let has_layers = !layers.is_empty();
    let map = Map::layered(
        [xi_label.clone(), units.label("x", Dimension::Length)],
        [snapshot.xis.clone(), snapshot.xs],
        layers,
    );
    let map = if axis == 0 { map.mirrored() } else { map }.near_axis(None);
    let has_wake = !snapshot.axial_field.is_empty()
        && (has_plasma || snapshot.axial_field.iter().any(|field| field.abs() > 0.0));
    let mut line = Lines::new(
        xi_label,
        units.label("E_{z} on axis", Dimension::ElectricField),
    )
    .curve("", snapshot.xis, snapshot.axial_field);
    line.right_margin = map.right_margin();
    [
        has_layers.then(|| (500, map.into())),
        has_wake.then(|| (290, line.into())),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// One beam's density, or several beams' each over its own peak, so that none hides another.
fn beam_layer(mut planes: Vec<(String, Array2<f32>)>, xs: &[f64]) -> Option<Layer> {
    planes.retain(|plane| plane.0.starts_with(BEAM));
    let is_absolute = matches!(&planes[..], [(name, _)] if !name.starts_with(PROJECTED_BEAM));
    let visible = NARROWEST_BEAM * xs.last()?;
    let near_axis = xs.partition_point(|x| *x < -visible)..xs.partition_point(|x| *x <= visible);
    // The area of the half ring that each point stands for.
    let edge = |index: usize| xs[index.max(1) - 1].midpoint(xs[index.min(xs.len() - 1)]);
    let areas: Array1<f32> = near_axis
        .clone()
        .map(|index| {
            (edge(index + 1) * edge(index + 1).abs() - edge(index) * edge(index).abs()) as f32
        })
        .collect();
    let shown = planes.into_iter().map(|(_, mut plane)| {
        for mut slice in plane
            .rows_mut()
            .into_iter()
            .filter(|slice| slice.len() == xs.len())
        {
            let mut core = slice.slice_mut(s![near_axis.clone()]);
            let mean = core.dot(&areas) / areas.sum();
            core.fill(mean);
        }
        let peak = plane.fold(f32::MIN_POSITIVE, |peak, &value| peak.max(value));
        if is_absolute { plane } else { plane / peak }
    });
    let all = shown.reduce(|mut all, plane| {
        all.iter_mut()
            .zip(plane)
            .for_each(|(all, value)| *all = all.max(value));
        all
    })?;
    let label = if is_absolute {
        "beam |ρ|/en_{0}"
    } else {
        "beams / own peak"
    };
    Some(Layer::new(label.into(), Palette::GreenGlow, all.reversed_axes()).without_spikes())
}

/// Where beams are `injected`, the others are left out: a driver's scale would hide them.
fn history_panels(
    history: &Table,
    injected: &[String],
    scales: Scales,
    units: Units,
) -> Vec<Lines> {
    let Some(distances) = history.column("s") else {
        return Vec::new();
    };
    let panel = |&(title, measures): &Topic| {
        let mut lines = Lines::new(
            units.label("s", Dimension::Length),
            units.label(title, measures[0].0.column().1),
        );
        let mut changes = false;
        for (measure, tag) in measures {
            let mut series = measure.series(history, scales);
            // Lasers have centroids too.
            let is_laser = |owner: &str| history.column(&format!("{owner}_a0")).is_some();
            series.retain(|(owner, _)| tag.is_empty() || !is_laser(owner));
            if series.iter().any(|(owner, _)| injected.contains(owner)) {
                series.retain(|(owner, _)| injected.contains(owner));
            }
            let several = series.len() > 1;
            for (owner, values) in series {
                let span = Span::of(values.iter().copied());
                changes |= span.1 - span.0 > 1e-9 * span.size().max(1.0);
                // Several beams are told apart by colour, and their y by dashes.
                let name = if several { owner } else { (*tag).to_owned() };
                lines = if *tag == "y" {
                    lines.dashed(name, distances.clone(), values)
                } else {
                    lines.curve(name, distances.clone(), values)
                };
            }
        }
        changes.then_some(lines)
    };
    // Only what changes. Where a gas injects, its bunch's charge comes before the wake and the spot.
    let [a0, _, energy] = &LASER_TOPICS;
    let topics: Vec<&Topic> = if !injected.is_empty() {
        [a0, energy, &CHARGE_TOPIC]
            .into_iter()
            .chain(&BEAM_TOPICS[..4])
            .chain([&WAKE_TOPIC])
            .collect()
    } else {
        LASER_TOPICS
            .iter()
            .chain([&WAKE_TOPIC])
            .chain(&BEAM_TOPICS)
            .collect()
    };
    topics.into_iter().filter_map(panel).collect()
}
