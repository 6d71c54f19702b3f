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
mod prolog;
mod sniff;
mod table;
mod text;
mod unpack;
mod value;

use std::io::Read;

use foldhash::HashSet;
use klog_lang::{Batch, CheckedProgram, Limits, Origin, Schema};

pub use error::{ReadError, ReadErrorKind};
pub use format::Format;
pub use learners::Examples;
pub use names::{FileName, YEAR_DIGITS, fold, snake_case};
pub use options::ReadOptions;
pub use table::{DateOrder, Dates, Decimal, Epoch, Period, is_not_available};
pub use value::{value_from_json, value_to_json};

use error::Result;
use table::Layout;
use text::Text;
use value::value_from_text;

/// What was read, with notes on whatever was skipped or guessed.
#[derive(Debug, Default)]
pub struct Reading {
    pub batch: Batch,
    pub warnings: Vec<String>,
    /// What the input was like, if it was a table.
    pub table: Option<TableShape>,
}

#[derive(Clone, Debug)]
pub struct TableShape {
    /// The column behind each argument: its name, or its number from 1 if it has none.
    pub columns: Vec<String>,
    pub slice_column: Option<String>,
    pub until_column: Option<String>,
    pub has_interpretation_column: bool,
    /// The decimal mark that its numbers show, if they agree.
    pub decimal: Option<Decimal>,
}

/// Reads facts in any format, gzipped or not. The program says what a table's columns mean.
pub fn read(
    input: impl Read,
    options: &ReadOptions,
    program: &CheckedProgram,
    limits: &Limits,
) -> Result<Reading> {
    Reader { options, schema: program.schema(), source: program.source(), limits }.read(input)
}

/// Reads facts for which there is no program yet. A table gives all its columns.
pub fn read_without_program(
    input: impl Read,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<Reading> {
    Reader { options, schema: &Schema::default(), source: "", limits }.read(input)
}

struct Reader<'a> {
    options: &'a ReadOptions,
    schema: &'a Schema,
    /// The program's text.
    source: &'a str,
    limits: &'a Limits,
}

impl Reader<'_> {
    fn read(&self, input: impl Read) -> Result<Reading> {
        let name = self.options.file_name.as_deref();
        let mut reading = self.read_bytes(Box::new(input)).map_err(|mut error| {
            error.origin.source = name.map(Into::into);
            error
        })?;
        let by_name = || name.filter(|_| reading.table.is_none()).and_then(Examples::of_file);
        if let Some(examples) = self.options.examples.or_else(by_name) {
            learners::list_examples(&mut reading, examples);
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
        Ok(reading)
    }

    fn read_bytes(&self, input: Box<dyn Read + '_>) -> Result<Reading> {
        let declared = Format::declared(self.options)?;
        let mut unpacked = unpack::unpack(input, self.options.max_bytes)?;
        if unpacked.is_parquet || declared == Some(Format::Parquet) {
            // Its description is at its end.
            let mut bytes = Vec::new();
            unpacked.bytes.read_to_end(&mut bytes)?;
            return table::parquet::read(bytes, &self.layout()?);
        }
        let mut text = Text::new(unpacked.bytes, format::declared_encoding(self.options));
        let format = sniff::format(declared, text.peek()?, self.options);
        let is_empty = text.peek()?.is_empty();
        let mut reading = self.read_text(&mut text, format)?;
        if is_empty && self.options.labelled.is_none() {
            reading.warnings = vec!["the input is empty".into()];
        }
        reading.warnings.extend(text.warning);
        Ok(reading)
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
            Format::Json => json::read_document(&text.rest()?, options, limits).map(facts),
            Format::Ndjson => json::read_lines(text, options, limits).map(facts),
            Format::Csv | Format::Parquet => table::delimited::read(text, &self.layout()?),
            Format::Aleph | Format::BoostSrl | Format::Tilde | Format::Alchemy => {
                learners::read(&text.rest()?, format, options, source, limits)
            }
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
    Text::new(unpack::unpack(input, Some(max_bytes))?.bytes, None).rest()
}

/// The changes of a what-if: a JSON body of facts, an array of facts, or a string of Prolog.
pub fn batch_from_json(
    json: &serde_json::Value,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<Batch> {
    if let Some(text) = json.as_str() {
        let piece = text::Block { text: text.into(), first_line: 1 };
        return Ok(prolog::parse(&piece, options, limits)?.batch);
    }
    // Places in text that was written here would mean nothing to the sender.
    let mut batch = json::read_document(&json.to_string(), options, limits)
        .map_err(|error| ReadError { origin: Origin::default(), ..error })?;
    batch.changes.iter_mut().for_each(|change| (change.line, change.column) = (0, 0));
    Ok(batch)
}
