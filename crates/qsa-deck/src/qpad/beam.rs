//! An entry of QPAD's `beam`.

use qsa_particles::beam::Spin;

use super::section::{Section, choice, table};
use super::{Translation, diag, least_density, particle};
use crate::error::Result;
use crate::note::Level;
use crate::syntax::{Node, Value};

const KEYS: &str = "profile_type geometry profile evolution push_type ppc num_theta random_theta npmax sort_freq den_min range1 range2 \
range3 has_spin anom_mag_moment q m gamma density quiet_start uth alpha perp_offset_x perp_offset_y gauss_center \
gauss_sigma super_gauss_center super_gauss_sigma super_gauss_order parabolic_center parabolic_radius poly_x0 \
poly_numerator1 poly_numerator2 poly_numerator3 poly_denominator1 poly_denominator2 poly_denominator3 piecewise_x1 \
piecewise_x2 piecewise_x3 piecewise_fx1 piecewise_fx2 piecewise_fx3 math_func total_num total_charge filename \
beam_center file_center length_conv_fac charge_conv_fac diag";

pub(super) fn translate(entry: &Node, name: &str, state: &mut Translation) -> Result<Node> {
    let mut beam = Section::new(entry, KEYS)?;
    beam.accept("npmax sort_freq");
    if beam.flag("random_theta", false)? {
        let message = "is ignored: only a plasma's angles can be drawn at random";
        let origin = &beam.required("random_theta")?.origin;
        state.notes.push(origin.note(Level::Warning, message));
    }
    let charge = particle(&mut beam)?;
    match beam.choice("profile_type", &["standard", "random", "file"])? {
        "standard" => {
            beam.derive("density", beam.number("density")? / charge, "density");
            beam.carry(&[("ppc", "lattice"), ("num_theta", "angles")])?;
            least_density(&mut beam, charge)?;
            distribution(&mut beam, state)?;
        }
        "random" => {
            beam.carry(&[("total_charge", "charge"), ("total_num", "particles")])?;
            if beam.number("total_charge")? < 0.0 {
                let message = "the beam's charge takes the sign of q; in QPAD a negative total_charge reverses it";
                state.notes.push(
                    beam.required("total_charge")?
                        .origin
                        .note(Level::Warning, message),
                );
            }
            distribution(&mut beam, state)?;
        }
        _ => file(&mut beam)?,
    }
    let pusher = beam.choice("push_type", &["reduced", "boris"])?;
    beam.derive(
        "pusher",
        if beam.flag("evolution", true)? {
            pusher
        } else {
            "frozen"
        },
        "push_type",
    );
    if beam.flag("has_spin", false)? {
        let anomaly = beam
            .optional("anom_mag_moment")
            .cloned()
            .unwrap_or_else(|| Node::new(Spin::ELECTRON_ANOMALY, beam.origin()));
        beam.native
            .insert("spin", table(beam.origin(), [("anomaly", anomaly)]));
    }
    diag::translate(&beam, name, diag::PARTICLES, state)?;
    beam.finish(&mut state.notes)
}

fn file(beam: &mut Section<'_>) -> Result<()> {
    beam.carry(&[("filename", "file")])?;
    let centers = [
        ("center", beam.required("beam_center")?.clone()),
        ("file_center", beam.required("file_center")?.clone()),
    ];
    let mut raw = table(beam.origin(), centers);
    for (name, native) in [
        ("length_conv_fac", "length_factor"),
        ("charge_conv_fac", "charge_factor"),
    ] {
        beam.optional(name)
            .into_iter()
            .for_each(|node| raw.insert(native, node.clone()));
    }
    beam.native.insert("raw", raw);
    Ok(())
}

