//! Translates QPAD's `qpinput.json` into a native deck. Each value keeps its key and line, so
//! that later faults are reported in QPAD's terms.

mod beam;
mod diag;
mod foreign;
mod formula;
mod laser;
mod loose;
mod section;
mod species;

use section::{Section, count, number, one_or_many, table};

use crate::error::{ErrorKind, Result};
use crate::keys::PARTICLES;
use crate::limits;
use crate::note::{Level, Note};
use crate::syntax::Node;

const SIMULATION: &str = "algorithm nodes grid box field_boundary max_mode interpolation n0 time dt nbeams nspecies \
nneutrals nlasers dump_restart ndump_restart read_restart restart_timestep iter_max iter_reltol iter_abstol verbose \
relax_fac if_timing random_seed shortcuts";

const MOST_PASSES: f64 = 1000.0;

/// What the sections add to as they are translated.
#[derive(Default)]
struct Translation {
    notes: Vec<Note>,
    /// The entries of `[[output.also]]`.
    selections: Vec<Node>,
    step: f64,
    has_lasers: bool,
    has_n0: bool,
}

type Translator = fn(&Node, &str, &mut Translation) -> Result<Node>;

pub(crate) fn translate(root: &Node) -> Result<(Node, Vec<Note>)> {
    let mut root = root.clone();
    loose::respell("", &mut root);
    foreign::refuse_other_formats(&root)?;
    let mut deck = Section::new(&root, "simulation beam species neutrals laser field")?;
    let mut simulation = Section::new(deck.required("simulation")?, SIMULATION)?;
    let mut state = Translation::default();
    foreign::refuse_other_lists(&deck, &simulation, &mut state.notes)?;
    refuse_unsupported(&simulation)?;
    path(&mut simulation, &mut state)?;
    deck.native
        .insert("simulation", Node::table(simulation.origin()));
    deck.native
        .insert("grid", grid(&simulation, &mut state.notes)?);

    let lists: [(&str, &str, &str, Translator); 4] = [
        ("laser", "nlasers", "laser", laser::translate),
        ("species", "nspecies", "plasma", species::translate_plasma),
        ("neutrals", "nneutrals", "gas", species::translate_gas),
        ("beam", "nbeams", "beam", beam::translate),
    ];
    for (list, counter, native, translator) in lists {
        let entries = used_entries(&deck, list, simulation.optional(counter), &mut state.notes)?;
        let each = entries
            .iter()
            .zip(1..)
            .map(|(entry, n)| translator(entry, &format!("{native}{n}"), &mut state));
        let entries: Vec<Node> = each.collect::<Result<_>>()?;
        if !entries.is_empty() {
            deck.derive(native, entries, list);
        }
    }
    if let Some(field) = deck.optional("field") {
        diag::fields(field, &mut state)?;
    }

    let origin = simulation.origin();
    deck.native
        .insert("solver", solver(&simulation, &mut state.notes));
    let mut output = table(
        origin,
        [
            ("quantities", Node::new(Vec::new(), origin)),
            ("last", Node::new(false, origin)),
        ],
    );
    output.put("also", diag::merged(state.selections));
    deck.native.insert("output", output);
    deck.native.insert("checkpoint", checkpoint(&simulation)?);
    deck.native
        .insert("simulation", simulation.finish(&mut state.notes)?);
    Ok((deck.finish(&mut state.notes)?, state.notes))
}

fn refuse_unsupported(simulation: &Section<'_>) -> Result<()> {
    simulation.accept("verbose relax_fac if_timing");
    for (name, only) in [
        ("algorithm", "standard"),
        ("field_boundary", "open"),
        ("interpolation", "linear"),
    ] {
        if let Some(node) = simulation
            .optional(name)
            .filter(|node| node.text() != Some(only))
        {
            let error = node.origin.error(
                ErrorKind::Unsupported,
                format!("{} is not supported", node.described()),
            );
            return Err(error.with_hint(format!("the only {name} is \"{only}\"")));
        }
    }
    Ok(())
}

fn path(simulation: &mut Section<'_>, state: &mut Translation) -> Result<()> {
    if let Some(n0) = simulation.optional("n0") {
        let density = number(n0)?;
        state.has_n0 = density > 0.0;
        if state.has_n0 {
            simulation.derive("density", format!("{density:e} cm^-3").as_str(), "n0");
        } else {
            let message = "sets no scale, so values in SI are those for 1e18 cm^-3";
            state.notes.push(n0.origin.note(Level::Remark, message));
        }
    }
    let (time, step) = (simulation.number("time")?, simulation.number("dt")?);
    state.step = step;
    // A step that is not positive is refused with the other values.
    let length = if step > 0.0 && time > 0.0 {
        (time / step).floor() * step
    } else {
        time
    };
    simulation.derive("length", length, "time");
    simulation.derive("step", step, "dt");
    simulation.carry_given(&[("random_seed", "seed"), ("nodes", "nodes")]);
    // A negative seed is as fixed as any other, and its 32 bits tell it from them.
    if let Some(seed) = simulation.native.get_mut("seed")
        && let Some(negative) = seed.number().filter(|seed| *seed < 0.0)
    {
        seed.value = (negative + 2f64.powi(32)).into();
    }
    Ok(())
}

