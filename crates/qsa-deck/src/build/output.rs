//! `[output]` and `[checkpoint]`.

use std::time::Duration;

use super::Builder;
use super::choices::Choices;
use super::thinning;
use crate::error::{Result, suggest};
use crate::keys::Reader;
use crate::run::Field::*;
use crate::run::{CheckpointPolicy, Dump, Field, Format, Output, Quantity, Run, Source};
use crate::setting::Dialect;
use crate::syntax::Node;

#[rustfmt::skip]
const FIELDS: &[(&str, &[Field])] = &[
    ("E", &[Er, Ephi, Ez]), ("Er", &[Er]), ("Ephi", &[Ephi]), ("Ez", &[Ez]),
    ("B", &[Br, Bphi, Bz]), ("Br", &[Br]), ("Bphi", &[Bphi]), ("Bz", &[Bz]),
    ("J", &[Jr, Jphi, Jz]), ("Jr", &[Jr]), ("Jphi", &[Jphi]), ("Jz", &[Jz]),
    ("A", &[Ar, Aphi, Az]), ("Ar", &[Ar]), ("Aphi", &[Aphi]), ("Az", &[Az]),
    ("E_plasma", &[PlasmaEr, PlasmaEphi]), ("Er_plasma", &[PlasmaEr]), ("Ephi_plasma", &[PlasmaEphi]),
    ("B_plasma", &[PlasmaBr, PlasmaBphi, PlasmaBz]), ("Br_plasma", &[PlasmaBr]), ("Bphi_plasma", &[PlasmaBphi]), ("Bz_plasma", &[PlasmaBz]),
    ("rho", &[Rho]), ("psi", &[Psi]), ("chi", &[Chi]),
];

/// Whether a name already stands for a quantity.
pub(super) fn is_reserved(name: &str) -> bool {
    ["lasers", "beams", "densities"].contains(&name)
        || FIELDS.iter().any(|(field, _)| *field == name)
}

impl Builder<'_> {
    /// Everything but the quantities, which [`select`] adds once the run's parts have names.
    pub(super) fn output(&self, keys: &Reader<'_>) -> Result<Output> {
        let is_qpad =
            self.setting.dialect == Dialect::Qpad || keys.get::<String>("format")? == "qpad";
        Ok(Output {
            format: if is_qpad {
                Format::Qpad
            } else {
                Format::OpenPmd
            },
            dumps: Vec::new(),
            last: keys.get("last")?,
            r_max: keys.given("radius"),
            xi: keys.has("xi").then(|| keys.range("xi")).transpose()?,
            stride: keys.get("stride")?,
            whole_envelopes: None,
            also_at: None,
            slice_length: keys.given("slice_length"),
        })
    }
}

pub(super) fn select(
    output: &Reader<'_>,
    grid: &Reader<'_>,
    run: &mut Run,
    choices: &mut Choices,
) -> Result<()> {
    if run.output.xi.is_some_and(|[from, to]| {
        !(0..run.xi.slices()).any(|slice| (from..=to).contains(&run.xi.position(slice)))
    }) {
        return Err(output
            .at("xi")
            .invalid("holds no slice of the window", "make it overlap grid.xi"));
    }
    let catalogue = catalogue(run);
    let mut left_out = Vec::new();
    for keys in std::iter::once(output.clone()).chain(output.tables("also")) {
        let (given, sample) = (
            keys.given("every").or(output.given("every")),
            keys.get("sample")?,
        );
        let (every, dumps) = (
            given.unwrap_or(1),
            if given.is_some() {
                &mut run.output.dumps
            } else {
                &mut left_out
            },
        );
        for node in keys.get::<Vec<Node>>("quantities")? {
            let name = node.text().unwrap_or_default();
            let unknown = || {
                node.origin.invalid(
                    format!("there is no quantity {}", node.described()),
                    suggest(name, catalogue.iter().map(|(name, _)| name.as_str())),
                )
            };
            let (_, quantities) = catalogue
                .iter()
                .find(|(known, _)| known == name)
                .ok_or_else(unknown)?;
            for dump in quantities.iter().map(|&quantity| Dump {
                quantity,
                every,
                sample,
            }) {
                if every > 0 && !dumps.contains(&dump) {
                    dumps.push(dump);
                }
            }
        }
    }
    let is_asked_for = !run.output.dumps.is_empty();
    let may_crop = if is_asked_for {
        !grid.has("radius")
    } else {
        !left_out.is_empty()
    };
    if may_crop && !output.has("radius") {
        thinning::crop(run, choices);
    }
    if !left_out.is_empty() {
        thinning::fit(run, left_out, output, choices);
    }
    Ok(())
}

/// Every name that `quantities` takes in this run.
pub(crate) fn catalogue(run: &Run) -> Vec<(String, Vec<Quantity>)> {
    let fields = FIELDS.iter().map(|(name, fields)| {
        (
            name.to_string(),
            fields.iter().copied().map(Quantity::Field).collect(),
        )
    });
    let mut names: Vec<(String, Vec<Quantity>)> = fields.collect();
    let beams = (0..run.beams.len()).map(Source::Beam);
    let sources = (0..run.species.len())
        .map(Source::Plasma)
        .chain((0..run.gases.len()).map(Source::Gas))
        .chain(beams.clone());
    names.push((
        "lasers".into(),
        (0..run.lasers.len()).map(Quantity::Envelope).collect(),
    ));
    names.push(("beams".into(), beams.map(Quantity::Particles).collect()));
    names.push((
        "densities".into(),
        sources
            .clone()
            .map(Quantity::Density)
            .chain((0..run.gases.len()).map(Quantity::IonDensity))
            .collect(),
    ));
    for (index, laser) in run.lasers.iter().enumerate() {
        names.push((
            format!("{}.envelope", laser.name),
            vec![Quantity::Envelope(index)],
        ));
    }
    for source in sources {
        let name = run.name(source);
        names.push((format!("{name}.density"), vec![Quantity::Density(source)]));
        names.push((
            format!("{name}.particles"),
            vec![Quantity::Particles(source)],
        ));
        if let Source::Gas(index) = source {
            names.push((format!("{name}.ions"), vec![Quantity::IonDensity(index)]));
        }
    }
    names
}

pub(super) fn checkpoint(keys: &Reader<'_>) -> Result<CheckpointPolicy> {
    const CENTURY: f64 = 3.2e9;
    Ok(CheckpointPolicy {
        enabled: keys.get("enabled")?,
        every: keys.given("every"),
        wall_time: keys
            .given("wall_time")
            .map(|seconds: f64| Duration::from_secs_f64(seconds.min(CENTURY))),
        resume: keys.get("resume")?,
        resume_step: keys.given("resume_step"),
    })
}
