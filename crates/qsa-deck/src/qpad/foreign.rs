//! Decks that look like QPAD's but are for another code, an old release or a branch.

use crate::error::{ErrorKind, Result};
use crate::note::{Level, Note};
use crate::syntax::{Node, Value};

use super::section::{Section, one_or_many};

/// Names the format, where the first missing key would say nothing useful.
pub(super) fn refuse_other_formats(root: &Node) -> Result<()> {
    let simulation = |name| root.get("simulation")?.get(name);
    let of_box = |name| simulation("box")?.get(name);
    let numbered_profile = [
        ("beam", "nbeams"),
        ("species", "nspecies"),
        ("neutrals", "nneutrals"),
    ]
    .into_iter()
    .filter(|(_, counter)| simulation(counter).and_then(Node::number) != Some(0.0))
    .filter_map(|(list, _)| one_or_many(root.get(list)?).first()?.get("profile"))
    .find(|profile| profile.number().is_some());
    let quickpic = simulation("indx").or(of_box("x"));
    let development = simulation("dz").or(of_box("xi"));
    let (node, message, hint) = if let Some(node) =
        quickpic.filter(|_| simulation("grid").is_none())
    {
        (
            node,
            "this is a QuickPIC deck, which qpad does not read",
            "QPAD's decks have a cylindrical `grid` and `box`; `qpad example` lists native ones to start from",
        )
    } else if let Some(node) = numbered_profile {
        (
            node,
            "this is the format of QPAD 1.4 or earlier, which numbers its profiles",
            "name them, as in [\"uniform\", \"uniform\"], and give the keys of QPAD's current manual",
        )
    } else if let Some(node) = development.filter(|_| simulation("dt").and(of_box("z")).is_none()) {
        (
            node,
            "this is the format of QPAD's `dev` branch",
            "rename `length`, `dz` and `box.xi` to `time`, `dt` and `box.z`. That branch's `chirp_coefs` start with a constant, which belongs in `k0`",
        )
    } else {
        return Ok(());
    };
    Err(node
        .origin
        .error(ErrorKind::Unsupported, message)
        .with_hint(hint))
}

/// Refuses a list that the deck puts to use but only a branch of QPAD has, since the run would
/// lack a whole species.
pub(super) fn refuse_other_lists(
    deck: &Section<'_>,
    simulation: &Section<'_>,
    notes: &mut Vec<Note>,
) -> Result<()> {
    for (name, list) in deck.unknown() {
        let counters = [format!("n{name}"), format!("n{name}s")];
        let counter = counters
            .iter()
            .filter(|counter| !simulation.knows(counter))
            .find_map(|counter| simulation.optional(counter)?.number());
        let is_empty = matches!(&list.value, Value::List(entries) if entries.is_empty());
        if counter.is_none() && name != "neutral2s" {
            continue;
        }
        if counter != Some(0.0) && !is_empty {
            let message = format!("`{name}` belongs to a branch of QPAD, and is not supported");
            return Err(list.origin.error(ErrorKind::Unsupported, message).with_hint(
                "give a gas under \"neutrals\", whose ions do not move, and a plasma under \"species\"",
            ));
        }
        deck.accept(name);
        notes.push(
            list.origin
                .note(Level::Remark, "has no entry in use, and is left out"),
        );
    }
    Ok(())
}
