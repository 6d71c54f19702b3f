//! CSV and its kin: finds the delimiter and the header from the first rows, then reads them all.

use foldhash::HashMap;

use super::date::{DateOrder, moment};
use super::layout::Layout;
use super::number::{Spelling, is_not_available};
use super::records::{Record, sample, separator_line};
use super::{Cell, Header, Place, Table};
use crate::Reading;
use crate::error::{ReadError, Result, listed};
use crate::text::{Lines, Text};

/// In order of preference where the rows fit several. Commas also occur within cells.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];
/// How far down the header is looked for.
const TITLE_ROWS: usize = 20;

pub(crate) fn read(text: &mut Text, layout: &Layout) -> Result<Reading> {
    let head = text.peek()?;
    let named = || head.lines().take(TITLE_ROWS).find_map(separator_line);
    let delimiter = layout.options.delimiter.or_else(named).unwrap_or_else(|| sniff(head, layout));
    let rows = sample(head, delimiter);
    let (title, rows) = rows.split_at(title_rows(&rows, layout));
    let mut warnings = Vec::new();
    if let (Some(title), Some(first)) = (title.first(), rows.first()) {
        let (line, title) = (first.line, listed(title.cells().filter(|cell| !cell.is_empty())));
        warnings
            .push(format!("the table starts on line {line}; skipped what is above it: {title}"));
    }
    let Some(first) = rows.first() else {
        for_each_record(text, delimiter, |_| Ok(()))?;
        warnings.push("the table is empty".into());
        return Ok(Reading { warnings, ..Reading::default() });
    };
    let has_header = has_header(first, &rows[1..], layout, &mut warnings);
    let widest = || rows.iter().map(Record::width).max().unwrap_or(0).min(first.len());
    let header = match has_header {
        true => Header::Named(first.cells().take(first.width()).map(Into::into).collect()),
        false => Header::Absent(widest()),
    };
    let mut table =
        Table::new(header, layout, delimiter, warnings).map_err(|e| e.on_line(first.line))?;
    read_rows(text, &mut table, delimiter, first, has_header)?;
    table.finish()
}

fn read_rows(
    text: &mut Text,
    table: &mut Table,
    delimiter: u8,
    first: &Record,
    has_header: bool,
) -> Result<()> {
    let (width, mut row, mut total) = (table.width(), 0, None);
    for_each_record(text, delimiter, |record| {
        // Files that were joined repeat their header.
        if record.line < first.line || (has_header && record.cells().eq(first.cells())) {
            return Ok(());
        }
        row += 1;
        let place = Place { line: record.line, row };
        if record.len() < width || (record.len() > width && record.width() > width) {
            return Err(ragged(record, width, place));
        }
        total = record.cells().find(|cell| !cell.is_empty()).is_some_and(is_total).then_some(place);
        table.add(&record.cells().map(Cell::Text).collect::<Vec<_>>(), place)
    })?;
    table.warnings.extend(
        total.map(|place| format!("the last {place} looks like a total, but was read as data")),
    );
    Ok(())
}

fn is_total(cell: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn for_each_record(
    text: &mut Text,
    delimiter: u8,
    mut visit: impl FnMut(&Record) -> Result<()>,
) -> Result<()> {
    let (mut lines, mut record) = (Lines::new(text), Record::default());
    while let Some((number, line)) = lines.next_line()? {
        if record.add_line(number, line, delimiter)? && !record.is_blank() {
            visit(&record)?;
        }
    }
    record.end()
}

fn ragged(record: &Record, width: usize, place: Place) -> ReadError {
    let advice = match record.len() > width {
        true => "put quotes round a cell that holds the delimiter",
        false => "mend the row, or delete it if it is a footer or a comment",
    };
    let message = format!(
        "row {} has {} cells, but the table has {width} columns: {advice}. The row is {}",
        place.row,
        record.len(),
        listed(record.cells())
    );
    ReadError::new("ragged_row", message).at(place.line, record.len().min(width) as u32 + 1)
}

/// The delimiter that gives the most expected names, and then the most rows of one length.
fn sniff(head: &str, layout: &Layout) -> u8 {
    let score = |delimiter: &u8| {
        let rows = sample(head, *delimiter);
        let names = rows.iter().take(TITLE_ROWS).map(|row| layout.known(row.cells())).max();
        let (length, count) = commonest(rows.iter().map(Record::len));
        (names, if length > 1 { count } else { 0 })
    };
    let best = DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',');
    // One column shows no delimiter, and is then no evidence of a locale either.
    let splits = sample(head, best).iter().any(|row| row.len() > 1);
    let whole = || sample(head, b',').iter().all(|row| row.len() == 1);
    if !splits && whole() { b',' } else { best }
}

/// The commonest number, the greater of two as common, and how often it occurs.
fn commonest(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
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
        None => {
            warnings.push(format!(
                "the first row ({cells}) was read as a header: if it is data, set `header` to false"
            ));
            true
        }
    }
}

/// Whether the first row differs from those below it as a header does, if they show either way.
fn resembles_header(first: &Record, below: &[Record]) -> Option<bool> {
    let has_digit = |cell: &str| cell.contains(|c: char| c.is_ascii_digit());
    let is_figure = |cell: &str| {
        Spelling::of(cell).is_some() || DateOrder::ALL.iter().any(|&o| moment(cell, o).is_some())
    };
    let columns: Vec<(&str, Vec<&str>)> = (first.cells().enumerate())
        .filter(|(_, top)| is_value(top))
        .map(|(at, top)| {
            (
                top,
                below
                    .iter()
                    .filter_map(|row| row.cells().nth(at))
                    .filter(|c| is_value(c))
                    .collect(),
            )
        })
        .take(100)
        .collect();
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
