//! Tables as facts. Delimited text, JSON objects and Parquet all hand their rows to one `Table`.

mod cell;
mod column;
mod date;
pub(crate) mod delimited;
mod dialect;
mod layout;
mod matching;
mod number;
pub(crate) mod objects;
pub(crate) mod parquet;
mod records;
mod relation;
mod slices;
mod spans;

use foldhash::HashSet;
use klog_lang::{Batch, Change, RowBuilder, Value, nearest};

pub use date::{DateOrder, Dates, Epoch, Period};
pub(crate) use layout::Layout;
pub use number::{Decimal, is_not_available};

use crate::error::{ReadError, Result, listed, quoted};
use crate::options::interpretation;
use crate::{ReadOptions, Reading, TableShape};
use cell::{Cell, Place};
use column::Convention;
use date::is_date;
use layout::{Part, alternatives};
use matching::Names;
use number::Spelling;
use relation::Relation;

/// As many as a spreadsheet has.
pub(crate) const MOST_COLUMNS: usize = 16_384;

/// How many rows are searched for a date, in a table that lacks the slice column.
const ROWS_SEARCHED: u64 = 20;

enum Header {
    Named(Vec<String>),
    /// The number of columns.
    Absent(usize),
}

struct Table<'a> {
    options: &'a ReadOptions,
    names: Names,
    /// Whether the last of the names is that of the row's number, which the file does not hold.
    is_numbered: bool,
    delimiter: u8,
    relations: Vec<Relation>,
    /// The slice column that it lacks, as one table among others may, until that has been told.
    lacking: Option<&'a str>,
    interpretations: Option<usize>,
    /// The columns that hold slices, ends or interpretations.
    aside: Vec<usize>,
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
        let (mut names, renamed) = column_names(header, options);
        let row_number = layout.row_number.clone().filter(|name| names.find(name) == Ok(None));
        let is_numbered = row_number.is_some();
        names.0.extend(row_number);
        let slices = layout.parts.iter().map(|part| date_columns(part, &names));
        let slices: Vec<[Option<usize>; 2]> = slices.collect::<Result<_>>()?;
        let interpretations = names.set_aside(
            options.interpretation_column.as_deref(),
            "interpretation_column",
            options.among_others,
        )?;
        if let (Some(name), None) = (&options.interpretation_column, interpretations) {
            warnings.push(format!(
                "`interpretation_column`: this table has no column {}",
                quoted(name)
            ));
        }
        let aside: Vec<usize> =
            slices.iter().flatten().flatten().copied().chain(interpretations).collect();
        let mut batch = Batch::default();
        let relation = |(part, &slices)| {
            Relation::new(part, layout, &names, &aside, renamed, slices, &mut batch)
        };
        let relations = layout.parts.iter().zip(&slices).map(relation).collect::<Result<_>>()?;
        let is_undated = slices.iter().any(|[slices, _]| slices.is_none());
        let mut table = Table {
            options,
            lacking: options.slice_column.as_deref().filter(|_| is_undated),
            names,
            is_numbered,
            delimiter,
            relations,
            interpretations,
            aside,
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

    /// The number of columns in the file.
    fn width(&self) -> usize {
        self.names.0.len() - usize::from(self.is_numbered)
    }

    /// Whether anything reads the column at this position.
    fn reads(&self, at: usize) -> bool {
        self.interpretations == Some(at) || self.relations.iter().any(|relation| relation.reads(at))
    }

    fn warn_of_surplus(&mut self) {
        let surplus: Vec<String> = (0..self.width())
            .filter(|&at| !self.reads(at) && !self.aside.contains(&at))
            .map(|at| self.names.label(at))
            .collect();
        if !surplus.is_empty() {
            let surplus = listed(surplus.iter().map(String::as_str));
            self.warnings.push(format!("surplus columns were left out: {surplus}"));
        }
    }

    /// A table without slices is known from the start, which is a leak if its rows have dates.
    fn warn_of_dates(&mut self, lacking: &str, cells: &[Cell<'_>]) {
        let is_date =
            |cell: &Cell<'_>| Spelling::of(&cell.text()).is_none() && is_date(&cell.text());
        let is_near = |at: usize| nearest(&self.names.0[at], alternatives(lacking)).is_some();
        let mut free =
            (0..self.width()).filter(|&at| !self.relations.iter().any(|r| r.ends_by(at)));
        if let Some(at) = free.find(|&at| is_date(&cells[at]) || is_near(at)) {
            self.lacking = None;
            self.warnings.push(format!(
                "this table has no column {}, so its rows count as known from the start: if {} \
                 dates them, add it to `slice_column`, after a comma",
                quoted(lacking),
                quoted(&self.names.label(at))
            ));
        }
    }

    /// Takes a row that has a cell for every column.
    fn add(&mut self, cells: &[Cell<'_>], place: Place) -> Result<()> {
        let numbered = self.is_numbered.then(|| {
            [&cells[..self.width()], &[Cell::Value(Value::Int(place.row as i64))]].concat()
        });
        let cells = numbered.as_deref().unwrap_or(cells);
        let interpretation = match self.interpretations {
            Some(at) => interpretation(cells[at].name())
                .map_err(|cause| place.error(at, &self.names.label(at), &cause))?,
            None => self.default_interpretation.clone(),
        };
        if let Some(lacking) = self.lacking.filter(|_| place.row <= ROWS_SEARCHED) {
            self.warn_of_dates(lacking, cells);
        }
        self.options.admit(self.batch.changes.len())?;
        for relation in &mut self.relations {
            let first = self.batch.changes.len();
            if relation.takes(cells) {
                self.row.push(&interpretation);
                relation.read(cells, place, &mut self.row)?;
                self.batch.changes.push(Change {
                    op: self.options.op,
                    predicate: relation.predicate,
                    row: self.row.finish(),
                    slice: self.options.slice,
                    until: relation.until,
                    line: place.line,
                    column: 0,
                });
            }
            // Even a row that gives no fact can show the order of the dates.
            for dates in relation.slices.iter_mut().chain(&mut relation.untils) {
                dates.read(&cells[dates.source], place, &mut self.batch.changes, first)?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Reading> {
        let seen = {
            let mut marks = self.relations.iter().flat_map(Relation::decimals);
            marks.next().filter(|&first| marks.all(|other| other == first))
        };
        let convention =
            Convention { declared: self.options.decimal, seen, delimiter: self.delimiter };
        for relation in &self.relations {
            relation.mend(&mut self.batch.changes, convention, &mut self.warnings)?;
        }
        let slices = self.relations.iter().find_map(|relation| relation.slices.as_ref());
        let untils = self.relations.iter().find_map(|relation| relation.untils.as_ref());
        let shape = TableShape {
            columns: (self.relations.iter().flat_map(Relation::sources))
                .map(|at| self.names.handle(at))
                .collect(),
            slice_column: slices.map(|slices| self.names.handle(slices.source)),
            until_column: untils.map(|untils| self.names.handle(untils.source)),
            has_interpretation_column: self.interpretations.is_some(),
            decimal: seen,
        };
        for relation in &mut self.relations {
            relation.date(&mut self.batch.changes, &mut self.warnings)?;
        }
        if let Some(column) = &shape.until_column {
            let lengthened = spans::add_up(self.batch.changes.iter_mut().filter(|change| {
                // Equal events are not one fact.
                !self.relations.iter().any(|r| r.predicate == change.predicate && r.is_events)
            }));
            // Rows that fill several relations are expected to share facts.
            if let Some(line) = lengthened.filter(|_| self.relations.len() == 1) {
                self.warnings.push(format!(
                    "the fact of line {line} holds for longer than its {} says, since another row \
                     gives it too: to change when a fact ends, send only the new row",
                    quoted(column)
                ));
            }
        }
        // Relations that share a column have the same to say of it.
        let mut told = HashSet::default();
        self.warnings.retain(|warning| told.insert(warning.clone()));
        Ok(Reading { batch: self.batch, warnings: self.warnings, table: Some(shape) })
    }
}

/// The positions of a relation's slice column and of its until column.
fn date_columns(Part { dating, ending, .. }: &Part, names: &Names) -> Result<[Option<usize>; 2]> {
    let slices = names.set_aside(dating.column.as_deref(), "slice_column", dating.is_shared)?;
    let untils = names.set_aside(ending.column.as_deref(), "until_column", ending.is_shared)?;
    match untils.filter(|_| untils == slices && !ending.is_ignored) {
        None => Ok([slices, untils]),
        Some(at) => {
            let message = format!(
                "{} is both the slice column and the until column, so no fact would ever hold: \
                 to end facts at its dates, use `op=end` with `slice_column` alone, and to keep \
                 a layout's relation from ending, give its clause `no_until`",
                quoted(&names.label(at))
            );
            Err(ReadError::new("invalid_parameter", message))
        }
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
