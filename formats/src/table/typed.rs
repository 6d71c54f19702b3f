//! The tables of a database server, whose rows a caller fetches: all of them, or one at a time.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use klog_lang::{Change, CheckedProgram, Limits, Predicate, Row, RowBuilder, Schema, Slice, Value};

use super::{Cell, Header, Layout, Period, Place, SqlType, Table};
use crate::error::{ReadError, Result, quoted};
use crate::names::fold;
use crate::{Declared, ReadOptions, Reader, Reading};

/// A table as a database describes it.
pub struct SqlTable {
    pub name: String,
    pub columns: Vec<(String, SqlType)>,
    pub declared: Declared,
}

/// One cell of a row.
#[derive(Clone)]
pub enum Datum<'a> {
    Null,
    /// As the database writes a value of the column's type.
    Text(&'a str),
    /// What this cell gave when it was read before.
    Read(Value),
}

/// A table that is to be read, with what the program makes of it.
pub struct TypedTable<'a> {
    /// Its place among those that were offered.
    pub index: usize,
    pub table: SqlTable,
    /// The columns that anything reads.
    pub used: Vec<usize>,
    pub filled: Vec<Filled>,
    /// The column of each row's interpretation, or else the interpretation of all.
    pub interpretation: std::result::Result<usize, Value>,
    layout: Layout<'a>,
}

/// A relation to which each row gives at most one fact.
pub struct Filled {
    /// With the arguments that the table gives, which may leave out a serial.
    pub predicate: Predicate,
    /// The columns that each argument is made of. A row's number is made of none.
    pub sources: Vec<Vec<usize>>,
    /// There is none if the facts have no slice column.
    pub calendar: Option<Calendar>,
}

/// How times are grouped into slices.
#[derive(Clone, Default)]
pub struct Calendar {
    period: Option<Period>,
    zone: Option<TimeZone>,
}

impl Calendar {
    pub fn slice(&self, time: Timestamp) -> Slice {
        let day = || self.zone.as_ref().unwrap_or(&TimeZone::UTC).to_datetime(time).date();
        self.period.and_then(|period| period.of_day(day())).unwrap_or(Slice::moment(time))
    }
}

impl<'a> TypedTable<'a> {
    /// Those of the tables that the program reads, or with none all, and a warning of the rest.
    pub fn choose(
        tables: Vec<SqlTable>,
        options: &ReadOptions,
        program: Option<&'a CheckedProgram>,
        limits: &'a Limits,
    ) -> Result<(Vec<TypedTable<'a>>, Option<String>)> {
        static NO_SCHEMA: LazyLock<Schema> = LazyLock::new(Schema::default);
        let schema: &Schema = program.map_or(&NO_SCHEMA, |program| program.schema());
        let source = program.map_or("", CheckedProgram::source);
        let reader = Reader { options, schema, source, limits };
        let names: Vec<String> = tables.iter().map(|table| table.name.clone()).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let chosen = reader.choose(&names)?;
        let mut typed = Vec::new();
        for (at, table) in tables.into_iter().enumerate().filter(|own| chosen.contains(&own.0)) {
            if let Some(other) = names[at + 1..].iter().find(|it| fold(it) == fold(names[at])) {
                let [one, other] = [names[at], other].map(quoted);
                let message =
                    format!("the tables {one} and {other} have one name here: choose one");
                return Err(ReadError::new("ambiguous_table", message));
            }
            let layout =
                Layout::new(&reader.options_of(&names, at, &chosen), schema, source, limits);
            let own = layout.and_then(|layout| TypedTable::new(at, table, layout));
            typed.push(own.map_err(|error| in_table(error, names[at]))?);
        }
        Ok((typed, reader.left_out(&names, &chosen)))
    }

    fn new(index: usize, table: SqlTable, layout: Layout<'a>) -> Result<TypedTable<'a>> {
        let empty = open(&table, &layout)?;
        let sources = |at: usize| match at.checked_sub(empty.width()) {
            None => vec![at],
            Some(added) => empty.added[added].sources().into(),
        };
        let filled = empty.relations.iter().zip(&layout.parts).map(|(relation, part)| Filled {
            predicate: empty.batch.predicates()[relation.predicate as usize].clone(),
            sources: relation.sources().map(sources).collect(),
            calendar: (relation.slices.as_ref())
                .map(|_| Calendar { period: part.dating.period, zone: part.dating.zone.clone() }),
        });
        let filled = filled.collect();
        let used = (0..empty.width()).filter(|&at| empty.reads(at)).collect();
        let interpretation = empty.interpretations.ok_or(empty.default_interpretation);
        Ok(TypedTable { index, table, used, filled, interpretation, layout })
    }

    /// Starts to read some rows.
    pub fn rows(&self) -> Result<TypedRows<'_>> {
        let table = open(&self.table, &self.layout)?;
        let times = vec![None; self.table.columns.len()];
        Ok(TypedRows { of: self, table, times, serials: Vec::new(), count: 0, refused: Vec::new() })
    }
}

fn open<'a>(table: &SqlTable, layout: &'a Layout) -> Result<Table<'a>> {
    let names = table.columns.iter().map(|column| column.0.clone()).collect();
    Table::new(Header::Named(names), layout, b',', Vec::new())
}

/// A database has no lines, and its columns have names.
fn in_table(mut error: ReadError, table: &str) -> ReadError {
    error.origin = klog_lang::Origin { source: Some(table.into()), line: None, column: None };
    error
}

