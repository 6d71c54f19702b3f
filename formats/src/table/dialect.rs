//! What the first rows of delimited text show of its delimiter and its escapes.

use super::header::{TITLE_ROWS, commonest};
use super::layout::Layout;
use super::number::Spelling;
use super::records::{Delimiter, Dialect, Escape, Record, separator_line};
use super::splitter::Splitter;

/// In order of preference where the rows fit several. Commas also occur within cells.
const DELIMITERS: [Delimiter; 5] = [
    Delimiter::TAB,
    Delimiter::Colons,
    Delimiter::Byte(b';'),
    Delimiter::Byte(b','),
    Delimiter::Byte(b'|'),
];
const COMMA: Delimiter = Delimiter::Byte(b',');

/// The dialect of a text that starts with `head`, and its first records.
pub(super) fn find(
    head: &str,
    layout: &Layout,
    warnings: &mut Vec<String>,
) -> (Dialect, Vec<Record>) {
    let declared = layout.options.escape;
    let named = layout
        .options
        .delimiter
        .or_else(|| head.lines().take(TITLE_ROWS).find_map(separator_line).map(Delimiter::Byte));
    let delimiter = match named {
        Some(Delimiter::Spaces) => best(&[Delimiter::Spaces, Delimiter::Gaps], head, layout),
        Some(named) => named,
        None => guess(head, layout, warnings),
    };
    let escape = match declared {
        Some(escape) => escape,
        None if delimiter == Delimiter::TAB && is_dump(head) => Escape::Backslash,
        None => sample(head, delimiter, None).0.escape,
    };
    let mut splitter = Splitter::new(Dialect { delimiter, escape }, declared.is_none());
    let rows = splitter.sample(head);
    (splitter.dialect, rows)
}

fn sample(head: &str, delimiter: Delimiter, escape: Option<Escape>) -> (Dialect, Vec<Record>) {
    let dialect = Dialect { delimiter, escape: escape.unwrap_or(Escape::Quote) };
    let mut splitter = Splitter::new(dialect, escape.is_none());
    let rows = splitter.sample(head);
    (splitter.dialect, rows)
}

/// The one that gives the most expected names, and then the most rows of one length.
fn best(delimiters: &[Delimiter], head: &str, layout: &Layout) -> Delimiter {
    let score = |delimiter: &&Delimiter| {
        let rows = sample(head, **delimiter, layout.options.escape).1;
        let (length, count) = commonest(rows.iter().map(Record::len));
        (known_names(&rows, layout), if length > 1 { count } else { 0 })
    };
    *delimiters.iter().rev().max_by_key(score).unwrap_or(&COMMA)
}

fn known_names(rows: &[Record], layout: &Layout) -> usize {
    rows.iter().take(TITLE_ROWS).map(|row| layout.known(row.cells())).max().unwrap_or(0)
}

fn guess(head: &str, layout: &Layout, warnings: &mut Vec<String>) -> Delimiter {
    let rows_by = |delimiter| sample(head, delimiter, layout.options.escape).1;
    let usual = best(&DELIMITERS, head, layout);
    let rows = rows_by(usual);
    if rows.iter().any(|row| row.len() > 1) && rows.first().is_some_and(|first| first.len() > 1) {
        return usual;
    }
    let spaces = best(&[Delimiter::Spaces, Delimiter::Gaps], head, layout);
    if is_set_off(&rows_by(spaces), &rows, layout) {
        warnings.push(
            "the columns were taken to be set off by spaces: if they are not, set `delimiter`"
                .into(),
        );
        return spaces;
    }
    // One column shows no delimiter, and is then no evidence of a locale either.
    let is_one_column = |rows: &[Record]| rows.iter().all(|row| row.len() == 1);
    if is_one_column(&rows) && is_one_column(&rows_by(COMMA)) { COMMA } else { usual }
}

/// Whether rows that were split at spaces are a table, where `whole` are those of another delimiter.
/// A column of names like `New York` is none.
fn is_set_off(rows: &[Record], whole: &[Record], layout: &Layout) -> bool {
    let (width, count) = commonest(rows.iter().map(Record::len));
    let is_figure = |row: &Record, at| row.cells().nth(at).and_then(Spelling::of).is_some();
    let has_figures =
        (0..width).any(|at| rows.len() > 1 && rows[1..].iter().all(|row| is_figure(row, at)));
    let is_even =
        count == rows.len() && whole.iter().filter(|row| row.len() > 1).count() * 2 <= count;
    let names = known_names(rows, layout);
    match layout.least_width() {
        _ if width < 2 || names < known_names(whole, layout) => false,
        _ if names > known_names(whole, layout).max(1) => true,
        Some(least) if least > 1 => is_even,
        Some(_) => is_even && names > known_names(whole, layout),
        None => is_even && has_figures,
    }
}

/// Whether text between tabs is as PostgreSQL and MySQL dump it: with `\N` for null, and with
/// escapes as its only other backslashes.
fn is_dump(head: &str) -> bool {
    let (mut rest, mut has_null, mut has_escape) = (head, false, false);
    while let Some((_, after)) = rest.split_once('\\') {
        match after.as_bytes() {
            [b'N'] | [b'N', b'\t' | b'\n', ..] => has_null = true,
            [b't' | b'n' | b'r' | b'\\' | b'\t' | b'\n', ..] => has_escape = true,
            _ => return false,
        }
        rest = &after[1..];
    }
    has_null && has_escape
}

/// Whether a text's lines have cells, as a table's do and a note's do not.
pub(crate) fn is_tabular(head: &str) -> bool {
    let is_phrase = |cell: &str| cell.split_whitespace().count() > 3 || cell.ends_with('.');
    let fits = |delimiter: Delimiter| {
        let rows = sample(head, delimiter, None).1;
        let (width, count) = commonest(rows.iter().map(Record::len));
        let first = rows.iter().find(|row| row.len() == width);
        let is_even = count >= 2 && 5 * count >= 3 * rows.len();
        is_even
            && first.is_some_and(|first| !first.cells().any(is_phrase))
            && (width > 1 || delimiter == Delimiter::Spaces)
    };
    DELIMITERS.into_iter().chain([Delimiter::Spaces, Delimiter::Gaps]).any(fits)
}
