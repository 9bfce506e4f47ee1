//! The tree as a TOML deck.

use super::node::{Node, Value};

/// Sections become `[name]`, lists of sections `[[name]]`, and smaller tables stay inline.
pub(crate) fn to_toml(root: &Node) -> String {
    let mut out = String::new();
    write_table(&mut out, "", root);
    out
}

fn write_table(out: &mut String, path: &str, table: &Node) {
    let is_table = |node: &Node| matches!(node.value, Value::Table(_));
    let repeats = |node: &Node| node.items().first().is_some_and(is_table);
    let has_header = |node: &Node| repeats(node) || (path.is_empty() && is_table(node));
    let (sections, keys): (Vec<_>, Vec<_>) = table
        .entries()
        .iter()
        .partition(|(_, node)| has_header(node));
    for (name, node) in keys {
        out.push_str(&format!("{name} = {}\n", inline(node)));
    }
    for (name, node) in sections {
        let path = crate::error::join(path, name);
        if is_table(node) {
            out.push_str(&format!("\n[{path}]\n"));
            write_table(out, &path, node);
        }
        for item in node.items() {
            out.push_str(&format!("\n[[{path}]]\n"));
            write_table(out, &path, item);
        }
    }
}

fn inline(node: &Node) -> String {
    match &node.value {
        Value::Null => "\"auto\"".into(),
        Value::Flag(flag) => flag.to_string(),
        Value::Number(x) => number(*x),
        Value::Text(text) => toml::Value::from(text.as_str()).to_string(),
        Value::List(items) => format!(
            "[{}]",
            items.iter().map(inline).collect::<Vec<_>>().join(", ")
        ),
        Value::Table(entries) => {
            let members: Vec<_> = entries
                .iter()
                .map(|(name, node)| format!("{name} = {}", inline(node)))
                .collect();
            format!("{{ {} }}", members.join(", "))
        }
    }
}

/// The shortest spelling that reads back as the same bits.
pub(super) fn number(x: f64) -> String {
    if x == 0.0 || (1e-4..1e15).contains(&x.abs()) {
        format!("{x}")
    } else {
        format!("{x:e}")
    }
}
