//! Tables as facts. Delimited text, JSON objects and Parquet all hand their rows to one `Table`.

mod column;
mod date;
pub(crate) mod delimited;
mod layout;
mod matching;
mod number;
pub(crate) mod objects;
pub(crate) mod parquet;
mod records;
mod relation;
mod slices;

use std::borrow::Cow;
use std::fmt;

use klog_lang::{Batch, Change, RowBuilder, Value};

pub use date::{DateOrder, Period};
pub(crate) use layout::Layout;
pub use number::Decimal;

use crate::error::{ReadError, Result, listed, quoted};
use crate::options::interpretation;
use crate::{ReadOptions, Reading, TableShape, value_from_text};
use column::Convention;
use matching::Names;
use relation::Relation;
use slices::SliceColumn;

/// As many as a spreadsheet has.
pub(crate) const MOST_COLUMNS: usize = 16_384;

/// A cell as its file has it: text to be interpreted, or a value that the file has typed.
enum Cell<'a> {
    Text(&'a str),
    Value(Value),
}

impl Cell<'_> {
    fn is_empty(&self) -> bool {
        matches!(self, Cell::Text("") | Cell::Value(Value::Missing))
    }

    fn text(&self) -> Cow<'_, str> {
        match self {
            Cell::Text(text) => Cow::Borrowed(text),
            Cell::Value(Value::Atom(text)) => Cow::Borrowed(text),
            Cell::Value(value) => Cow::Owned(value.to_string()),
        }
    }

    /// The cell as the name of something, whatever the rest of its column holds.
    fn name(&self) -> Value {
        match self {
            _ if self.is_empty() => Value::Missing,
            Cell::Text(text) => value_from_text(text).into_identifier(),
            Cell::Value(value) => value.clone().into_identifier(),
        }
    }
}

/// Where a row is: its line in the file, and its number among the rows of data.
#[derive(Clone, Copy)]
struct Place {
    line: u32,
    row: u64,
}

impl Place {
    fn error(self, column: usize, name: &str, cause: &str) -> ReadError {
        let message = format!("row {}, column {}: {cause}", self.row, quoted(name));
        ReadError::new("bad_cell", message).at(self.line, column as u32 + 1)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "row {} (line {})", self.row, self.line)
    }
}

enum Header {
    Named(Vec<String>),
    /// The number of columns.
    Absent(usize),
}

struct Table<'a> {
    options: &'a ReadOptions,
    names: Names,
    delimiter: u8,
    relations: Vec<Relation>,
    slices: Option<SliceColumn>,
    interpretations: Option<usize>,
    default_interpretation: Value,
    row: RowBuilder,
    batch: Batch,
    warnings: Vec<String>,
}

impl<'a> Table<'a> {
    fn new(
        header: Header,
        layout: &'a Layout,
        delimiter: u8,
        mut warnings: Vec<String>,
    ) -> Result<Table<'a>> {
        let options = &layout.options;
        let (names, renamed) = column_names(header, options);
        let mut set_aside = |name: &Option<String>, option: &str| match name {
            Some(name) if options.among_others && names.find(name)?.is_none() => {
                warnings.push(format!("`{option}`: this table has no column {}", quoted(name)));
                Ok(None)
            }
            name => name.as_ref().map(|name| names.require(name, option)).transpose(),
        };
        let slices = set_aside(&options.slice_column, "slice_column")?;
        let interpretations = set_aside(&options.interpretation_column, "interpretation_column")?;
        let aside: Vec<usize> = slices.into_iter().chain(interpretations).collect();
        let mut batch = Batch::default();
        let relations = (layout.parts.iter())
            .map(|part| Relation::new(part, layout.schema, &names, &aside, renamed, &mut batch))
            .collect::<Result<_>>()?;
        let mut table = Table {
            options,
            slices: slices.map(|at| SliceColumn::new(at, &names.label(at), options)),
            names,
            delimiter,
            relations,
            interpretations,
            default_interpretation: options.default_interpretation(),
            row: RowBuilder::default(),
            batch,
            warnings,
        };
        if renamed || layout.parts.iter().all(|part| part.columns.is_none()) {
            table.warn_of_surplus();
        }
        Ok(table)
    }

    fn width(&self) -> usize {
        self.names.0.len()
    }

    /// Whether anything reads the column at this position.
    fn reads(&self, at: usize) -> bool {
        self.interpretations == Some(at)
            || self.slices.as_ref().is_some_and(|slices| slices.source == at)
            || self.relations.iter().any(|relation| relation.reads(at))
    }

    fn warn_of_surplus(&mut self) {
        let surplus: Vec<String> = (0..self.width())
            .filter(|&at| !self.reads(at))
            .map(|at| self.names.label(at))
            .collect();
        if !surplus.is_empty() {
            let surplus = listed(surplus.iter().map(String::as_str));
            self.warnings.push(format!("surplus columns were left out: {surplus}"));
        }
    }

    /// Takes a row that has a cell for every column.
    fn add(&mut self, cells: &[Cell<'_>], place: Place) -> Result<()> {
        let interpretation = match self.interpretations {
            Some(at) => interpretation(cells[at].name())
                .map_err(|cause| place.error(at, &self.names.label(at), &cause))?,
            None => self.default_interpretation.clone(),
        };
        let first = self.batch.changes.len();
        self.options.admit(first)?;
        for relation in self.relations.iter_mut().filter(|relation| relation.takes(cells)) {
            self.row.push(&interpretation);
            relation.read(cells, place, &mut self.row)?;
            self.batch.changes.push(Change {
                op: self.options.op,
                predicate: relation.predicate,
                row: self.row.finish(),
                slice: self.options.slice,
                line: place.line,
                column: 0,
            });
        }
        match &mut self.slices {
            Some(slices) => {
                slices.read(&cells[slices.source], place, &mut self.batch.changes, first)
            }
            None => Ok(()),
        }
    }

    fn finish(mut self) -> Result<Reading> {
        let mut marks = self.relations.iter().flat_map(Relation::decimals);
        let seen = marks.next().filter(|&first| marks.all(|other| other == first));
        let convention =
            Convention { declared: self.options.decimal, seen, delimiter: self.delimiter };
        for relation in &self.relations {
            relation.mend(&mut self.batch.changes, convention, &mut self.warnings)?;
        }
        let shape = TableShape {
            columns: (self.relations.iter().flat_map(Relation::sources))
                .map(|at| self.names.handle(at))
                .collect(),
            has_slice_column: self.slices.is_some(),
            has_interpretation_column: self.interpretations.is_some(),
        };
        if let Some(slices) = self.slices {
            slices.finish(&mut self.batch.changes, &mut self.warnings)?;
        }
        Ok(Reading { batch: self.batch, warnings: self.warnings, table: Some(shape) })
    }
}

/// The columns' names, and whether `columns` gave them. It does if it has a name for every column
/// and the table knows none of those.
fn column_names(header: Header, options: &ReadOptions) -> (Names, bool) {
    let own = Names(match header {
        Header::Named(names) => names,
        Header::Absent(width) => vec![String::new(); width],
    });
    let is_new = |name: &String| matches!(own.find(name), Ok(None));
    match &options.columns {
        Some(names) if names.len() == own.0.len() && names.iter().all(is_new) => {
            (Names(names.clone()), true)
        }
        _ => (own, false),
    }
}
