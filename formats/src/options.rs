//! What a request's parameters, or a command's flags, say about the input.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use encoding_rs::Encoding;
use jiff::tz::TimeZone;
use klog_lang::{Interval, Limits, Op, Predicate, Slice, Value};
use serde_json::value::RawValue;

use crate::encoding::encoding_named;
use crate::error::{ReadError, Result, quoted, suggest};
use crate::format::Format;
use crate::table::zone_named;
use crate::value::{value_from_raw, value_from_text};
use crate::{DateOrder, Decimal, Delimiter, Epoch, Escape, Examples, Period, Reading};

/// Gives the arguments of some of the facts that a relation has already.
#[derive(Clone)]
pub struct StoredRows(Arc<RowSource>);

type RowSource = dyn Fn(&Predicate, usize) -> Vec<Vec<Value>> + Send + Sync;

impl StoredRows {
    /// Enough to show what a column holds.
    const ROWS: usize = 1000;

    /// `rows` is told the relation, and how many rows are wanted.
    pub fn new(
        rows: impl Fn(&Predicate, usize) -> Vec<Vec<Value>> + Send + Sync + 'static,
    ) -> StoredRows {
        StoredRows(Arc::new(rows))
    }

    pub(crate) fn of(&self, predicate: &Predicate) -> Vec<Vec<Value>> {
        self.0(predicate, StoredRows::ROWS)
    }
}

impl fmt::Debug for StoredRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("StoredRows")
    }
}

/// Whatever is `None` is recognised from the input, or has a default.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub content_type: Option<String>,
    /// Names the input in messages, and suggests its format and a table's relation.
    pub file_name: Option<String>,
    /// Where the input lies, if it is a file of this machine. Parquet, a workbook and SQLite are
    /// then read in place.
    pub path: Option<PathBuf>,
    pub stored: Option<StoredRows>,
    pub format: Option<Format>,
    pub encoding: Option<&'static Encoding>,
    pub op: Op,
    pub interpretation: Option<Value>,
    pub slice: Option<Slice>,
    pub until: Option<Slice>,
    pub labelled: Option<bool>,
    pub relation: Option<String>,
    /// A sheet of a workbook, or a table of a database.
    pub table: Option<String>,
    pub slice_column: Option<String>,
    pub time_column: Option<String>,
    pub until_column: Option<String>,
    pub interpretation_column: Option<String>,
    pub columns: Option<Vec<String>>,
    pub header: Option<bool>,
    pub delimiter: Option<Delimiter>,
    pub escape: Option<Escape>,
    /// The words that mean no value, in place of the usual ones.
    pub missing: Option<Vec<String>>,
    pub decimal: Option<Decimal>,
    pub date_order: Option<DateOrder>,
    pub slice_by: Option<Period>,
    pub epoch: Option<Epoch>,
    pub time_zone: Option<TimeZone>,
    pub day_end: Option<bool>,
    pub known_after: Option<Interval>,
    pub examples: Option<Examples>,
    /// Several files share these options, so a table may lack a column that they set aside.
    pub among_others: bool,
    /// The most bytes that the input may have once it is decompressed.
    pub max_bytes: Option<u64>,
    pub max_facts: Option<u64>,
}

pub(crate) const OPS: &[(&str, Op)] = &[
    ("insert", Op::Insert),
    ("retract", Op::Retract),
    ("upsert", Op::Upsert),
    ("end", Op::End),
    ("append", Op::Append),
];
const BOOLEANS: &[(&str, bool)] = &[("true", true), ("false", false)];

