//! CSV and its kin, row by row.

use super::layout::Layout;
use super::records::{Escape, Record};
use super::splitter::Splitter;
use super::{Cell, Header, Place, Table, dialect, header};
use crate::Reading;
use crate::error::{ReadError, Result, listed};
use crate::text::{Lines, Text};

pub(crate) fn read(text: &mut Text, layout: &Layout) -> Result<Reading> {
    let mut warnings = Vec::new();
    let (dialect, rows) = dialect::find(text.peek()?, layout, &mut warnings);
    let mut splitter = Splitter::new(dialect, layout.options.escape.is_none());
    let Some((first, header)) = header::start(&rows, layout, &mut warnings) else {
        for_each_record(text, &mut splitter, |_| Ok(()))?;
        return Ok(Reading { warnings, ..Reading::default() });
    };
    let has_header = matches!(header, Header::Named(_));
    let table = Table::new(header, layout, dialect.delimiter.byte(), warnings);
    let table = table.map_err(|error| error.on_line(first.line))?;
    let mut rows = Rows { table, count: 0, total: None, short: None, last_short: None };
    let is_ended = for_each_record(text, &mut splitter, |record| {
        // Files that were joined repeat their header.
        let is_above = record.line < first.line || (has_header && record.cells().eq(first.cells()));
        if is_above { Ok(()) } else { rows.add(record, dialect.delimiter.byte() != b' ') }
    })?;
    if let Some((record, place)) = rows.last_short.take().filter(|_| !is_ended) {
        let advice = "the text ends within it, as if it had been cut short";
        return Err(ragged(&record, rows.table.width(), place, advice));
    }
    rows.warn(&splitter, layout);
    rows.table.finish()
}

struct Rows<'a> {
    table: Table<'a>,
    count: u64,
    /// The last row, if it looks like a total.
    total: Option<Place>,
    /// The first row that has too few cells, and how many do.
    short: Option<(Place, u64)>,
    /// The last row, if it is one.
    last_short: Option<(Record, Place)>,
}

impl Rows<'_> {
    /// Between spaces, a row that is short does not show which of its cells are empty.
    fn add(&mut self, record: &Record, may_be_short: bool) -> Result<()> {
        self.count += 1;
        let (place, width) = (Place { line: record.line, row: self.count }, self.table.width());
        let ragged = |advice| ragged(record, width, place, advice);
        if record.len() > width && record.width() > width {
            return Err(ragged("put quotes round a cell that holds the delimiter"));
        }
        let start = record.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        self.last_short = None;
        if record.len() < width {
            let is_remark = start.starts_with(['#', '(', '-', '=']) || start.contains(' ');
            if !may_be_short || (record.len() == 1 && is_remark) {
                return Err(ragged("mend the row, or delete it if it is a footer or a comment"));
            }
            self.short.get_or_insert((place, 0)).1 += 1;
            self.last_short = Some((record.clone(), place));
        }
        self.total = is_total(start).then_some(place);
        self.table.add(&mut record.cells().map(Cell::of_text).collect(), place)
    }

    fn warn(&mut self, splitter: &Splitter, layout: &Layout) {
        self.table.warn_of_total(self.total);
        let short = self.short.map(|(place, count)| {
            format!("{count} of the rows lack their last cells, which were read as empty; the first is {place}")
        });
        let stray = splitter.stray.map(|line| {
            format!("quotes that enclose no cell were read as text, first on line {line}: set `escape` to `none` to read all quotes so")
        });
        let is_guess = layout.options.escape.is_none() && splitter.dialect.escape != Escape::Quote;
        let backslashes = is_guess.then(|| {
            "backslashes were read as escapes: if they are text, set `escape` to `quote`".into()
        });
        self.table.warnings.extend([short, stray, backslashes].into_iter().flatten());
    }
}

pub(super) fn is_total(cell: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Says whether the text's last line has its line end.
fn for_each_record(
    text: &mut Text,
    splitter: &mut Splitter,
    mut visit: impl FnMut(&Record) -> Result<()>,
) -> Result<bool> {
    let mut lines = Lines::new(text);
    while let Some((number, line)) = lines.next_line()? {
        splitter.add(number, line, &mut visit)?;
    }
    splitter.finish(&mut visit)?;
    Ok(lines.is_ended())
}

fn ragged(record: &Record, width: usize, place: Place, advice: &str) -> ReadError {
    let message = format!(
        "row {} has {} cells, but the table has {width} columns: {advice}. The row is {}",
        place.row,
        record.len(),
        listed(record.cells())
    );
    ReadError::new("ragged_row", message).at(place.line, record.len().min(width) as u32 + 1)
}
