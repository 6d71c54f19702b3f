//! What the first rows of a text or a sheet show: where its table starts, and its header.

use foldhash::HashMap;

use super::Header;
use super::date::is_date;
use super::layout::Layout;
use super::number::Spelling;
use super::records::Record;
use super::words::is_not_available;
use crate::error::listed;
use crate::names::snake_case;

/// How far down the header is looked for.
pub(super) const TITLE_ROWS: usize = 20;

/// The table's first row, which is its header if it has one. There is none in an empty table.
pub(super) fn start<'r>(
    rows: &'r [Record],
    layout: &Layout,
    warnings: &mut Vec<String>,
) -> Option<(&'r Record, Header)> {
    let (title, rows) = rows.split_at(title_rows(rows, layout));
    let Some((first, below)) = rows.split_first() else {
        warnings.push("the table is empty".into());
        return None;
    };
    if let Some(title) = title.first() {
        let (line, title) = (first.line, listed(title.cells().filter(|cell| !cell.is_empty())));
        warnings
            .push(format!("the table starts on line {line}; skipped what is above it: {title}"));
    }
    let header = match has_header(first, below, layout, warnings) {
        true => Header::Named(first.cells().take(first.width()).map(Into::into).collect()),
        false => {
            // Empty cells at the end of every row are columns only if the program has use for them.
            let widest = rows.iter().map(Record::width).max().max(layout.least_width());
            Header::Absent(widest.unwrap_or(0).min(first.len()))
        }
    };
    Some((first, header))
}

/// The commonest number, the greater of two as common, and how often it occurs.
pub(super) fn commonest(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut counts: HashMap<usize, usize> = HashMap::default();
    numbers.for_each(|number| *counts.entry(number).or_default() += 1);
    counts.into_iter().max_by_key(|&(number, count)| (count, number)).unwrap_or_default()
}

/// How many rows stand above the table: a title, notes, comments.
fn title_rows(rows: &[Record], layout: &Layout) -> usize {
    if layout.options.header == Some(false) {
        return 0;
    }
    let width = commonest(rows.iter().map(Record::width)).0;
    let filled = commonest(rows.iter().map(Record::filled)).0;
    let is_title = |row: &Record| {
        row.len() < width || (row.filled() == 1 && filled > 1) || is_comment(row, width)
    };
    let top = &rows[..rows.len().min(TITLE_ROWS)];
    let by_shape = top.iter().position(|row| !is_title(row)).unwrap_or(0);
    let merit = |at: &usize| (layout.known(top[*at].cells()), !is_title(&top[*at]));
    match (0..top.len()).rev().max_by_key(merit).map(|at| (at, merit(&at).0)) {
        // One expected name in a wide row may be a value that happens to be spelt so.
        Some((at, names)) if names > 1 || (names == 1 && width == 1) => at,
        _ if width == 1 => top.windows(2).take(3).position(is_gap).map_or(0, |gap| gap + 1),
        _ => by_shape,
    }
}

fn is_comment(row: &Record, width: usize) -> bool {
    row.len() != width && row.cells().next().is_some_and(|cell| cell.starts_with('#'))
}

/// Whether the first of two rows is a phrase with a blank line below it.
fn is_gap(rows: &[Record]) -> bool {
    matches!(rows, [above, below]
        if below.line > above.line + 1 && above.cells().any(|cell| cell.contains(' ')))
}

fn has_header(
    first: &Record,
    below: &[Record],
    layout: &Layout,
    warnings: &mut Vec<String>,
) -> bool {
    if let Some(declared) = layout.options.header {
        return declared;
    }
    let cells = listed(first.cells());
    match resembles_header(first, below) {
        _ if layout.known(first.cells()) > 0 => true,
        Some(true) => true,
        Some(false) => {
            warnings.push(format!(
                "the first row ({cells}) was read as data: if it is a header, set `header` to true"
            ));
            false
        }
        None if first.cells().any(is_usual_heading) => true,
        None => {
            warnings.push(format!(
                "the first row ({cells}) was read as a header: if it is data, set `header` to false"
            ));
            true
        }
    }
}

fn is_usual_heading(cell: &str) -> bool {
    matches!(snake_case(cell).rsplit('_').next(), Some("id" | "uuid" | "code" | "name"))
}

/// Whether the first row differs from those below it as a header does, if they show either way.
fn resembles_header(first: &Record, below: &[Record]) -> Option<bool> {
    let has_digit = |cell: &str| cell.contains(|c: char| c.is_ascii_digit());
    let is_figure = |cell: &str| Spelling::of(cell).is_some() || is_date(cell);
    let values = |at: usize| -> Vec<&str> {
        below.iter().filter_map(|row| row.cells().nth(at)).filter(|cell| is_value(cell)).collect()
    };
    let tops = first.cells().enumerate().filter(|(_, top)| is_value(top)).take(100);
    let columns: Vec<(&str, Vec<&str>)> = tops.map(|(at, top)| (top, values(at))).collect();
    let heads = |like: &dyn Fn(&str) -> bool| {
        let all_alike = |cells: &[&str]| !cells.is_empty() && cells.iter().all(|cell| like(cell));
        columns.iter().any(|(top, cells)| !like(top) && all_alike(cells))
    };
    let stem = |cell: &str| cell.replace(|c: char| c.is_ascii_digit(), "");
    let recurs = |(top, cells): &(&str, Vec<&str>)| {
        cells.iter().any(|cell| has_digit(top) == has_digit(cell) && stem(cell) == stem(top))
    };
    if heads(&is_figure) {
        Some(true)
    } else if columns.iter().any(|(top, _)| is_figure(top)) {
        Some(false)
    } else if heads(&has_digit) {
        Some(true)
    } else {
        let lone_data = below.is_empty() && first.cells().any(has_digit);
        (lone_data || columns.iter().any(recurs)).then_some(false)
    }
}

fn is_value(cell: &str) -> bool {
    !cell.is_empty() && !is_not_available(cell)
}