impl ReadOptions {
    /// The names that `set` takes, each with a line of help.
    pub const PARAMETERS: &[(&str, &str)] = &[
        (
            "op",
            "insert (the default), retract, upsert, end (gone from the fact's slice on), or append \
             (adds events even where equal ones are there)",
        ),
        ("interpretation", "The interpretation of facts that name none"),
        ("slice", "The slice of facts that name none: an integer or an ISO 8601 date"),
        ("until", "The slice from which facts that name no end are gone"),
        ("labelled", "false if the labels of these interpretations are not complete"),
        ("relation", "The relation that a table holds"),
        ("table", "The one sheet of a workbook, or table of a SQLite file, to read"),
        (
            "slice_column",
            "The table column that holds each row's slice, or several to try, with commas between",
        ),
        ("time_column", "The table column that holds the time of day of the slice column's date"),
        (
            "until_column",
            "The table column that holds the slice from which each row is gone, such as valid_to",
        ),
        ("interpretation_column", "The table column that holds each row's interpretation"),
        ("columns", "The table columns to take as arguments, in order, with commas between"),
        ("header", "Whether a table's first row names its columns: true or false"),
        ("delimiter", "The character between a table's cells, or tab, spaces or ::"),
        ("escape", "How a cell holds a quote or a delimiter: quote (in quotes), backslash or none"),
        (
            "missing",
            "The words that mean no value, with commas between, in place of NA, NULL and their kin",
        ),
        ("decimal", "The decimal mark of a table's numbers: point or comma"),
        ("date_order", "The order of dates like 03/04/2020 that give slices: dmy, mdy or ymd"),
        ("slice_by", "Groups the dates that give slices by day, week, month, quarter or year"),
        (
            "epoch",
            "Reads the numbers that give slices as seconds, milliseconds, microseconds or \
             nanoseconds since 1970, or as yyyymmdd or yymmdd",
        ),
        (
            "time_zone",
            "The zone of the times that give slices and name none, such as Europe/Berlin",
        ),
        ("day_end", "true if a date with no time of day counts from that day's last instant"),
        ("known_after", "How long after its own time a table's row is known, such as `2 days`"),
        ("examples", "positive or negative, for another learner's file of examples"),
        (
            "format",
            "prolog, json, ndjson, csv, tsv, parquet, excel, sqlite, aleph, boostsrl, tilde or alchemy",
        ),
        ("encoding", "The encoding of text without a byte-order mark, such as windows-1252"),
        ("file_name", "The name of the file, which suggests its format and a table's relation"),
    ];

    /// Sets a parameter from its text.
    pub fn set(&mut self, parameter: &str, value: &str) -> Result<()> {
        let invalid = |reason: String| {
            ReadError::new("invalid_parameter", format!("`{parameter}`: {reason}"))
        };
        if !Self::PARAMETERS.iter().any(|(name, _)| *name == parameter) {
            let advice = suggest(parameter, Self::PARAMETERS.iter().map(|(name, _)| *name));
            let message = format!("unknown parameter {}: {advice}", quoted(parameter));
            return Err(ReadError::new("unknown_parameter", message));
        }
        if value.is_empty() {
            return Err(invalid("the value is empty".into()));
        }
        self.assign(parameter, value).map_err(invalid)
    }

    fn assign(&mut self, parameter: &str, value: &str) -> std::result::Result<(), String> {
        match parameter {
            "op" => self.op = choose(value, OPS)?,
            "interpretation" => {
                self.interpretation = Some(interpretation(parameter_value(value)?)?)
            }
            "slice" => self.slice = Some(value.parse::<Slice>().map_err(|e| e.to_string())?),
            "until" => {
                self.until =
                    Slice::until_from_value(&Value::atom(value)).map_err(|e| e.to_string())?
            }
            "labelled" => self.labelled = Some(choose(value, BOOLEANS)?),
            "relation" => self.relation = Some(value.into()),
            "slice_column" => self.slice_column = Some(value.into()),
            "table" => self.table = Some(value.into()),
            "time_column" => self.time_column = Some(value.into()),
            "escape" => self.escape = Some(choose(value, Escape::NAMES)?),
            "missing" => self.missing = Some(value.split(',').map(|w| w.trim().into()).collect()),
            "time_zone" => self.time_zone = Some(zone_named(value)?),
            "day_end" => self.day_end = Some(choose(value, BOOLEANS)?),
            "known_after" => {
                self.known_after = Some(value.parse::<Interval>().map_err(|e| e.to_string())?)
            }
            "until_column" => self.until_column = Some(value.into()),
            "interpretation_column" => self.interpretation_column = Some(value.into()),
            "columns" => self.columns = Some(value.split(',').map(|c| c.trim().into()).collect()),
            "header" => self.header = Some(choose(value, BOOLEANS)?),
            "delimiter" => self.delimiter = Some(delimiter(value)?),
            "decimal" => self.decimal = Some(choose(value, Decimal::NAMES)?),
            "date_order" => self.date_order = Some(choose(value, DateOrder::NAMES)?),
            "slice_by" => self.slice_by = Some(choose(value, Period::NAMES)?),
            "epoch" => self.epoch = Some(choose(value, Epoch::NAMES)?),
            "examples" => self.examples = Some(choose(value, Examples::NAMES)?),
            "format" => self.format = Some(choose(value, Format::NAMES)?),
            "encoding" => self.encoding = Some(encoding_named(value)?),
            _ => self.file_name = Some(value.into()),
        }
        Ok(())
    }

