//! An entry of QPAD's `laser`.

use super::section::{Section, choice, table};
use super::{Translation, diag, formula};
use crate::error::{ErrorKind, Result};
use crate::note::Level;
use crate::syntax::Node;

const KEYS: &str = "profile iteration k0 a0 w0 focal_distance lon_center chirp_coefs t_rise t_flat t_fall radial_index \
phi_index piecewise_t piecewise_ft endpoints_type a0_math_func s0_math_func w0_math_func pulselet_math_func \
pulselet_range pulselet_delay pulselet_offset if_norm_a0 r_norm xi_norm z_norm mode_norm diag";

pub(super) fn translate(entry: &Node, name: &str, state: &mut Translation) -> Result<Node> {
    state.has_lasers = true;
    let mut laser = Section::new(entry, KEYS)?;
    let profile = laser.list("profile", 2)?;
    laser.carry(&[("k0", "k0")])?;
    match choice(
        &profile[0],
        &["gaussian", "laguerre", "astrl_analytic", "astrl_discrete"],
    )? {
        kind @ ("gaussian" | "laguerre") => {
            laser.carry(&[("a0", "a0"), ("w0", "waist")])?;
            laser.carry_given(&[("focal_distance", "focus"), ("lon_center", "center")]);
            if kind == "laguerre" {
                laser.carry(&[
                    ("radial_index", "radial_index"),
                    ("phi_index", "azimuthal_index"),
                ])?;
                laser.derive("normalization", "coefficient", "profile");
                if laser.number("phi_index")? <= 0.0 {
                    let message = "the whole mode is loaded; QPAD loads nothing below 0, and only the real part for 0";
                    state.notes.push(
                        laser
                            .required("phi_index")?
                            .origin
                            .note(Level::Remark, message),
                    );
                }
            }
        }
        kind => {
            let astrl = astrl(&laser, kind == "astrl_discrete", state)?;
            laser.native.insert("astrl", astrl);
        }
    }
    let shapes = [
        "sin2",
        "polynomial",
        "const",
        "piecewise_linear",
        "cubic_spline",
        "astrl_analytic",
    ];
    match choice(&profile[1], &shapes)? {
        shape @ ("sin2" | "polynomial") => {
            laser.derive("shape", shape, "profile");
            laser.carry(&[("t_rise", "rise"), ("t_fall", "fall")])?;
            laser.carry_given(&[("t_flat", "flat")]);
        }
        shape @ ("piecewise_linear" | "cubic_spline") => {
            laser.derive("shape", "table", "profile");
            let points = laser.points("piecewise_t", "piecewise_ft")?;
            laser.native.insert("points", points);
            if shape == "cubic_spline" {
                super::species::spline(&mut laser)?;
            }
        }
        _ => laser.derive("shape", "constant", "profile"),
    }
    laser.carry_given(&[("chirp_coefs", "chirp"), ("iteration", "iterations")]);
    laser.derive("derivative", "backward", "iteration");
    diag::translate(&laser, name, diag::LASER, state)?;
    laser.finish(&mut state.notes)
}

fn astrl(laser: &Section<'_>, is_discrete: bool, state: &mut Translation) -> Result<Node> {
    let mut take = |name: &str| {
        laser.required(name).map(|node| {
            if name.ends_with("math_func") {
                formula::translate(node, &mut state.notes)
            } else {
                node.clone()
            }
        })
    };
    let mut astrl = table(
        laser.origin(),
        [
            ("a0", take("a0_math_func")?),
            ("waist", take("w0_math_func")?),
            ("focus", take("s0_math_func")?),
        ],
    );
    if !is_discrete {
        return Ok(astrl);
    }
    for (name, native) in [
        ("pulselet_math_func", "pulselet"),
        ("pulselet_delay", "delay"),
        ("pulselet_range", "range"),
    ] {
        astrl.insert(native, take(name)?);
    }
    laser
        .optional("pulselet_offset")
        .into_iter()
        .for_each(|node| astrl.insert("offset", node.clone()));
    if laser.flag("if_norm_a0", false)? {
        if let Some(mode) = laser
            .optional("mode_norm")
            .filter(|mode| mode.number() != Some(0.0))
        {
            let error = mode.origin.error(
                ErrorKind::Unsupported,
                "cannot normalize by a harmonic in which the pulse is zero",
            );
            return Err(error.with_hint("an ASTRL pulse is round: use 0"));
        }
        let point = [
            ("a0", take("a0")?),
            ("r", take("r_norm")?),
            ("xi", take("xi_norm")?),
            ("s", take("z_norm")?),
        ];
        astrl.insert(
            "scale_to",
            table(&laser.required("if_norm_a0")?.origin, point),
        );
    }
    Ok(astrl)
}
