//! Excel workbooks. Each sheet that has cells is a table.

use std::io::{self, BufReader, Cursor, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, ExcelDateTime, Reader, SheetType, Xls, Xlsx};
use jiff::civil;
use klog_lang::Value;

use super::delimited::is_total;
use super::layout::Layout;
use super::records::Record;
use super::time::Time;
use super::{Cell, Header, MOST_COLUMNS, Place, Table, header};
use crate::error::{ReadError, Result};
use crate::seekable::Seekable;
use crate::unpack::Allowance;
use crate::{Format, Reading};

const SAMPLE_ROWS: usize = 200;
/// A spreadsheet keeps 15 digits.
const ROUNDED_FROM: f64 = 1e15;

pub(crate) struct Sheet {
    pub name: String,
    /// Those that are not empty, by row and column from 0, in order. A sheet may claim any size.
    cells: Vec<((u32, u32), Cell<'static>)>,
}

fn damaged(cause: impl ToString) -> ReadError {
    let cause = cause.to_string();
    ReadError::new(
        "bad_workbook",
        format!("the workbook cannot be read ({cause}): save it again, or as CSV"),
    )
}

pub(crate) fn sheets(
    input: Seekable,
    format: Format,
    max_bytes: Option<u64>,
) -> Result<Vec<Sheet>> {
    let read = || match input {
        Seekable::File(file) => read_book(BufReader::new(file), format, max_bytes),
        Seekable::Memory(bytes) => read_book(Cursor::new(bytes), format, max_bytes),
    };
    let mut sheets =
        catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("it is damaged")))?;
    sheets.retain(|sheet| !sheet.cells.is_empty());
    sheets.iter_mut().for_each(|sheet| sheet.cells.sort_by_key(|(position, _)| *position));
    Ok(sheets)
}

fn read_book(
    mut input: impl Read + Seek,
    format: Format,
    max_bytes: Option<u64>,
) -> Result<Vec<Sheet>> {
    let worksheets = |all: &[calamine::Sheet]| -> Vec<Sheet> {
        let names = all
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone());
        names.map(|name| Sheet { name, cells: Vec::new() }).collect()
    };
    if format == Format::OldExcel {
        let mut book = Xls::new(input).map_err(damaged)?;
        let mut sheets = worksheets(book.sheets_metadata());
        for sheet in &mut sheets {
            let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                sheet.add((top + row as u32, left + column as u32), data.clone())?;
            }
        }
        return Ok(sheets);
    }
    check_archive(&mut input, max_bytes)?;
    let (mut book, mut allowance) = (Xlsx::new(input).map_err(damaged)?, Allowance::new(max_bytes));
    let mut sheets = worksheets(book.sheets_metadata());
    for sheet in &mut sheets {
        let mut cells = book.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let data = Data::from(cell.get_value().clone());
            allowance.spend(if let Data::String(text) = &data { text.len() } else { 0 })?;
            sheet.add(cell.get_position(), data)?;
        }
    }
    Ok(sheets)
}

/// Checks that a zip archive is a workbook, and that it unpacks to no more than the limit. What it
/// says of its own size may be untrue.
fn check_archive(input: &mut (impl Read + Seek), max_bytes: Option<u64>) -> Result<()> {
    let mut archive = zip::ZipArchive::new(&mut *input).map_err(damaged)?;
    if archive.index_for_name("[Content_Types].xml").is_none()
        || archive.index_for_name("xl/workbook.bin").is_some()
    {
        let message = "this is a zip archive, or a workbook of another kind than .xlsx: unpack it, or save it as .xlsx";
        return Err(ReadError::unsupported_format(message));
    }
    let mut allowance = Allowance::new(max_bytes);
    for (index, limit) in (0..archive.len()).zip(max_bytes.into_iter().cycle()) {
        let mut entry = archive.by_index(index).map_err(damaged)?.take(limit.saturating_add(1));
        allowance.spend(io::copy(&mut entry, &mut io::sink()).map_err(damaged)? as usize)?;
    }
    Ok(input.rewind()?)
}

