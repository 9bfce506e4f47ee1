//! The line that names a table's columns.

use super::cells::{Separator, filled_width, is_numeric, unquoted};
use super::units::{COLUMNS, name_and_unit};
use super::{Axis, Line};
use crate::syntax::Node;

const DENSITIES: [&str; 8] = ["n", "ne", "np", "ni", "nn", "rho", "dens", "density"];
const POSITIONS: [&str; 3] = ["pos", "position", "distance"];
const ALONG: [&str; 2] = ["s", "z"];
/// Words that make a line a title, as in "n vs z".
const PROSE: [&str; 8] = [
    "vs", "vs.", "versus", "against", "along", "and", "of", "the",
];
const ACROSS: [&str; 2] = ["r", "radius"];

/// A line whose headings include a position and a density.
pub(super) struct Header<'a> {
    pub line: &'a Line<'a>,
    pub separator: Separator,
    pub headings: Vec<&'a str>,
    /// The columns that could be the position, and the density. Neither list is empty.
    pub candidates: [Vec<usize>; 2],
}

impl<'a> Header<'a> {
    /// `picked` is the deck's own names or numbers for the two columns.
    pub fn read(line: &'a Line<'a>, axis: Axis, picked: Option<&Node>) -> Option<Self> {
        let (separator, headings) = headings(line.content);
        let is_prose = headings
            .iter()
            .any(|word| PROSE.contains(&&*word.to_lowercase()));
        if is_prose || headings.iter().filter(|cell| is_numeric(cell)).count() > 1 {
            return None;
        }
        let candidates = [0, 1].map(|role| match picked {
            Some(picked) => called(&headings, &picked.items()[role], role),
            None => likely(&headings, axis, role),
        });
        let is_header = candidates[0].first()? != candidates[1].first()?;
        is_header.then_some(Self {
            line,
            separator,
            headings,
            candidates,
        })
    }

    pub fn columns(&self) -> [usize; 2] {
        [self.candidates[0][0], self.candidates[1][0]]
    }

    pub fn has_two_headings(&self) -> bool {
        self.headings.iter().filter(|text| !text.is_empty()).count() == 2
    }

    /// Whether it is only a row of units.
    pub fn is_nameless(&self) -> bool {
        (0..2).any(|role| name(self.headings[self.columns()[role]], role).is_empty())
    }
}

/// The columns that the deck means by a name or by a number from 1.
fn called(headings: &[&str], pick: &Node, role: usize) -> Vec<usize> {
    if let Some(number) = pick.number() {
        return Vec::from_iter(Some(number as usize - 1).filter(|at| *at < headings.len()));
    }
    let wanted = pick.text().unwrap_or_default();
    let whole = matching(headings, |heading| words(heading) == words(wanted));
    if whole.is_empty() {
        matching(headings, |heading| name(heading, role) == words(wanted))
    } else {
        whole
    }
}

/// The columns that best fit a role. A name alone and a unit alone count the same, so that a
/// table which has both is called unclear.
fn likely(headings: &[&str], axis: Axis, role: usize) -> Vec<usize> {
    let (usual, unusual) = match (role, axis) {
        (0, Axis::Along) => ([&POSITIONS[..], &ALONG].concat(), &["x", "r", "radius"][..]),
        (0, Axis::Across) => ([&POSITIONS[..], &ACROSS].concat(), &["x", "s", "z"][..]),
        _ => (DENSITIES.to_vec(), &[][..]),
    };
    let is_named = |heading: &str| {
        let words = name(heading, role);
        // As in "electron density", but not "delta z".
        let noun = words.last().filter(|word| word.len() > 5);
        let is_usual = |word: &String| usual.contains(&word.as_str());
        is_usual(&words.concat()) || noun.is_some_and(is_usual)
    };
    let has_unit = |heading: &str| matches!(name_and_unit(heading, COLUMNS[role]).1, Ok(Some(_)));
    // Among more columns, `n_err` need not be the density.
    let starts_so = |heading: &str| {
        let words = name(heading, role);
        let first = words.first().map_or("", String::as_str);
        (usual.contains(&first) || unusual.contains(&first))
            && (words.len() == 1 || headings.len() == 2)
    };
    [
        matching(headings, |heading| is_named(heading) && has_unit(heading)),
        matching(headings, |heading| is_named(heading) || has_unit(heading)),
        matching(headings, starts_so),
    ]
    .into_iter()
    .find(|columns| !columns.is_empty())
    .unwrap_or_default()
}

fn matching(headings: &[&str], test: impl Fn(&str) -> bool) -> Vec<usize> {
    (0..headings.len())
        .filter(|at| test(headings[*at]))
        .collect()
}

fn name(heading: &str, role: usize) -> Vec<String> {
    let name = name_and_unit(heading, COLUMNS[role]).0;
    let mut words = words(name.split('/').next().unwrap_or_default());
    words.pop_if(|word| word == "in");
    words
}

fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// The headings of a line, up to the last that is not empty. The line may be a comment.
pub(super) fn headings(line: &str) -> (Separator, Vec<&str>) {
    let line = line
        .trim_start_matches(' ')
        .trim_start_matches(['#', '!', '%', '/']);
    // A heading may hold a comma inside its brackets or quotes.
    let (mut depth, mut quoted) = (0, false);
    let mut is_outside = |c: char| {
        quoted ^= c == '"';
        depth += i32::from("[(".contains(c)) - i32::from("])".contains(c));
        !quoted && depth <= 0
    };
    let outside: Vec<_> = line
        .char_indices()
        .filter(|(_, c)| is_outside(*c))
        .collect();
    let mark = [';', '|', '\t', ',']
        .into_iter()
        .filter(|mark| *mark != '\t' || (line.trim().contains('\t') && !line.contains(",\t")))
        .find(|mark| outside.iter().any(|(_, c)| c == mark));
    let separator = mark.map_or(Separator::Spaces, Separator::Mark);
    let cuts = outside.iter().filter(|(_, c)| separator.is(*c));
    let mut spans: Vec<(usize, usize)> = Vec::new();
    let mut start = 0;
    for (end, cut) in cuts.copied().chain([(line.len(), ' ')]) {
        let piece = &line[start..end];
        match spans.last_mut() {
            _ if mark.is_none() && piece.is_empty() => {}
            Some(last) if mark.is_none() && continues(&line[last.0..last.1], piece) => last.1 = end,
            _ => spans.push((start, end)),
        }
        start = end + cut.len_utf8();
    }
    let mut headings: Vec<_> = spans.iter().map(|&(a, b)| unquoted(&line[a..b])).collect();
    headings.truncate(filled_width(&headings));
    // Tabs that only line the columns up say nothing of their number.
    if mark == Some('\t') && line.trim().contains("\t\t") {
        headings.retain(|heading| !heading.is_empty());
        return (Separator::Spaces, headings);
    }
    (separator, headings)
}

/// Whether, between spaces, `word` is the unit of the heading before it.
fn continues(heading: &str, word: &str) -> bool {
    let is_unit = |text| {
        let is_bare = |(name, unit): (&str, _)| name.is_empty() && matches!(unit, Ok(Some(_)));
        COLUMNS.iter().any(|of| is_bare(name_and_unit(text, *of)))
    };
    let is_open = !heading.ends_with([']', ')']) && !is_unit(heading);
    is_open && (word.starts_with(['[', '(']) || ["in", "/"].contains(&word) || is_unit(word))
}
