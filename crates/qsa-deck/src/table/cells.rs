//! Splitting a line into cells.

use std::ops::Range;

use crate::syntax::parse_number;

const LONGEST_CELL: usize = 1000;
const COMMENT_MARKS: [&str; 4] = ["#", "!", "%", "//"];
const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

/// What stands between the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

impl Separator {
    /// That of a row of numbers, in which a comma may also mark decimals.
    pub fn of_row(row: &str) -> Self {
        let row = without_comment(row).trim();
        let is_spaced = row.contains(' ') && !row.contains(", ") && !row.contains(" ,");
        if let Some(mark) = [';', '|'].into_iter().find(|mark| row.contains(*mark)) {
            Self::Mark(mark)
        } else if row.contains('\t') && !row.contains(",\t") {
            Self::Mark('\t')
        } else if row.contains(',') && (row.contains('"') || !is_spaced) {
            Self::Mark(',')
        } else {
            Self::Spaces
        }
    }

    /// Every cell without its quotes, empty ones too.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let pieces = line.split(|c: char| {
            quoted ^= c == '"';
            !quoted && self.is(c)
        });
        pieces
            .filter(|piece| self != Self::Spaces || !piece.is_empty())
            .map(unquoted)
            .collect()
    }

    pub fn is(self, c: char) -> bool {
        match self {
            Self::Mark(mark) => c == mark,
            Self::Spaces => c.is_whitespace(),
        }
    }
}

/// The spans of the lines of a text. A spreadsheet's quoted cell may run over a few of them.
pub(super) fn line_spans(text: &str) -> Vec<Range<usize>> {
    const MARKS: [char; 3] = [',', ';', '\t'];
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |n| from + n);
    let end_of_cell = |line: Range<usize>| {
        let content = &text[line.clone()];
        let is_open = content.matches('"').count() % 2 == 1 && !is_comment(content);
        let rest = &text[line.end..text.floor_char_boundary(line.end + LONGEST_CELL)];
        let close = is_open.then(|| rest.find('"'))??;
        let (inside, after) = (&rest[..close], &text[line.end + close + 1..]);
        let ends_cell = after.is_empty() || after.starts_with('\n') || after.starts_with(MARKS);
        // A stray quote must not swallow rows.
        let holds_row = inside
            .lines()
            .any(|line| line.split(MARKS).filter(|cell| is_numeric(cell)).count() > 1);
        (ends_cell && !holds_row).then(|| line_end(line.end + close))
    };
    let (mut spans, mut start) = (Vec::new(), 0);
    while start <= text.len() {
        let end = line_end(start);
        let end = end_of_cell(start..end).unwrap_or(end);
        spans.push(start..end);
        start = end + 1;
    }
    spans
}

pub(super) fn unquoted(cell: &str) -> &str {
    cell.trim().trim_matches(['"', '\'']).trim()
}

pub(super) fn without_comment(text: &str) -> &str {
    let start = COMMENT_MARKS
        .iter()
        .filter_map(|mark| text.find(mark))
        .min();
    start
        .filter(|_| !SPREADSHEET_ERRORS.iter().any(|error| text.contains(error)))
        .map_or(text, |at| &text[..at])
}

pub(super) fn is_comment(text: &str) -> bool {
    let starts = |marks: &[&str]| marks.iter().any(|mark| text.trim_start().starts_with(mark));
    starts(&COMMENT_MARKS) && !starts(&SPREADSHEET_ERRORS)
}

/// The cells of a line by its own separator, without its comment or empty cells at either end.
pub(super) fn filled_cells(line: &str) -> Vec<&str> {
    let (separator, line) = (Separator::of_row(line), without_comment(line).trim());
    // A whole row may be one quoted cell.
    let mut cells = separator.split(if line.matches('"').count() == 2 {
        line.strip_prefix('"')
            .and_then(|line| line.strip_suffix('"'))
            .unwrap_or(line)
    } else {
        line
    });
    if separator == Separator::Mark('\t') {
        cells.retain(|cell| !cell.is_empty());
    }
    cells.truncate(filled_width(&cells));
    cells.split_off(cells.iter().take_while(|cell| cell.is_empty()).count())
}

/// The number of cells up to the last that is not empty.
pub(super) fn filled_width(cells: &[&str]) -> usize {
    let last = cells.iter().rposition(|cell| !cell.is_empty());
    last.map_or(0, |last| last + 1)
}

/// Whether it was meant as a number, however it is spelled.
pub(super) fn is_numeric(cell: &str) -> bool {
    parse_number(&cell.replace([',', '.', ' ', '\''], "")).is_some() || cell.parse::<f64>().is_ok()
}
