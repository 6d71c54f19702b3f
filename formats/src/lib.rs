//! Bytes in, a batch of facts out: the one reader behind HTTP and the command line.
//!
//! Input passes through `unpack` (gzip, size), `text` (encoding, line ends), and `format` and
//! `sniff` (which reader). A reader guesses only where it also says so in a warning.

mod encoding;
mod error;
mod format;
mod json;
mod learners;
mod names;
mod options;
mod packed;
mod prolog;
mod reading;
mod seekable;
mod several;
mod sniff;
mod table;
mod text;
mod unpack;
mod uses;
mod value;

use std::io::Read;

use foldhash::HashSet;
use klog_lang::{Batch, CheckedProgram, Limits, Origin, Schema};

pub use error::{ReadError, ReadErrorKind};
pub use format::Format;
pub use learners::Examples;
pub use names::{FileName, YEAR_DIGITS, fold, is_partition, snake_case};
pub use options::{ReadOptions, StoredRows};
pub use packed::write_packed;
pub use reading::{Declared, DeclaredReference, Reading, TableShape, Tables};
pub use table::{
    Calendar, DateOrder, Dates, Datum, Decimal, Delimiter, Epoch, Escape, Filled, Period, SqlTable,
    SqlType, TypedRows, TypedTable, identifier_from_text, is_not_available,
};
pub use value::{value_from_json, value_to_json};

use error::Result;
use seekable::Seekable;
use table::Layout;
use table::sqlite::Database;
use text::Text;
use unpack::{Allowance, Unpacked};
use value::composed;

/// Reads facts in any format, gzipped or not. The program says what a table's columns mean.
pub fn read(
    input: impl Read,
    options: &ReadOptions,
    program: &CheckedProgram,
    limits: &Limits,
) -> Result<Reading> {
    let tables = Reader::under(program, options, limits).read(input)?;
    Ok(Reading::joined(tables.into_iter().map(|(_, reading)| reading)))
}

/// Reads facts for which there is no program yet. A table gives all its columns.
pub fn read_tables(input: impl Read, options: &ReadOptions, limits: &Limits) -> Result<Tables> {
    Reader { options, schema: &Schema::default(), source: "", limits }.read(input)
}

/// Whether a text is prose, like the notes that lie beside data, and holds no table and no facts.
pub fn is_prose(input: impl Read) -> bool {
    let is_prose =
        |unpacked: Unpacked| Text::new(unpacked.bytes, None).peek().is_ok_and(sniff::is_prose);
    unpack::unpack(input, None).is_ok_and(is_prose)
}

struct Reader<'a> {
    options: &'a ReadOptions,
    schema: &'a Schema,
    /// The program's text.
    source: &'a str,
    limits: &'a Limits,
}