fn grid(simulation: &Section<'_>, notes: &mut Vec<Note>) -> Result<Node> {
    let mut extent = Section::new(simulation.required("box")?, "r z")?;
    let radii = extent.list("r", 2)?;
    if number(&radii[0])? != 0.0 {
        return Err(radii[0]
            .origin
            .invalid("must be 0", "the box starts on the axis"));
    }
    extent.native.insert("radius", radii[1].clone());
    extent.carry(&[("z", "xi")])?;
    extent
        .native
        .insert("cells", simulation.required("grid")?.clone());
    extent
        .native
        .insert("max_mode", simulation.required("max_mode")?.clone());
    extent.finish(notes)
}

fn solver(simulation: &Section<'_>, notes: &mut Vec<Note>) -> Node {
    let origin = simulation.origin();
    let mut solver = table(origin, [("chi", Node::new("lagged", origin))]);
    for (name, native) in [
        ("iter_max", "passes"),
        ("iter_reltol", "relative_tolerance"),
        ("iter_abstol", "absolute_tolerance"),
        ("shortcuts", "shortcuts"),
    ] {
        if let Some(node) = simulation.optional(name) {
            solver.insert(native, node.clone());
        }
    }
    if let Some(node) = solver.get_mut("passes")
        && let Some(asked) = node.number().filter(|n| !(1.0..=MOST_PASSES).contains(n))
    {
        let passes = asked.clamp(1.0, MOST_PASSES);
        node.value = passes.into();
        let message =
            format!("is taken as {passes}: the corrector makes from 1 to {MOST_PASSES} passes");
        notes.push(node.origin.note(Level::Remark, message));
    }
    solver
}

fn checkpoint(simulation: &Section<'_>) -> Result<Node> {
    let mut checkpoint = Node::table(simulation.origin());
    let period = simulation
        .optional("ndump_restart")
        .filter(|node| node.number() != Some(0.0));
    let step = simulation.optional("restart_timestep");
    for (switch, native, (name, value)) in [
        ("dump_restart", "enabled", ("every", period)),
        ("read_restart", "resume", ("resume_step", step)),
    ] {
        let is_on = simulation.flag(switch, false)?;
        checkpoint.put(native, is_on);
        value
            .filter(|_| is_on)
            .into_iter()
            .for_each(|node| checkpoint.insert(name, node.clone()));
    }
    Ok(checkpoint)
}

/// The entries of a list that its counter in `simulation` puts to use.
fn used_entries<'a>(
    deck: &Section<'a>,
    list: &str,
    counter: Option<&Node>,
    notes: &mut Vec<Note>,
) -> Result<&'a [Node]> {
    let wanted = counter.map(|node| count(node, 0)).transpose()?;
    let node = if wanted.is_some_and(|n| n > 0) {
        Some(deck.required(list)?)
    } else {
        deck.optional(list)
    };
    let Some(node) = node else { return Ok(&[]) };
    let entries = one_or_many(node);
    let used = wanted.unwrap_or(entries.len());
    let origin = &counter.unwrap_or(node).origin;
    if used > entries.len() {
        return Err(origin.invalid(
            format!("is {used}, but \"{list}\" holds {}", entries.len()),
            "lower it, or add entries",
        ));
    }
    if used > limits::ENTRIES {
        let message = format!("is past the limit of {} entries", limits::ENTRIES);
        return Err(origin
            .error(ErrorKind::TooLarge, message)
            .with_hint("merge or remove some"));
    }
    if used < entries.len() {
        notes.push(origin.note(
            Level::Remark,
            format!(
                "is {used}, so the other {} of \"{list}\" is left out",
                entries.len() - used
            ),
        ));
    }
    Ok(&entries[..used])
}

/// Carries `q` and `m` over, and returns |q|. QPAD's densities are of charge, ours of particles.
fn particle(section: &mut Section<'_>) -> Result<f64> {
    let (charge, mass) = (section.number("q")?, section.number("m")?);
    if charge == 0.0 {
        return Err(section
            .required("q")?
            .origin
            .invalid("must not be zero", "an electron has q = -1"));
    }
    let by_value = table(
        section.origin(),
        [
            ("charge", section.required("q")?.clone()),
            ("mass", section.required("m")?.clone()),
        ],
    );
    let named = PARTICLES
        .iter()
        .find(|(_, q, m, _)| (*q, *m) == (charge, mass));
    section.derive(
        "particle",
        named.map_or(by_value.value, |(name, ..)| (*name).into()),
        "q",
    );
    Ok(charge.abs())
}

/// Carries `den_min` over as a number density.
fn least_density(section: &mut Section<'_>, charge: f64) -> Result<()> {
    if let Some(node) = section.optional("den_min") {
        section.derive("min_density", number(node)? / charge, "den_min");
    }
    Ok(())
}
