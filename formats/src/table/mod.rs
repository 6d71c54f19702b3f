//! Tables as facts. Every format that holds rows hands them to one `Table`.

mod added;
mod cell;
mod clauses;
mod column;
mod date;
mod dating;
pub(crate) mod delimited;
mod dialect;
mod duration;
mod epoch;
mod evidence;
mod header;
mod layout;
mod matching;
mod number;
pub(crate) mod objects;
pub(crate) mod parquet;
mod records;
mod relation;
mod slices;
mod spans;
mod splitter;
mod sql_text;
pub(crate) mod sqlite;
mod time;
pub(crate) mod typed;
mod upsert;
mod words;
pub(crate) mod workbook;
mod zone;

use foldhash::HashSet;
use klog_lang::{Batch, Change, Op, RowBuilder, Slice, Value, nearest};

pub use cell::identifier_from_text;
pub use date::{DateOrder, Dates, Period};
pub(crate) use dialect::is_tabular;
pub use epoch::Epoch;
pub(crate) use layout::Layout;
pub use number::Decimal;
pub use records::{Delimiter, Escape};
pub use sql_text::SqlType;
pub use typed::{Calendar, Datum, Filled, SqlTable, TypedRows, TypedTable};
pub use words::is_not_available;
pub(crate) use zone::zone_named;