impl<'a> Reader<'a> {
    fn under(
        program: &'a CheckedProgram,
        options: &'a ReadOptions,
        limits: &'a Limits,
    ) -> Reader<'a> {
        Reader { options, schema: program.schema(), source: program.source(), limits }
    }

    fn read(&self, input: impl Read) -> Result<Tables> {
        let mut tables = self.read_bytes(Box::new(input)).map_err(|mut error| {
            error.origin.source = self.source_name(error.origin.source.as_deref());
            error
        })?;
        for (table, reading) in &mut tables {
            self.finish(reading, self.source_name(table.as_deref()))?;
        }
        Ok(tables)
    }

    /// What messages call the input, or one of its tables.
    fn source_name(&self, table: Option<&str>) -> Option<String> {
        match (self.options.file_name.as_deref(), table) {
            (Some(file), Some(table)) => Some(format!("{file} ({table})")),
            (file, table) => file.or(table).map(Into::into),
        }
    }

    fn finish(&self, reading: &mut Reading, name: Option<String>) -> Result<()> {
        let by_name =
            || name.as_deref().filter(|_| reading.table.is_none()).and_then(Examples::of_file);
        if let Some(examples) = self.options.examples.or_else(by_name) {
            learners::list_examples(reading, examples);
            reading.times.clear();
        }
        self.options.admit(reading.batch.changes.len())?;
        let predicates = reading.batch.predicates().iter().filter(|_| reading.table.is_some());
        reading
            .warnings
            .extend(predicates.filter_map(|p| names::unread(&p.name, self.schema, self.source)));
        flag_labelled(&mut reading.batch, self.options);
        if let Some(name) = name {
            reading.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
            // A source is named before its changes, so those wait outside the batch meanwhile.
            let changes = std::mem::take(&mut reading.batch.changes);
            reading.batch.begin_source(name);
            reading.batch.changes = changes;
        }
        Ok(())
    }

    fn read_bytes(&self, input: Box<dyn Read + '_>) -> Result<Tables> {
        let (declared, max_bytes) = (Format::declared(self.options)?, self.options.max_bytes);
        let Unpacked { bytes, binary, was_gzipped } = unpack::unpack(input, max_bytes)?;
        let place = self.options.path.as_deref().filter(|_| !was_gzipped);
        // Programs also give the name `.xls` to text.
        match binary.or(declared.filter(|format| *format != Format::OldExcel)) {
            Some(Format::Parquet) => Ok(vec![(
                None,
                table::parquet::read(Seekable::new(bytes, place)?, &self.layout()?)?,
            )]),
            // Its reader takes as much memory as the file asks for.
            Some(Format::OldExcel) if max_bytes.is_some() => Err(ReadError::unsupported_format(
                "this is a workbook of Excel 2003 or earlier: send it with `klog push`, or save it as .xlsx",
            )),
            Some(format @ (Format::Excel | Format::OldExcel)) => {
                let sheets =
                    table::workbook::sheets(Seekable::new(bytes, place)?, format, max_bytes)?;
                let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
                self.read_several(&names, |at, layout| sheets[at].read(layout))
            }
            Some(Format::Packed) => {
                let batch = packed::read(bytes, self.options, self.limits)?;
                Ok(vec![(None, Reading { batch, ..Reading::default() })])
            }
            Some(Format::Sqlite) => {
                let (database, mut allowance) =
                    (Database::open(bytes, place)?, Allowance::new(max_bytes));
                let names = database.tables()?;
                let names: Vec<&str> = names.iter().map(String::as_str).collect();
                let mut tables = self.read_several(&names, |at, layout| {
                    database.read(names[at], layout, &mut allowance)
                })?;
                tables[0].1.warnings.extend(database.warnings);
                Ok(tables)
            }
            declared => {
                let mut text = Text::new(bytes, format::declared_encoding(self.options));
                let format = sniff::format(declared, text.peek()?, self.options);
                let is_empty = text.peek()?.is_empty();
                let mut reading = self.read_text(&mut text, format)?;
                if is_empty && self.options.labelled.is_none() {
                    reading.warnings = vec!["the input is empty".into()];
                }
                reading.warnings.extend(text.warning);
                Ok(vec![(None, reading)])
            }
        }
    }

    fn read_text(&self, text: &mut Text, format: Format) -> Result<Reading> {
        let Reader { options, source, limits, .. } = *self;
        let facts = |batch| Reading { batch, ..Reading::default() };
        match format {
            Format::Prolog => prolog::read(text, options, limits).map(|parsed| Reading {
                warnings: prolog::directives_note(parsed.directives).into_iter().collect(),
                ..facts(parsed.batch)
            }),
            Format::Json if sniff::is_json_table(text.peek()?, options) => {
                table::objects::read_array(&text.rest()?, &self.layout()?)
            }
            Format::Ndjson if sniff::is_json_table(text.peek()?, options) => {
                table::objects::read_lines(text, &self.layout()?)
            }
            Format::Json => json::read_document(&text.rest()?, self).map(facts),
            Format::Ndjson => json::read_lines(text, self).map(facts),
            Format::Aleph | Format::BoostSrl | Format::Tilde | Format::Alchemy => {
                learners::read(&composed(&text.rest()?), format, options, source, limits)
            }
            _ => table::delimited::read(text, &self.layout()?),
        }
    }

    fn layout(&self) -> Result<Layout<'_>> {
        Layout::new(self.options, self.schema, self.source, self.limits)
    }
}

/// Applies `labelled` to every interpretation of the batch. A fact's own word stands over it.
fn flag_labelled(batch: &mut Batch, options: &ReadOptions) {
    let Some(labelled) = options.labelled else { return };
    let mut seen = HashSet::default();
    let cells = batch.changes.iter().filter_map(|change| change.row.cells().next());
    let mut names: Vec<_> = cells.filter(|cell| seen.insert(*cell)).map(|c| c.value()).collect();
    if names.is_empty() {
        names.push(options.default_interpretation());
    }
    batch.labelled.splice(..0, names.into_iter().map(|name| (name, labelled)));
}

/// A program or a JSON body as text, whatever its encoding and line ends.
pub fn read_text(bytes: &[u8]) -> Result<String> {
    Text::new(Box::new(bytes), None).rest()
}

/// Like `read_text`, for input that may be gzipped and may have at most `max_bytes` unpacked.
pub fn read_packed_text(input: impl Read, max_bytes: u64) -> Result<String> {
    Ok(composed(&Text::new(unpack::unpack(input, Some(max_bytes))?.bytes, None).rest()?).into())
}

/// The changes of a what-if: a JSON body of facts, an array of facts, or a string of Prolog.
pub fn batch_from_json(
    json: &serde_json::Value,
    options: &ReadOptions,
    program: &CheckedProgram,
    limits: &Limits,
) -> Result<Batch> {
    if let Some(text) = json.as_str() {
        let piece = text::Block { text: text.into(), first_line: 1 };
        return Ok(prolog::parse(&piece, options, limits)?.batch);
    }
    // Places in text that was written here would mean nothing to the sender.
    let mut batch =
        json::read_document(&json.to_string(), &Reader::under(program, options, limits))
            .map_err(|error| ReadError { origin: Origin::default(), ..error })?;
    batch.changes.iter_mut().for_each(|change| (change.line, change.column) = (0, 0));
    Ok(batch)
}