    /// Takes what `other` says of a table wherever these options say nothing.
    pub(crate) fn fill_from(&mut self, other: &ReadOptions) {
        for (column, own) in [
            (&mut self.slice_column, &other.slice_column),
            (&mut self.until_column, &other.until_column),
        ] {
            // A column that is named for many tables at once yields to one table's own.
            if own.is_some() && (self.among_others || column.is_none()) {
                column.clone_from(own);
            }
        }
        self.interpretation_column =
            self.interpretation_column.take().or(other.interpretation_column.clone());
        self.header = self.header.or(other.header);
        self.delimiter = self.delimiter.or(other.delimiter);
        self.escape = self.escape.or(other.escape);
        self.missing = self.missing.take().or(other.missing.clone());
        self.time_zone = self.time_zone.take().or(other.time_zone.clone());
        self.decimal = self.decimal.or(other.decimal);
        self.date_order = self.date_order.or(other.date_order);
        self.slice_by = self.slice_by.or(other.slice_by);
        self.epoch = self.epoch.or(other.epoch);
    }

    /// Refuses `count` facts if they are too many. A fact takes far more memory than its text.
    pub(crate) fn admit(&self, count: usize) -> Result<()> {
        let Some(limit) = self.max_facts.filter(|&limit| count as u64 > limit) else {
            return Ok(());
        };
        let message = format!(
            "the input has more than the limit of {limit} facts: send it in parts, or raise the limit"
        );
        Err(ReadError::too_large(message))
    }

    /// Refuses a column that was set aside for several tables, if none of them has it.
    pub fn check_found<'a>(
        &self,
        readings: impl Iterator<Item = &'a Reading> + Clone,
    ) -> Result<()> {
        let tables = || readings.clone().filter_map(|reading| reading.table.as_ref());
        let asides = [
            (&self.slice_column, tables().any(|table| table.slice_column.is_some())),
            (&self.until_column, tables().any(|table| table.until_column.is_some())),
            (&self.interpretation_column, tables().any(|table| table.has_interpretation_column)),
        ];
        match asides.into_iter().find(|(column, found)| column.is_some() && !found) {
            Some((Some(column), _)) if tables().next().is_some() => {
                Err(ReadError::new("unknown_column", format!("no table has a column `{column}`")))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn default_interpretation(&self) -> Value {
        self.interpretation.clone().unwrap_or_else(|| Value::atom("default"))
    }
}

pub(crate) fn choose<T: Copy>(name: &str, choices: &[(&str, T)]) -> std::result::Result<T, String> {
    let chosen = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    chosen.map(|(_, choice)| *choice).ok_or_else(|| {
        let advice = suggest(name, choices.iter().map(|(known, _)| *known));
        format!("{} is not known: {advice}", quoted(name))
    })
}

/// A parameter's text is a value as a table's cell is, or else a JSON object like `{"atom": "12"}`.
fn parameter_value(text: &str) -> std::result::Result<Value, String> {
    match serde_json::from_str::<&RawValue>(text) {
        Ok(object) if text.starts_with('{') => value_from_raw(object, &Limits::default()),
        _ => Ok(value_from_text(text)),
    }
}

fn delimiter(text: &str) -> std::result::Result<Delimiter, String> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(Delimiter::TAB),
        b"space" | b"spaces" => Ok(Delimiter::Spaces),
        b"::" => Ok(Delimiter::Colons),
        &[byte] if !b"\"\n\r".contains(&byte) => Ok(Delimiter::Byte(byte)),
        _ => Err("give one character other than a quote, or `tab`, `spaces` or `::`".into()),
    }
}

/// Checks that a value can name an interpretation.
pub(crate) fn interpretation(value: Value) -> std::result::Result<Value, String> {
    match value.into_identifier() {
        // Every fact holds a copy.
        Value::Atom(name) if name.len() > 1000 => {
            Err("an interpretation's name has at most 1000 bytes".into())
        }
        name @ (Value::Atom(_) | Value::Int(_)) => Ok(name),
        _ => Err("an interpretation is named by text or an integer".into()),
    }
}
