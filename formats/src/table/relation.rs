//! The columns of a table that fill one relation.

use std::cell::OnceCell;

use klog_lang::{
    Batch, Change, ColumnKind, Predicate, PropertyType, RowBuilder, Signature, Slice, Value,
};

use super::column::{Column, Rules};
use super::evidence::Convention;
use super::layout::{Layout, Part};
use super::matching::Names;
use super::slices::{Bound, SliceColumn};
use super::{Cell, Decimal, Place};
use crate::ReadOptions;
use crate::error::{ReadError, Result, listed};
use crate::uses::{Use, uses};

pub(super) struct Relation {
    /// Its index in the batch.
    pub predicate: u32,
    pub slices: Option<SliceColumn>,
    pub untils: Option<SliceColumn>,
    /// The slice and the `until` of facts whose row gives none.
    pub slice: Option<Slice>,
    pub until: Option<Slice>,
    pub is_events: bool,
    /// The relation as it is stored, and the position of its serial if the table has none.
    stored: (Predicate, Option<usize>),
    columns: Vec<Column>,
    optional: bool,
}

/// A table's columns, as far as its relations share them.
pub(super) struct Columns<'a> {
    pub names: &'a Names,
    /// Those that hold slices, ends or interpretations.
    pub aside: &'a [usize],
    /// Whether the part's `columns` were used up in naming the table's.
    pub renamed: bool,
}

impl Relation {
    pub fn new(
        part: &Part,
        layout: &Layout,
        &Columns { names, aside, renamed }: &Columns,
        [slices, times, untils]: [Option<usize>; 3],
        batch: &mut Batch,
        warnings: &mut Vec<String>,
    ) -> Result<Relation> {
        let listed = part.columns.as_deref().filter(|_| !renamed);
        let signature = part.signature.map(|signature| as_sent(signature, listed, names, aside));
        let sources = match (listed, &signature) {
            (Some(columns), _) => chosen(signature.as_ref(), columns, names, aside)?,
            (None, Some(signature)) => names.assign(layout.schema, signature, aside, warnings)?,
            (None, None) => names.free(aside),
        };
        let kinds: Vec<(ColumnKind, Use)> = match &signature {
            Some(signature) => {
                signature.columns.iter().map(|c| (c.kind, Use::of_kind(c.kind))).collect()
            }
            None => {
                uses(&part.relation, sources.len(), layout.schema, layout.source, layout.limits)
                    .into_iter()
                    .map(|usage| (ColumnKind::Property(PropertyType::Inferred), usage))
                    .collect()
            }
        };
        let serial = part.signature.and_then(Signature::serial);
        let is_among =
            |list: &[String], at| list.iter().any(|name| names.find(name) == Ok(Some(at)));
        let column = |(at, (kind, usage))| {
            let rules = Rules {
                usage,
                may_be_empty: serial.is_some(),
                is_optional: serial.is_some() || part.stated.optional,
                holds_keys: false,
                knows_missing: layout.options.missing.is_some(),
                finds_codes: layout.source.is_empty(),
                has_na: layout.stated().any(|stated| is_among(&stated.na_columns, at)),
                has_dates: layout.stated().any(|stated| is_among(&stated.date_columns, at)),
                date_order: part.dating.order,
            };
            Column::new(at, &names.label(at), kind, rules)
        };
        let columns: Vec<Column> = sources.into_iter().zip(kinds).map(column).collect();
        let stored = part
            .signature
            .map_or_else(|| Predicate::new(&part.relation, columns.len()), Signature::predicate);
        let dates = |at, bound, dating| SliceColumn::new(at, &names.label(at), bound, dating);
        let times = times.map(|at| (at, names.label(at)));
        let untils = untils.filter(|_| !part.ending.is_ignored);
        let delayed = |slice: Option<Slice>| {
            let message =
                "`known_after` is a span like `2 days` for dates, and a number alone for integers";
            slice
                .map(|slice| {
                    part.dating
                        .delayed(slice)
                        .ok_or_else(|| ReadError::new("invalid_parameter", message))
                })
                .transpose()
        };
        if part.dating.delay.is_some()
            && slices.is_none()
            && layout.options.slice.is_none()
            && !part.dating.is_shared
        {
            let message = "`known_after` delays rows from their time, but they have none: give a `slice_column`";
            return Err(ReadError::new("invalid_parameter", message));
        }
        Ok(Relation {
            predicate: batch.predicate_index(&part.relation, columns.len()),
            slices: slices.map(|at| dates(at, Bound::From, &part.dating).with_times(times)),
            untils: untils.map(|at| dates(at, Bound::Until, &part.ending)),
            slice: delayed(layout.options.slice)?,
            until: delayed(layout.options.until.filter(|_| !part.stated.no_until))?,
            is_events: serial.is_some(),
            stored: (stored.clone(), serial.filter(|_| stored.arity > columns.len())),
            columns,
            optional: part.stated.optional,
        })
    }

    /// The position of the column that holds its entities' keys.
    pub fn key(&self) -> Option<usize> {
        self.columns.iter().find(|column| column.is_key()).map(|column| column.source)
    }

    /// Says that the column at this position holds keys, so that a reference to one is never empty.
    pub fn know_key(&mut self, at: usize) {
        self.columns.iter_mut().filter(|column| column.source == at).for_each(Column::hold_keys);
    }

    pub fn codes(&self) -> impl Iterator<Item = bool> {
        self.columns.iter().map(Column::is_codes)
    }

