//! An entry of QPAD's `species` or `neutrals`.

use qsa_particles::ionization::Element;

use super::section::{Section, choice, count, just_past, table};
use super::{Translation, diag, least_density, particle};
use crate::error::{ErrorKind, Origin, Result};
use crate::note::Level;
use crate::syntax::Node;

const KEYS: &str = "profile ppc num_theta random_theta npmax sort_freq q m density push_type smooth_order fac_clamp \
den_min uth neutralized channel_n0 channel_depth channel_r0 channel_width channel_rmin channel_rmax piecewise_s \
piecewise_fs endpoints_type start length sine_coefs math_func element ion_max diag";

pub(super) fn translate_plasma(entry: &Node, name: &str, state: &mut Translation) -> Result<Node> {
    let mut plasma = species(entry, state)?;
    plasma.carry_given(&[
        ("neutralized", "neutralized"),
        ("random_theta", "random_angles"),
        ("uth", "thermal_momentum"),
    ]);
    diag::translate(&plasma, name, diag::PARTICLES, state)?;
    plasma.finish(&mut state.notes)
}

pub(super) fn translate_gas(entry: &Node, name: &str, state: &mut Translation) -> Result<Node> {
    if !state.has_n0 {
        let origin = Origin {
            key: "simulation.n0".into(),
            ..entry.origin.clone()
        };
        return Err(origin
            .error(
                ErrorKind::MissingKey,
                "is missing or zero, and ionization depends on it",
            )
            .with_hint("give it in cm^-3"));
    }
    let mut gas = species(entry, state)?;
    let protons = gas.required("element")?;
    let element = Element::from_atomic_number(count(protons, 1)?)
        .map_err(|cause| protons.origin.invalid(cause, "give the atomic number"))?;
    gas.derive("element", element.symbol(), "element");
    if let Some(level) = gas.optional("ion_max") {
        gas.derive(
            "max_level",
            count(level, 1)?.min(element.atomic_number()),
            "ion_max",
        );
    }
    if let Some(spread) = gas.optional("uth").filter(|uth| {
        uth.items()
            .iter()
            .any(|u| u.number().is_some_and(|u| u != 0.0))
    }) {
        state.notes.push(spread.origin.note(
            Level::Warning,
            "is ignored: freed electrons are born at rest",
        ));
    }
    if state.has_lasers {
        state.notes.push(
            entry
                .origin
                .note(Level::Remark, "lasers ionize this gas; in QPAD they do not"),
        );
    }
    diag::translate(&gas, name, diag::GAS, state)?;
    gas.finish(&mut state.notes)
}

fn species<'a>(entry: &'a Node, state: &mut Translation) -> Result<Section<'a>> {
    let mut species = Section::new(entry, KEYS)?;
    species.accept("npmax sort_freq");
    let charge = particle(&mut species)?;
    let density = species.number("density")? / charge;
    species.derive("density", density, "density");
    let profile = species.leading("profile", 2, &mut state.notes)?;
    let across = choice(
        &profile[0],
        &["uniform", "parabolic-channel", "hollow-channel", "analytic"],
    )?;
    let along = choice(
        &profile[1],
        &[
            "uniform",
            "piecewise-linear",
            "cubic-spline",
            "sine-series",
            "analytic",
        ],
    )?;
    if across == "analytic" || along == "analytic" {
        species.carry_formula(&mut state.notes)?;
        if [across, along]
            .iter()
            .any(|kind| !["analytic", "uniform"].contains(kind))
        {
            state.notes.push(profile[0].origin.note(
                Level::Warning,
                "\"analytic\" replaces both profiles, so the other is ignored",
            ));
        }
    } else {
        radial(&mut species, across, density)?;
        longitudinal(&mut species, along, state)?;
    }

    let per_cell = species.leading("ppc", 2, &mut state.notes)?;
    species.native.insert("particles", per_cell[0].clone());
    let angles = count(&per_cell[1], 1)? * count(species.required("num_theta")?, 1)?;
    species.derive("angles", angles, "num_theta");
    species.carry_given(&[("smooth_order", "smoothing")]);
    least_density(&mut species, charge)?;

    let pusher = species.choice(
        "push_type",
        &["robust_pgc", "standard_pgc", "robust", "standard", "clamp"],
    )?;
    if pusher == "clamp" {
        species.accept("fac_clamp");
        let message = "nothing is clamped: fast particles take sub-steps, and those about to be trapped are removed and counted";
        state.notes.push(
            species
                .required("push_type")?
                .origin
                .note(Level::Remark, message),
        );
    }
    if state.has_lasers && !pusher.ends_with("_pgc") {
        let message = "this species feels the laser; in QPAD only the `_pgc` pushers do";
        state.notes.push(
            species
                .required("push_type")?
                .origin
                .note(Level::Remark, message),
        );
    }
    Ok(species)
}

fn radial(species: &mut Section<'_>, kind: &str, density: f64) -> Result<()> {
    if kind == "parabolic-channel" {
        species.derive(
            "density",
            density * species.number("channel_n0")?,
            "channel_n0",
        );
        let depth = Node::new(
            density * species.number("channel_depth")?,
            &species.required("channel_depth")?.origin,
        );
        let mut channel = table(
            species.origin(),
            [
                ("depth", depth),
                ("radius", species.required("channel_r0")?.clone()),
            ],
        );
        species
            .optional("channel_width")
            .into_iter()
            .for_each(|node| channel.insert("width", node.clone()));
        species.native.insert("channel", channel);
        species.carry_given(&[("channel_rmax", "outer_radius")]);
    } else if kind == "hollow-channel" {
        species.derive(
            "density",
            density * species.number("channel_depth")?,
            "channel_depth",
        );
        species.carry(&[
            ("channel_rmin", "inner_radius"),
            ("channel_rmax", "outer_radius"),
        ])?;
    }
    Ok(())
}

fn longitudinal(species: &mut Section<'_>, kind: &str, state: &mut Translation) -> Result<()> {
    if kind == "sine-series" {
        let take = |name| species.required(name).cloned();
        let series = [
            ("start", take("start")?),
            ("length", take("length")?),
            ("coefficients", take("sine_coefs")?),
        ];
        species
            .native
            .insert("sine_series", table(species.origin(), series));
    } else if kind != "uniform" {
        let points = species.points("piecewise_s", "piecewise_fs")?;
        // QPAD has no plasma at the first point itself, which shows where a step lands on it.
        let first = points
            .items()
            .first()
            .and_then(|point| point.items()[0].number().zip(point.items()[1].number()));
        if let Some((s, _)) = first
            .filter(|(s, density)| *density != 0.0 && *s >= 0.0 && (s / state.step).fract() == 0.0)
        {
            species.derive("start", just_past(s), "piecewise_s");
            let message = format!(
                "as in QPAD, the step at s = {s} meets no plasma: the profile starts just past its first point"
            );
            state.notes.push(points.origin.note(Level::Remark, message));
        }
        species.native.insert("profile", points);
        if kind == "cubic-spline" {
            spline(species)?;
        }
    }
    Ok(())
}

pub(super) fn spline(section: &mut Section<'_>) -> Result<()> {
    let ends = section.choice("endpoints_type", &["natural", "clamped", "not-a-knot"])?;
    section.derive(
        "interpolation",
        format!("qpad-{ends}").as_str(),
        "endpoints_type",
    );
    Ok(())
}