impl Sheet {
    fn add(&mut self, position: (u32, u32), data: Data) -> Result<()> {
        let cell = match data {
            _ if position.1 as usize >= MOST_COLUMNS => {
                return Err(damaged("a cell is out of range"));
            }
            Data::Empty | Data::Error(_) => return Ok(()),
            Data::Int(integer) => Cell::Value(Value::Int(integer)),
            Data::Float(float) if !float.is_finite() => return Ok(()),
            Data::Float(float) if float.abs() >= ROUNDED_FROM => {
                Cell::Numeral(format!("{float:E}").replace('E', "E+").into())
            }
            Data::Float(float) => Cell::of_amount(float),
            Data::Bool(flag) => Cell::Value(Value::atom(flag.to_string())),
            Data::DateTime(time) => {
                time_cell(&time).ok_or_else(|| damaged("a date is out of range"))?
            }
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                match text.trim() {
                    "" => return Ok(()),
                    trimmed => Cell::Quoted(trimmed.to_owned().into()),
                }
            }
        };
        self.cells.push((position, cell));
        Ok(())
    }

    /// Each row that has cells, with its number from 1. The first column that has any is the first.
    fn rows(&self) -> impl Iterator<Item = (u32, Vec<Cell<'_>>)> {
        let left = self.cells.iter().map(|((_, column), _)| *column).min().unwrap_or(0);
        self.cells.chunk_by(|(one, _), (other, _)| one.0 == other.0).map(move |row| {
            let mut cells = Vec::new();
            for ((_, column), cell) in row {
                cells.resize((column - left) as usize, Cell::EMPTY);
                cells.push(cell.borrowed());
            }
            (row[0].0.0.saturating_add(1), cells)
        })
    }

    pub fn read(&self, layout: &Layout) -> Result<Reading> {
        let width = self.rows().take(SAMPLE_ROWS).map(|(_, cells)| cells.len()).max().unwrap_or(0);
        let record = |(line, cells): &(u32, Vec<Cell>)| {
            let padding = std::iter::repeat_n("".into(), width.saturating_sub(cells.len()));
            Record::of_cells(*line, cells.iter().map(Cell::text).chain(padding))
        };
        let sample: Vec<Record> = self.rows().take(SAMPLE_ROWS).map(|row| record(&row)).collect();
        let mut warnings = Vec::new();
        let Some((first, header)) = header::start(&sample, layout, &mut warnings) else {
            return Ok(Reading { warnings, ..Reading::default() });
        };
        let start = first.line + u32::from(matches!(header, Header::Named(_)));
        let mut table =
            Table::new(header, layout, b',', warnings).map_err(|e| e.on_line(first.line))?;
        let (mut allowance, mut total, mut beside) =
            (Allowance::new(layout.options.max_bytes), None, None);
        for (row, (line, mut cells)) in (1..).zip(self.rows().filter(|(line, _)| *line >= start)) {
            let place = Place { line, row };
            allowance.spend(cells.len().max(table.width()))?;
            beside = beside.or((cells.len() > table.width()).then_some(place));
            total = cells
                .iter()
                .find(|cell| !cell.is_empty())
                .is_some_and(|cell| is_total(&cell.text()))
                .then_some(place);
            if cells.iter().take(table.width()).any(|cell| !cell.is_empty()) {
                table.add(&mut cells, place)?;
            }
        }
        table.warn_of_total(total);
        table.warnings.extend(
            beside.map(|place| format!("cells beside the table were left out, first in {place}")),
        );
        table.finish()
    }
}

/// A date, a time of day or a length of time, all of which a sheet holds as days.
fn time_cell(time: &ExcelDateTime) -> Option<Cell<'static>> {
    if time.is_duration() {
        return Some((time.as_f64() * 86_400_000.0).round() / 1000.0)
            .filter(|s| s.is_finite())
            .map(Cell::of_amount);
    }
    let (year, month, day, hour, minute, second, millis) = time.to_ymd_hms_milli();
    let clock =
        civil::Time::new(hour as i8, minute as i8, second as i8, i32::from(millis) * 1_000_000)
            .ok()?;
    if (0.0..1.0).contains(&time.as_f64()) {
        return Some(Cell::of_clock(clock));
    }
    let date = civil::Date::new(year as i16, month as i8, day as i8)
        .ok()
        .filter(|_| time.as_f64() > 0.0)?;
    Some(Cell::Time(Time::local(date.to_datetime(clock))))
}
