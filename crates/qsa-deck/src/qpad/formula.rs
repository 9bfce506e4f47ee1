//! The two places where QPAD reads a formula otherwise than a native deck does.

use crate::formula::Formula;
use crate::note::{Level, Note};
use crate::syntax::Node;

/// The formula as a native deck writes it.
pub(super) fn translate(node: &Node, notes: &mut Vec<Note>) -> Node {
    let Some(text) = node.text() else {
        return node.clone();
    };
    // One that cannot be read stays as written, and is refused with the other values.
    let Ok(formula) = Formula::parse(node, &["x", "y", "z", "r", "s", "xi"]) else {
        return node.clone();
    };
    if formula.may_have_fractional_power() {
        notes.push(node.origin.note(
            Level::Warning,
            "QPAD cuts the exponent of ^ to an integer, and here the power is real: the results differ wherever an exponent is not whole",
        ));
    }
    Node::new(bracket_comparisons(text).as_str(), &node.origin)
}

/// In QPAD `a == b < c` is `a == (b < c)`. Other text stays as it is, since checkpoints record it.
fn bracket_comparisons(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    // For each open bracket, where the right side of its last `==` or `!=` starts in `out`, and
    // whether that side has been given a bracket.
    let mut sides: Vec<Option<(usize, bool)>> = vec![None];
    let mut rest = text;
    loop {
        let pair = ["==", "!=", "/=", "<=", ">=", "&&", "||"]
            .into_iter()
            .find(|pair| rest.starts_with(pair));
        let token = pair.unwrap_or(&rest[..rest.ceil_char_boundary(1.min(rest.len()))]);
        rest = &rest[token.len()..];
        let is_equality = ["==", "!=", "/="].contains(&token);
        let Some(side) = sides.last_mut() else {
            return text.to_owned();
        };
        if is_equality || ["&&", "||", ",", ")", ""].contains(&token) {
            if let Some((_, true)) = side.take() {
                out.push(')');
            }
        } else if let Some((start, is_bracketed @ false)) = side
            && token.starts_with(['<', '>'])
        {
            out.insert(*start, '(');
            *is_bracketed = true;
        }
        out.push_str(token);
        match token {
            "" => return out,
            "(" => sides.push(None),
            ")" => _ = sides.pop(),
            _ if is_equality => *side = Some((out.len(), false)),
            _ => {}
        }
    }
}
