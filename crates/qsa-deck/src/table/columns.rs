//! Where a table's data begin, and which of its columns are the position and the density.

use super::cells::{Separator, filled_width, is_comment, is_numeric, unquoted, without_comment};
use super::header::{Header, headings};
use super::{Line, Request, fault};
use crate::error::Result;
use crate::syntax::Node;

/// A title is short, and a long line would only be slow to search for names and units.
const LONGEST_TITLE: usize = 4000;

/// A line's two cells that matter: the position, then the density.
pub(super) type Row<'a> = (&'a Line<'a>, [&'a str; 2]);

/// A table cut down to two columns.
pub(super) struct Columns<'a> {
    /// The lines above the data.
    pub preamble: Vec<&'a Line<'a>>,
    /// Those of them that have a heading for each column.
    pub headings: Vec<Row<'a>>,
    pub rows: Vec<Row<'a>>,
}

pub(super) fn select<'a>(lines: &'a [Line<'a>], request: &Request<'_>) -> Result<Columns<'a>> {
    let numbers = request.picked.and_then(|picked| {
        let [position, density] = [0, 1].map(|role| picked.items()[role].number());
        Some([position? as usize - 1, density? as usize - 1])
    });
    if let Some(columns) = numbers {
        return by_number(lines, columns, request);
    }
    match (find_header(lines, request), request.picked) {
        (Some((header, start)), _) => by_name(lines.split_at(start), header, request),
        (None, Some(picked)) => Err(no_such_columns(picked, request)),
        (None, None) if request.is_map => Err(no_header(request)),
        (None, None) => {
            let start = lines.iter().position(is_row).unwrap_or(lines.len());
            two_columns(lines.split_at(start), false, request)
        }
    }
}

/// The header above the data, and the line at which they begin. Of several lines that could be
/// one, it is the last that is separated as they are.
fn find_header<'a>(lines: &'a [Line<'a>], request: &Request<'_>) -> Option<(Header<'a>, usize)> {
    let mut found: Vec<Header<'a>> = Vec::new();
    for (at, line) in lines.iter().enumerate() {
        let starts_data = found.last().is_some_and(|header| {
            let separator = separator_below(header, line);
            let numbers = numbers_in(line, separator, header.columns());
            // One number among words may be a note, as in "Shot 12".
            let is_note = separator == Separator::Spaces
                && (line.cells.len() != header.headings.len() || line.cells.len() == 2);
            is_row(line) || numbers > usize::from(is_note)
        });
        if starts_data {
            let best = found.into_iter().max_by_key(|header| {
                let fits = header.separator == separator_below(header, line);
                (!header.is_nameless(), fits)
            });
            return best.map(|header| (header, at));
        }
        // Details such as "Pressure, 12" may stand above a header, but rows of data may not.
        if is_row(line) && line.cells.iter().filter(|cell| is_numeric(cell)).count() > 1 {
            return None;
        }
        if line.content.len() < LONGEST_TITLE {
            found.extend(Header::read(line, request.axis, request.picked));
        }
    }
    None
}

type Parts<'a> = (&'a [Line<'a>], &'a [Line<'a>]);

fn by_name<'a>(
    parts @ (_, data): Parts<'a>,
    header: Header<'a>,
    request: &Request<'_>,
) -> Result<Columns<'a>> {
    let (mut columns, mut width) = (header.columns(), header.headings.len());
    let separator = separator_below(&header, &data[0]);
    let is_table_row = header.separator != Separator::Spaces && separator == header.separator;
    let has_two_cells = |line: &Line<'_>| matches!(line.cells.len(), 0 | 2);
    if request.is_map && width < 3 {
        return Err(no_header(request));
    }
    if !request.is_map && header.has_two_headings() && data[0].cells.len() <= 2 {
        return two_columns(parts, columns[0] > columns[1], request);
    }
    // Over two columns, a line with more headings is a title unless the others are just empty.
    if data.iter().all(has_two_cells)
        && !(is_table_row && numbers_in(&data[0], separator, columns) == 2)
        && request.picked.is_none()
        && !request.is_map
    {
        return two_columns(parts, columns == [1, 0], request);
    }
    let widest = data
        .iter()
        .map(|line| cells(line, separator, columns).len());
    let widest = widest.max().unwrap_or_default();
    for (rivals, role) in header.candidates.iter().zip(["position", "density"]) {
        if let [first, second, ..] = rivals[..] {
            let [first, second] = [first, second].map(|at| header.headings[at]);
            let message =
                format!("has both `{first}` and `{second}`, and either could be the {role}");
            return Err(fault(header.line, message, &request.how_to_pick()));
        }
    }
    // In "#\tz\tn", the comment's mark heads no column.
    let mut skipped = 0;
    if is_comment(header.line.content) && header.headings[0].is_empty() && widest + 1 == width {
        (columns, width, skipped) = (columns.map(|at| at.saturating_sub(1)), widest, 1);
    }
    if widest < width && columns[0].max(columns[1]) > 1 {
        let message = format!("has {width} headings over {widest} columns");
        return Err(fault(header.line, message, &request.how_to_pick()));
    }
    let mut table = among_others(parts, separator, columns, width, request)?;
    if skipped > 0 {
        let [position, density] = columns.map(|at| header.headings[at + skipped]);
        table.headings.push((header.line, [position, density]));
    }
    Ok(table)
}

