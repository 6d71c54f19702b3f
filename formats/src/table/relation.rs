//! The columns of a table that fill one relation.

use klog_lang::{Batch, Change, ColumnKind, PropertyType, RowBuilder, Signature, Slice};

use super::column::{Column, Convention, Rules};
use super::layout::{Layout, Part};
use super::matching::Names;
use super::slices::{Bound, SliceColumn};
use super::{Cell, Decimal, Place};
use crate::error::{ReadError, Result, listed};

pub(super) struct Relation {
    /// Its index in the batch.
    pub predicate: u32,
    pub slices: Option<SliceColumn>,
    pub untils: Option<SliceColumn>,
    /// The `until` of facts whose row gives none.
    pub until: Option<Slice>,
    pub is_events: bool,
    columns: Vec<Column>,
    optional: bool,
}

impl Relation {
    /// `renamed` says that the part's `columns` were used up in naming the table's.
    pub fn new(
        part: &Part,
        layout: &Layout,
        names: &Names,
        aside: &[usize],
        renamed: bool,
        [slices, untils]: [Option<usize>; 2],
        batch: &mut Batch,
    ) -> Result<Relation> {
        let listed = part.columns.as_deref().filter(|_| !renamed);
        let signature = part.signature.map(|signature| as_sent(signature, listed, names, aside));
        let sources = match (listed, &signature) {
            (Some(columns), _) => chosen(signature.as_ref(), columns, names, aside)?,
            (None, Some(signature)) => names.assign(layout.schema, signature, aside)?,
            (None, None) => names.free(aside),
        };
        let kind = |argument: usize| match &signature {
            Some(signature) => signature.columns[argument].kind,
            None => ColumnKind::Property(PropertyType::Inferred),
        };
        let is_events = part.signature.is_some_and(|signature| signature.serial().is_some());
        let is_among =
            |list: &[String], at| list.iter().any(|name| names.find(name) == Ok(Some(at)));
        let rules = |at: usize| Rules {
            may_be_empty: is_events,
            has_na: is_among(&layout.na_columns, at),
            has_dates: is_among(&layout.date_columns, at),
            date_order: part.dating.order,
        };
        let columns: Vec<Column> = (sources.into_iter().enumerate())
            .map(|(argument, at)| Column::new(at, &names.label(at), kind(argument), rules(at)))
            .collect();
        let predicate = batch.predicate_index(&part.relation, columns.len());
        let dates = |at, bound, dating| SliceColumn::new(at, &names.label(at), bound, dating);
        let slices = slices.map(|at| dates(at, Bound::From, &part.dating));
        let untils = untils.filter(|_| !part.ending.is_ignored);
        let untils = untils.map(|at| dates(at, Bound::Until, &part.ending));
        let until = layout.options.until.filter(|_| !part.no_until);
        Ok(Relation {
            predicate,
            slices,
            untils,
            until,
            is_events,
            columns,
            optional: part.optional,
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|column| column.source)
    }

    pub fn reads(&self, at: usize) -> bool {
        let dates = self.slices.iter().chain(&self.untils).map(|column| column.source);
        self.sources().chain(dates).any(|source| source == at)
    }

    /// Whether the column at this position is its until column.
    pub fn ends_by(&self, at: usize) -> bool {
        self.untils.as_ref().is_some_and(|untils| untils.source == at)
    }

    /// Whether this row gives a fact.
    pub fn takes(&self, cells: &[Cell<'_>]) -> bool {
        let lacks =
            |column: &Column| column.is_required() && column.is_empty(&cells[column.source]);
        let is_undated = || self.slices.as_ref().is_some_and(|slices| slices.skips(cells));
        !(self.optional && (self.columns.iter().any(lacks) || is_undated()))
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
        convention: Convention,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mends: Vec<_> =
            self.columns.iter().map(|c| c.settle(convention, warnings)).collect::<Result<_>>()?;
        if mends.iter().all(Option::is_none) {
            return Ok(());
        }
        let mut row = RowBuilder::default();
        for change in changes.iter_mut().filter(|change| change.predicate == self.predicate) {
            // The first cell is the interpretation.
            let columns = std::iter::once(None).chain(self.columns.iter().zip(&mends).map(Some));
            for (cell, column) in change.row.cells().zip(columns) {
                match column {
                    Some((column, Some(mend))) => row.push(&column.mend(cell.value(), *mend)),
                    _ => row.push_cell(cell),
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