use crate::error::{ReadError, Result, listed, quoted};
use crate::options::interpretation;
use crate::value::composed;
use crate::{Declared, ReadOptions, Reading, TableShape};
use added::Added;
use cell::{Cell, Place};
use date::is_date;
use evidence::Convention;
use layout::{Part, alternatives};
use matching::Names;
use number::Spelling;
use relation::{Columns, Relation};
use upsert::Links;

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
    /// The last of the columns, which the file does not hold.
    added: Vec<Added>,
    delimiter: u8,
    relations: Vec<Relation>,
    /// What an upserted row clears.
    links: Vec<Links>,
    /// For an upsert, the relation whose times put the rows in order, and where each row's changes
    /// end.
    order: Option<(usize, Vec<usize>)>,
    /// The slice column that it lacks, as one table among others may, until that has been told.
    lacking: Option<&'a str>,
    interpretations: Option<usize>,
    /// The columns that hold slices, ends or interpretations.
    aside: Vec<usize>,
    default_interpretation: Value,
    /// Whether a fact that several rows give gets the latest of their untils.
    adds_up: bool,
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
        let added = Added::all(layout, &mut names)?;
        let slices = layout.parts.iter().map(|part| date_columns(part, &names));
        let slices: Vec<[Option<usize>; 3]> = slices.collect::<Result<_>>()?;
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
        let columns = Columns { names: &names, aside: &aside, renamed };
        let relation = |(part, &slices)| {
            Relation::new(part, layout, &columns, slices, &mut batch, &mut warnings)
        };
        let mut relations: Vec<Relation> =
            layout.parts.iter().zip(&slices).map(relation).collect::<Result<_>>()?;
        let own = upsert::own_relation(layout);
        if let Some(key) = relations[own].key() {
            relations.iter_mut().for_each(|relation| relation.know_key(key));
        }
        let is_upsert = options.op == Op::Upsert;
        let links = if is_upsert { upsert::links(layout, &relations) } else { Vec::new() };
        let order = relations[own].slices.as_mut().filter(|_| is_upsert).map(|slices| {
            slices.keep_rows();
            (own, Vec::new())
        });
        let is_undated = slices.iter().any(|[slices, ..]| slices.is_none());
        let mut table = Table {
            options,
            lacking: options.slice_column.as_deref().filter(|_| is_undated),
            names,
            added,
            delimiter,
            relations,
            links,
            order,
            interpretations,
            aside,
            default_interpretation: options.default_interpretation(),
            adds_up: true,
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
        self.names.0.len() - self.added.len()
    }

    /// Whether anything reads the column at this position.
    fn reads(&self, at: usize) -> bool {
        self.interpretations == Some(at)
            || self.relations.iter().any(|relation| relation.reads(at))
            || self.added.iter().any(|column| column.reads(at))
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

    /// `last` is the last row, if it looks like a total.
    fn warn_of_total(&mut self, last: Option<Place>) {
        self.warnings.extend(
            last.map(|place| format!("the last {place} looks like a total, but was read as data")),
        );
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

    /// Takes a row, which may lack its last cells.
    fn add(&mut self, cells: &mut Vec<Cell<'_>>, place: Place) -> Result<()> {
        cells.resize(self.width(), Cell::EMPTY);
        let is_missing = |cell: &Cell<'_>| match (&self.options.missing, cell) {
            (Some(words), _) => words.iter().any(|word| *word == cell.text()),
            (None, Cell::Text(text)) => text == "\\N",
            _ => false,
        };
        cells.iter_mut().filter(|cell| is_missing(cell)).for_each(|cell| *cell = Cell::EMPTY);
        for column in &self.added {
            cells.push(column.cell(cells, place));
        }
        let interpretation = match self.interpretations {
            Some(at) => interpretation(cells[at].name())
                .map_err(|cause| place.error(at, &self.names.label(at), &cause))?,
            None => self.default_interpretation.clone(),
        };
        if let Some(lacking) = self.lacking.filter(|_| place.row <= ROWS_SEARCHED) {
            self.warn_of_dates(lacking, cells);
        }
        self.options.admit(self.batch.changes.len())?;
        for (at, relation) in self.relations.iter_mut().enumerate() {
            let changes = &mut self.batch.changes;
            let mut first = changes.len();
            for links in self.links.iter().filter(|links| links.relation == at) {
                self.row.push(&interpretation);
                changes.push(links.clearing(relation, cells, place, &mut self.row)?);
                first += usize::from(links.has_own_time);
            }
            if relation.takes(cells, place) {
                self.row.push(&interpretation);
                relation.read(cells, place, &mut self.row)?;
                changes.push(Change {
                    op: self.options.op,
                    predicate: relation.predicate,
                    row: self.row.finish(),
                    slice: relation.slice,
                    until: relation.until,
                    line: place.line,
                    column: 0,
                });
            }
            // Even a row that gives no fact can show the order of the dates.
            if let Some(slices) = &mut relation.slices {
                slices.read(cells, place, changes, first)?;
            }
            if let Some(untils) = &mut relation.untils {
                first += changes[first..].iter().filter(|change| change.op == Op::Clear).count();
                untils.read(cells, place, changes, first)?;
            }
        }
        self.order.iter_mut().for_each(|(_, ends)| ends.push(self.batch.changes.len()));
        Ok(())
    }

    /// For each change of an upsert, the time of its row.
    fn times(&self) -> Vec<Option<Slice>> {
        let mut times = Vec::new();
        if let Some((own, ends)) = &self.order {
            let own = self.relations[*own].slices.iter().flat_map(|slices| slices.own_times());
            own.zip(ends).for_each(|(time, &end)| times.resize(end, time.or(self.options.slice)));
        }
        times
    }

    fn finish(mut self) -> Result<Reading> {
        let seen = {
            let mut marks = self.relations.iter().flat_map(Relation::decimals);
            marks.next().filter(|&first| marks.all(|other| other == first))
        };
        let convention =
            Convention { declared: self.options.decimal, seen, delimiter: self.delimiter };
        for relation in &self.relations {
            relation.mend(
                &mut self.batch.changes,
                (convention, self.options),
                &mut self.warnings,
            )?;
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
            codes: self.relations.iter().flat_map(Relation::codes).collect(),
            declared: Declared::default(),
        };
        for relation in &mut self.relations {
            relation.date(&mut self.batch.changes, &mut self.warnings)?;
        }
        if let Some(column) = shape.until_column.as_ref().filter(|_| self.adds_up) {
            let lengthened = spans::add_up(self.batch.changes.iter_mut().filter(|change| {
                // Equal events are not one fact.
                change.op != Op::Clear
                    && !self
                        .relations
                        .iter()
                        .any(|r| r.predicate == change.predicate && r.is_events)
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
        let times = self.times();
        Ok(Reading { batch: self.batch, warnings: self.warnings, table: Some(shape), times })
    }
}

/// The positions of a relation's slice column, its time column and its until column.
fn date_columns(Part { dating, ending, .. }: &Part, names: &Names) -> Result<[Option<usize>; 3]> {
    let slices = names.set_aside(dating.column.as_deref(), "slice_column", dating.is_shared)?;
    let times = dating.time_column.as_deref().filter(|_| slices.is_some() || !dating.is_shared);
    let times = names.set_aside(times, "time_column", dating.is_shared)?;
    if times.is_some() && slices.is_none() {
        let message = "`time_column` goes with a date: name its column with `slice_column`";
        return Err(ReadError::new("invalid_parameter", message));
    }
    let untils = names.set_aside(ending.column.as_deref(), "until_column", ending.is_shared)?;
    match untils.filter(|_| untils == slices && !ending.is_ignored) {
        None => Ok([slices, times, untils]),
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
        Header::Named(names) => names.iter().map(|name| composed(name).into()).collect(),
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