fn by_number<'a>(
    lines: &'a [Line<'a>],
    columns: [usize; 2],
    request: &Request<'_>,
) -> Result<Columns<'a>> {
    let first = lines.iter().enumerate().find_map(|(at, line)| {
        let separator = separator_of(line, columns);
        (numbers_in(line, separator, columns) == 2).then_some((at, separator))
    });
    let Some((mut start, separator)) = first.filter(|_| columns[0] != columns[1]) else {
        return Err(request.at.invalid(
            format!("{} has no two such columns of numbers", request.text.name),
            format!("check {}, which counts columns from 1", request.picked_by),
        ));
    };
    let width = cells(&lines[start], separator, columns).len();
    // A first row with one bad cell must not pass for a title.
    while let Some(line) = lines[..start].last()
        && cells(line, separator, columns).len() == width
        && numbers_in(line, separator, columns) > 0
    {
        start -= 1;
    }
    among_others(lines.split_at(start), separator, columns, width, request)
}

pub(super) fn no_header(request: &Request<'_>) -> crate::Error {
    request.at.invalid(
        format!(
            "{} has no header that names three columns: r, s or z, and a density",
            request.text.name
        ),
        format!(
            "a map has a row for each point, and is no matrix. Under other headings or none, {}",
            request.how_to_pick()
        ),
    )
}

fn no_such_columns(picked: &Node, request: &Request<'_>) -> crate::Error {
    let [position, density] = [0, 1].map(|role| picked.items()[role].described());
    picked.origin.invalid(
        format!(
            "{} has no header with both {position} and {density} above its numbers",
            request.text.name
        ),
        "give two different headings, with or without their units, or the columns' numbers",
    )
}

/// A table of nothing else, whose rows may each have a separator of their own.
fn two_columns<'a>(
    (above, data): Parts<'a>,
    density_first: bool,
    request: &Request<'_>,
) -> Result<Columns<'a>> {
    let ordered = |[a, b]: [&'a str; 2]| if density_first { [b, a] } else { [a, b] };
    let row = |line: &'a Line<'a>| match line.cells[..] {
        [a, b] => Ok((line, ordered([a, b]))),
        _ => Err(wrong_width(line, line.cells.len(), 2, request)),
    };
    let preamble = titles(above);
    let headed = |line: &&'a Line<'a>| Some((*line, ordered(two_headings(line.content)?)));
    let rows = data.iter().filter(|line| !line.cells.is_empty());
    Ok(Columns {
        headings: preamble.iter().filter_map(headed).collect(),
        rows: rows.map(row).collect::<Result<_>>()?,
        preamble,
    })
}

/// Two columns of a table of `width`, whose other cells may be empty or hold any text.
fn among_others<'a>(
    (above, data): Parts<'a>,
    separator: Separator,
    columns: [usize; 2],
    width: usize,
    request: &Request<'_>,
) -> Result<Columns<'a>> {
    let last = columns[0].max(columns[1]);
    let mut rows = Vec::new();
    for line in data {
        let cells = cells(line, separator, columns);
        let filled = filled_width(&cells);
        let is_aligned = if filled > width {
            // Only a remark at the end may spill over. Anything else has shifted the columns.
            cells[..=last].iter().all(|cell| is_numeric(cell))
                && !is_numeric(cells[(width - 1).max(last + 1)])
        } else {
            // Between spaces, an empty cell leaves no trace.
            cells.len() > last && (separator != Separator::Spaces || filled == width || last == 1)
        };
        if is_aligned && filled > 0 {
            rows.push((line, columns.map(|at| without_comment(cells[at]).trim())));
        } else if filled > 0 {
            return Err(wrong_width(line, filled, width, request));
        }
    }
    let preamble = titles(above);
    let headed = |line: &&'a Line<'a>| {
        let (own, cells) = headings(line.content);
        // A row of units may leave the last columns out.
        let fits = cells.len() == width || (own == separator && own != Separator::Spaces);
        let heading = |at: usize| cells.get(at).copied().unwrap_or_default();
        let is_shifted = cells.len() > width;
        (fits && !is_shifted && cells.len() > 1).then(|| (*line, columns.map(heading)))
    };
    Ok(Columns {
        headings: preamble.iter().filter_map(headed).collect(),
        rows,
        preamble,
    })
}