    pub fn sources(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|column| column.source)
    }

    pub fn reads(&self, at: usize) -> bool {
        let dates = self.slices.iter().chain(&self.untils).map(|column| column.source);
        let times = self.slices.iter().filter_map(|slices| Some(slices.times.as_ref()?.0));
        self.sources().chain(dates).chain(times).any(|source| source == at)
    }

    /// Whether the column at this position is its until column.
    pub fn ends_by(&self, at: usize) -> bool {
        self.untils.as_ref().is_some_and(|untils| untils.source == at)
    }

    /// Whether this row gives a fact.
    pub fn takes(&mut self, cells: &[Cell<'_>], place: Place) -> bool {
        let lacks =
            |column: &Column| column.is_required() && column.is_empty(&cells[column.source]);
        let is_undated = || self.slices.as_ref().is_some_and(|slices| slices.skips(cells));
        let is_passed_over = self.optional && (self.columns.iter().any(lacks) || is_undated());
        if is_passed_over {
            self.columns.iter_mut().for_each(|c| c.pass_over(&cells[c.source], place));
        }
        !is_passed_over
    }

    /// Reads one argument, and leaves the others missing.
    pub fn read_only(
        &mut self,
        argument: usize,
        cells: &[Cell<'_>],
        place: Place,
        row: &mut RowBuilder,
    ) -> Result<()> {
        for (at, column) in self.columns.iter_mut().enumerate() {
            match at == argument {
                true => column.push(&cells[column.source], place, row)?,
                false => row.push(&Value::Missing),
            }
        }
        Ok(())
    }

    /// The values of these arguments.
    pub fn read_some(
        &mut self,
        arguments: &[usize],
        cells: &[Cell<'_>],
        place: Place,
        row: &mut RowBuilder,
    ) -> Result<()> {
        arguments.iter().try_for_each(|&at| {
            let column = &mut self.columns[at];
            column.push(&cells[column.source], place, row)
        })
    }

    pub fn read(&mut self, cells: &[Cell<'_>], place: Place, row: &mut RowBuilder) -> Result<()> {
        for column in &mut self.columns {
            column.push(&cells[column.source], place, row)?;
        }
        Ok(())
    }

    /// Gives the facts the slices and ends that waited for the order of day and month. A date in
    /// either column settles it for both.
    pub fn date(&mut self, changes: &mut [Change], warnings: &mut Vec<String>) -> Result<()> {
        if let (Some(slices), Some(untils)) = (&mut self.slices, &mut self.untils) {
            slices.share_order(untils)?;
        }
        self.slices.iter().chain(&self.untils).try_for_each(|dates| dates.finish(changes, warnings))
    }

    pub fn decimals(&self) -> impl Iterator<Item = Decimal> {
        self.columns.iter().filter_map(Column::decimal)
    }

    /// Gives the doubtful cells of this relation's facts their final values.
    pub fn mend(
        &self,
        changes: &mut [Change],
        (convention, options): (Convention, &ReadOptions),
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let ((predicate, serial), rows) = (&self.stored, OnceCell::new());
        let stored = |argument: usize| {
            let rows =
                rows.get_or_init(|| options.stored.as_ref().map(|stored| stored.of(predicate)));
            let at = argument + usize::from(serial.is_some_and(|serial| serial <= argument));
            rows.iter().flatten().filter_map(|row| row.get(at).cloned()).collect()
        };
        let settle =
            |(at, column): (usize, &Column)| column.settle(convention, || stored(at), warnings);
        let mends: Vec<_> = self.columns.iter().enumerate().map(settle).collect::<Result<_>>()?;
        if mends.iter().all(Option::is_none) {
            return Ok(());
        }
        let mut row = RowBuilder::default();
        for change in changes.iter_mut().filter(|change| change.predicate == self.predicate) {
            // The first cell is the interpretation.
            let columns = std::iter::once(None).chain(self.columns.iter().zip(&mends).map(Some));
            for (cell, column) in change.row.cells().zip(columns) {
                let doubtful = column.filter(|_| cell.is_atom());
                match doubtful
                    .and_then(|(column, mend)| column.mend(mend.map(|_| cell.value())?, (*mend)?))
                {
                    Some(value) => row.push(&value),
                    None => row.push_cell(cell),
                }
            }
            change.row = row.finish();
        }
        Ok(())
    }
}

/// The signature without its serial column, unless the table has that, as an export does.
fn as_sent(
    signature: &Signature,
    listed: Option<&[String]>,
    names: &Names,
    aside: &[usize],
) -> Signature {
    let position = |name: &str| names.find(name).ok().flatten();
    let is_given = |serial: usize| match (listed, position(&signature.columns[serial].name)) {
        (None, found) => found.is_some(),
        (Some(listed), found) => {
            let sources = || listed.iter().filter_map(|name| position(name));
            sources().any(|at| Some(at) == found)
                || sources().filter(|at| !aside.contains(at)).count() == signature.columns.len()
        }
    };
    let mut sent = signature.clone();
    if let Some(serial) = signature.serial().filter(|&serial| !is_given(serial)) {
        sent.columns.remove(serial);
    }
    sent
}

/// The positions of the columns that were listed for a relation.
fn chosen(
    signature: Option<&Signature>,
    columns: &[String],
    names: &Names,
    aside: &[usize],
) -> Result<Vec<usize>> {
    let mut sources: Vec<usize> =
        columns.iter().map(|name| names.require(name, "columns")).collect::<Result<_>>()?;
    let Some(signature) = signature else { return Ok(sources) };
    if sources.len() > signature.columns.len() {
        sources.retain(|at| !aside.contains(at));
    }
    if sources.len() != signature.columns.len() {
        let message = format!(
            "`columns` lists {}, but {} takes {}",
            listed(columns.iter().map(String::as_str)),
            signature.predicate(),
            listed(signature.columns.iter().map(|column| column.name.as_str())),
        );
        return Err(ReadError::new("column_mismatch", message));
    }
    Ok(sources)
}
