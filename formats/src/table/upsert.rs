//! Upserting the rows of a table that fills several relations.
//!
//! One relation is the row's own entity, and others link that to other things. An upsert of a link
//! replaces only the link with the same two ends, so each row first clears the links of its entity.

use klog_lang::{Change, ColumnKind, Op, RowBuilder, Signature};

use super::layout::{Layout, Part};
use super::relation::Relation;
use super::{Cell, Place};
use crate::error::Result;
use crate::names::fold;

/// The links of one relation that belong to a row.
pub(super) struct Links {
    /// The first of the table's relations that gives them.
    pub relation: usize,
    /// Which argument names the row's entity.
    argument: usize,
    /// Whether they have another time than the row's, as `returned` has beside `placed`.
    pub has_own_time: bool,
}

/// The relation whose entities the table's rows are: that of the table's name, or else the first.
pub(super) fn own_relation(layout: &Layout) -> usize {
    layout.parts.iter().position(|part| fold(&part.relation) == fold(&layout.table)).unwrap_or(0)
}

/// The links that a row gives its entity.
pub(super) fn links(layout: &Layout, relations: &[Relation]) -> Vec<Links> {
    let own = own_relation(layout);
    let (Some(entity), Some(key)) = (layout.parts[own].signature, relations[own].key()) else {
        return Vec::new();
    };
    // In a table of `casts`, a person is only mentioned, and has many rows.
    let is_of_row = |part: &Part| {
        fold(&entity.name) == fold(&layout.table)
            || part.stated.optional
            || part.relation.starts_with(&format!("{}_", entity.name))
    };
    let is_link =
        |signature: &&Signature| signature.key().is_none() && signature.serial().is_none();
    let time = |relation: &Relation| relation.slices.as_ref().map(|slices| slices.source);
    let mut all: Vec<Links> = Vec::new();
    for (at, (part, relation)) in layout.parts.iter().zip(relations).enumerate() {
        let columns = part.signature.filter(is_link).into_iter().flat_map(|s| &s.columns);
        let mut arguments = columns.zip(relation.sources());
        let argument = arguments.position(|(column, source)| {
            source == key && matches!(column.kind, ColumnKind::Reference(_))
        });
        let Some(argument) = argument.filter(|_| is_of_row(part)) else { continue };
        if !all.iter().any(|l| {
            relations[l.relation].predicate == relation.predicate && l.argument == argument
        }) {
            all.push(Links {
                relation: at,
                argument,
                has_own_time: time(relation) != time(&relations[own]),
            });
        }
    }
    all
}

impl Links {
    /// The change that clears them. `row` holds the interpretation.
    pub fn clearing(
        &self,
        relation: &mut Relation,
        cells: &[Cell<'_>],
        place: Place,
        row: &mut RowBuilder,
    ) -> Result<Change> {
        relation.read_only(self.argument, cells, place, row)?;
        let (predicate, slice) =
            (relation.predicate, relation.slice.filter(|_| !self.has_own_time));
        Ok(Change {
            op: Op::Clear,
            predicate,
            row: row.finish(),
            slice,
            until: None,
            line: place.line,
            column: 0,
        })
    }
}