fn distribution(beam: &mut Section<'_>, state: &mut Translation) -> Result<()> {
    beam.carry(&[("gamma", "gamma")])?;
    beam.carry_given(&[
        ("geometry", "geometry"),
        ("uth", "momentum_spread"),
        ("alpha", "alpha"),
        ("perp_offset_x", "offset_x"),
        ("perp_offset_y", "offset_y"),
        ("quiet_start", "quiet_start"),
    ]);
    for list in ["momentum_spread", "alpha"] {
        let entries = beam
            .native
            .get_mut(list)
            .map_or(&mut [][..], Node::items_mut);
        entries
            .iter_mut()
            .filter(|entry| matches!(entry.value, Value::Null))
            .for_each(|entry| entry.value = 0.0.into());
    }
    let shapes = [
        "uniform",
        "gaussian",
        "super-gaussian",
        "parabolic",
        "rational",
        "piecewise-linear",
        "analytic",
    ];
    let profile = beam.list("profile", 3)?;
    let mut kinds = profile
        .iter()
        .map(|node| choice(node, &shapes))
        .collect::<Result<Vec<_>>>()?;
    if kinds.contains(&"analytic") {
        beam.carry_formula(&mut state.notes)?;
        if kinds
            .iter()
            .any(|kind| !["analytic", "uniform"].contains(kind))
        {
            state.notes.push(profile[0].origin.note(
                Level::Warning,
                "\"analytic\" replaces all three profiles, so the others are ignored",
            ));
        }
        kinds.fill("uniform");
    }
    let axes = kinds
        .iter()
        .enumerate()
        .map(|(k, kind)| axis(beam, k, kind, &profile[k]))
        .collect::<Result<Vec<_>>>()?;
    let is_off_axis = |axis: &Node| {
        axis.get("center")
            .and_then(Node::number)
            .is_some_and(|center| center != 0.0)
    };
    if beam.flag("quiet_start", false)?
        && beam.choice("geometry", &["cartesian", "cylindrical"])? == "cartesian"
        && axes[..2].iter().any(is_off_axis)
    {
        let message = "mirrors the beam about its own centre, which keeps its offset; QPAD mirrors about the axis, which cancels it";
        state.notes.push(
            beam.required("quiet_start")?
                .origin
                .note(Level::Remark, message),
        );
    }
    beam.derive("axis", axes, "profile");
    Ok(())
}

fn axis(beam: &Section<'_>, k: usize, kind: &str, named_at: &Node) -> Result<Node> {
    let numbered = |name: &str| format!("{name}{}", k + 1);
    let mut axis = table(
        &named_at.origin,
        [("range", beam.required(&numbered("range"))?.clone())],
    );
    let components: &[(&str, &str)] = match kind {
        "gaussian" => &[("gauss_center", "center"), ("gauss_sigma", "sigma")],
        "super-gaussian" => &[
            ("super_gauss_center", "center"),
            ("super_gauss_sigma", "sigma"),
            ("super_gauss_order", "order"),
        ],
        "parabolic" => &[
            ("parabolic_center", "center"),
            ("parabolic_radius", "radius"),
        ],
        "rational" => &[("poly_x0", "center")],
        _ => &[],
    };
    if kind != "uniform" {
        axis.put(
            "shape",
            if kind == "piecewise-linear" {
                "table"
            } else {
                kind
            },
        );
    }
    for (name, native) in components {
        let list = beam.required(name)?;
        let short = || {
            list.origin.invalid(
                format!("has no entry for direction {}", k + 1),
                "give three entries, with null for those not used",
            )
        };
        axis.insert(native, list.items().get(k).ok_or_else(short)?.clone());
    }
    if kind == "rational" {
        axis.insert(
            "numerator",
            beam.required(&numbered("poly_numerator"))?.clone(),
        );
        axis.insert(
            "denominator",
            beam.required(&numbered("poly_denominator"))?.clone(),
        );
    } else if kind == "piecewise-linear" {
        axis.insert(
            "points",
            beam.points(&numbered("piecewise_x"), &numbered("piecewise_fx"))?,
        );
    }
    Ok(axis)
}