fn wrong_width(line: &Line<'_>, found: usize, width: usize, request: &Request<'_>) -> crate::Error {
    let hint = format!(
        "with decimal commas, separate the columns by ; or a tab. If there are more columns, name \
         each in a header, or {}",
        request.how_to_pick()
    );
    fault(line, format!("has {found} columns, not {width}"), &hint)
}

fn titles<'a>(above: &'a [Line<'a>]) -> Vec<&'a Line<'a>> {
    let is_short = |line: &&Line<'_>| line.content.len() < LONGEST_TITLE;
    above.iter().filter(is_short).collect()
}

/// The two headings of a line that has no more. Between spaces, each may be several words.
fn two_headings(line: &str) -> Option<[&str; 2]> {
    let (separator, mut cells) = headings(line);
    if separator != Separator::Spaces && cells.len() != 2 {
        let pieces = cells
            .iter()
            .flat_map(|cell| cell.split([';', ',', '\t', '|']));
        cells = pieces.map(unquoted).collect();
    }
    cells.retain(|cell| !cell.is_empty());
    let is_bracketed = |cell: &&str| cell.ends_with([']', ')']);
    if separator == Separator::Spaces && cells.iter().take(2).all(is_bracketed) {
        cells.truncate(2);
    } else if separator == Separator::Spaces && cells.len() > 2 {
        let line = line.trim().trim_start_matches(['#', '!', '%', '/']).trim();
        let bracket = line.find([']', ')'])?;
        let (first, second) = match line.split_at(bracket + 1) {
            (_, "") => line.split_once(' ')?,
            halves => halves,
        };
        cells = vec![first.trim(), second.trim()];
    }
    cells.try_into().ok()
}

/// A header that is a comment need not share the separator of the rows.
fn separator_below(header: &Header<'_>, row: &Line<'_>) -> Separator {
    let is_aligned_by_tabs = header.line.content.contains('\t');
    match header.separator {
        Separator::Mark(mark) if row.content.contains(mark) => header.separator,
        Separator::Spaces if is_aligned_by_tabs => header.separator,
        _ => separator_of(row, header.columns()),
    }
}

/// A remark with spaces in it hides that commas separate the cells.
fn separator_of(row: &Line<'_>, columns: [usize; 2]) -> Separator {
    let (own, comma) = (Separator::of_row(row.content), Separator::Mark(','));
    if own == Separator::Spaces && numbers_in(row, comma, columns) > numbers_in(row, own, columns) {
        comma
    } else {
        own
    }
}

/// The cells of a row up to its comment. A remark before the last column in use is no comment.
fn cells<'a>(line: &Line<'a>, separator: Separator, columns: [usize; 2]) -> Vec<&'a str> {
    if is_comment(line.content) {
        return Vec::new();
    }
    let mut cells = separator.split(line.content);
    let from = match separator {
        Separator::Spaces => 0,
        Separator::Mark(_) => columns[0].max(columns[1]),
    };
    let ends = |cell: &str| is_comment(cell) || (cell.contains(" #") && from > 0);
    if let Some(at) = (from..cells.len()).find(|at| ends(cells[*at])) {
        cells.truncate(at + usize::from(separator != Separator::Spaces));
    }
    cells
}

fn numbers_in(line: &Line<'_>, separator: Separator, columns: [usize; 2]) -> usize {
    let cells = cells(line, separator, columns);
    let picked = columns.iter().filter_map(|at| cells.get(*at));
    picked
        .filter(|cell| is_numeric(without_comment(cell)))
        .count()
}

/// Whether the data begin here. A first row with one bad cell must not pass for a title.
fn is_row(line: &Line<'_>) -> bool {
    match &line.cells[..] {
        [] => false,
        [only] => is_numeric(only),
        [first, second] => {
            // As in "Shot 12".
            let is_title = first.len() > 2
                && first.chars().all(char::is_alphabetic)
                && !second.contains(',')
                && line.content.trim() == format!("{first} {second}");
            is_numeric(first) || (is_numeric(second) && !is_title)
        }
        cells => cells.iter().filter(|cell| !is_numeric(cell)).count() <= 1,
    }
}
