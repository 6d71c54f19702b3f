//! CSV and its kin, row by row.

use super::dialect::{self, has_header, title_rows};
use super::layout::Layout;
use super::records::{Record, sample};
use super::{Cell, Header, Place, Table};
use crate::Reading;
use crate::error::{ReadError, Result, listed};
use crate::text::{Lines, Text};

pub(crate) fn read(text: &mut Text, layout: &Layout) -> Result<Reading> {
    let head = text.peek()?;
    let delimiter = layout.options.delimiter.unwrap_or_else(|| dialect::delimiter(head, layout));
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