/// Rows that are being read. Each fact's `line` is the number of its row, from 1.
pub struct TypedRows<'a> {
    of: &'a TypedTable<'a>,
    table: Table<'a>,
    /// Each column's last time with its text, since neighbouring rows mostly share it.
    times: Vec<Option<(String, Cell<'static>)>>,
    /// The predicates whose serial the table must give, each with its argument.
    serials: Vec<(u32, usize)>,
    count: u64,
    refused: Vec<u32>,
}

impl TypedRows<'_> {
    /// Has each fact depend on its row alone: it keeps its own `until`, even where another row gives
    /// it for longer, and a serial that the table has may not be left for klog to give.
    #[must_use]
    pub fn apart(mut self) -> Self {
        self.table.adds_up = false;
        for (relation, part) in self.table.relations.iter().zip(&self.of.layout.parts) {
            let whole = part.signature.filter(|it| it.columns.len() == relation.sources().count());
            self.serials.extend(whole.and_then(|it| Some((relation.predicate, it.serial()?))));
        }
        self
    }

    /// Takes a row, of which only the `used` columns matter. One that is refused gives no fact, and
    /// others may follow it.
    pub fn add(&mut self, row: &[Datum<'_>]) -> Result<()> {
        self.count += 1;
        let (place, first) = (Place::of_row(self.count), self.table.batch.changes.len());
        let cells = self.cells(row, &self.of.used, place);
        let added = cells.and_then(|mut cells| self.table.add(&mut cells, place));
        let added = added.and_then(|()| {
            self.table.batch.changes[first..].iter().try_for_each(|change| self.check(change))
        });
        added.map_err(|error| {
            self.table.row.clear();
            self.refused.push(place.line);
            self.unnumbered(error)
        })
    }

    /// Refuses here, where its row is known, a fact that a domain would refuse or could not end.
    fn check(&self, Change { predicate, row, slice, until, .. }: &Change) -> Result<()> {
        if let Some((slice, until)) = slice.zip(*until).filter(|(slice, until)| until < slice) {
            let message = format!("it would end at {until}, before it begins at {slice}");
            return Err(ReadError::new("bad_until", message));
        }
        let is_empty = |&(own, at): &(u32, usize)| {
            own == *predicate && row.cells().nth(at + 1).is_some_and(|cell| cell.is_missing())
        };
        match self.serials.iter().any(is_empty) {
            true => Err(ReadError::new("bad_cell", "the column of its serial is empty")),
            false => Ok(()),
        }
    }

    /// The interpretation and some arguments of the fact that a row gives one of the `filled`
    /// relations, or would if it gave one. Only the columns that those are made of matter.
    pub fn arguments(&mut self, filled: usize, wanted: &[usize], row: &[Datum<'_>]) -> Result<Row> {
        let (place, mut values) = (Place::of_row(self.count), RowBuilder::default());
        let sources = wanted.iter().flat_map(|&at| &self.of.filled[filled].sources[at]);
        let columns = Vec::from_iter(sources.chain(&self.of.interpretation).copied());
        let read = self.cells(row, &columns, place).and_then(|mut cells| {
            self.table.added.iter().for_each(|column| cells.push(column.cell(&cells, place)));
            values.push(
                &self.of.interpretation.clone().map_or_else(|all| all, |at| cells[at].name()),
            );
            self.table.relations[filled].read_some(wanted, &cells, place, &mut values)
        });
        read.map(|()| values.finish()).map_err(|error| self.unnumbered(error))
    }

    /// A row's number means nothing in a database. The caller knows its key.
    fn unnumbered(&self, mut error: ReadError) -> ReadError {
        if let Some(cause) = error.message.strip_prefix(&format!("row {}, ", self.count)) {
            error.message = cause.into();
        }
        in_table(error, &self.of.table.name)
    }

    fn cells<'r>(
        &mut self,
        row: &[Datum<'r>],
        wanted: &[usize],
        place: Place,
    ) -> Result<Vec<Cell<'r>>> {
        let columns = &self.of.table.columns;
        let mut cells = Vec::with_capacity(columns.len() + self.table.added.len());
        cells.resize(columns.len(), Cell::EMPTY);
        for &at in wanted {
            let (name, kind) = &columns[at];
            cells[at] = match (row.get(at), &mut self.times[at]) {
                (None | Some(Datum::Null), _) => continue,
                (Some(Datum::Read(value)), _) => Cell::Value(value.clone()),
                (Some(Datum::Text(text)), Some((last, cell))) if text == last => cell.clone(),
                (Some(Datum::Text(text)), _)
                    if text.len() / 8 >= self.of.layout.limits.term_size =>
                {
                    return Err(place.error(at, name, "it is longer than a value may be"));
                }
                (Some(&Datum::Text(text)), last) => {
                    let cell = kind.cell(text).map_err(|cause| place.error(at, name, cause))?;
                    if let Cell::Time(time) = cell {
                        *last = Some((text.into(), Cell::Time(time)));
                    }
                    cell
                }
            };
        }
        Ok(cells)
    }

    pub fn finish(self) -> Result<Reading> {
        let TypedTable { table: SqlTable { name, declared, .. }, layout, .. } = self.of;
        let mut reading = self.table.finish().map_err(|error| in_table(error, name))?;
        if !self.refused.is_empty() {
            reading.batch.changes.retain(|it| self.refused.binary_search(&it.line).is_err());
        }
        reading.table.iter_mut().for_each(|shape| shape.declared = declared.clone());
        let Layout { options, schema, source, limits, .. } = layout;
        Reader { options, schema, source, limits }.finish(&mut reading, Some(name.clone()))?;
        Ok(reading)
    }
}
