//! From rows to the graph's records. Rows that spell one atom differently get the same ones.
//!
//! A layer is one collection of rows. Frames share the layers in which they see the same, and have
//! their own for the outcomes and for what rules derive from those.

use std::sync::Arc;

use klog_lang::{Cell, PropertyType, Row, RowBuilder, Target, Tick};
use smallvec::SmallVec;

use super::records::{Slot, push_group};
use super::shard_of;
use crate::Forms;
use crate::layout::{Form, Kind};

pub type LayerId = u32;

#[derive(Clone)]
pub struct Layer {
    pub id: LayerId,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Vertices(Arc<Form>),
    Tuples(Arc<Form>),
    Presence,
}

impl Layer {
    /// The atoms of a signature, as vertices.
    pub fn vertices(id: LayerId, forms: &Forms, signature: usize) -> Layer {
        Layer { id, content: Content::Vertices(forms.0[signature].clone()) }
    }

    /// The atoms of a target's signature, as labels.
    pub fn labels(id: LayerId, forms: &Forms, signature: usize) -> Layer {
        Layer { id, content: Content::Tuples(forms.0[signature].clone()) }
    }

    /// The atoms of the predicate that a task names in `cases`.
    pub fn listing(id: LayerId, target: &Target) -> Layer {
        Layer { id, content: Content::Tuples(Arc::new(Form::of_cases(Some(target)))) }
    }

    /// Each interpretation alone, while it has any fact. It enters at the empty tuple's tick.
    pub fn presence(id: LayerId) -> Layer {
        Layer { id, content: Content::Presence }
    }
}

/// Whether a column of a form can hold a value. `property` is none for an identifier column.
pub(crate) fn fits(form: &Form, cell: Cell<'_>, property: Option<PropertyType>) -> bool {
    cell.is_int()
        || cell.is_float()
        || cell.is_atom() && property != Some(PropertyType::Numeric)
        || cell.is_missing() && (property.is_some() || form.is_events)
}

fn all_fit(form: &Form, cells: &[Cell<'_>]) -> bool {
    cells.len() == form.arity()
        && form.identifiers.iter().all(|column| fits(form, cells[column.position], None))
        && form
            .properties
            .iter()
            .all(|column| fits(form, cells[column.position], Some(column.kind)))
}

/// Adds an identifier or a category, in which a whole float is the integer.
#[inline]
fn push_symbol(builder: &mut RowBuilder, cell: Cell<'_>) {
    if cell.is_float() {
        builder.push(&cell.value().into_identifier());
    } else {
        builder.push_cell(cell);
    }
}

/// Makes the keys of records, for a graph with a given number of shards.
pub struct RecordWriter {
    shards: usize,
    /// An atom's identifiers, and then its properties.
    atom: RowBuilder,
    key: Vec<u8>,
}

impl RecordWriter {
    pub fn new(shards: usize) -> RecordWriter {
        RecordWriter { shards, atom: RowBuilder::default(), key: Vec::new() }
    }

    /// Gives `emit` the shard and the key of each record that states a row from `tick` on. The row
    /// starts with its interpretation, and may hold anything: one that fits no column is a problem.
    pub fn write(
        &mut self,
        layer: &Layer,
        row: &Row,
        tick: Tick,
        mut emit: impl FnMut(usize, &[u8]),
    ) {
        let RecordWriter { shards, atom, key } = self;
        let ((interpretation, args), tick) = (Cell::split(row.as_bytes(), 1), tick.0.to_be_bytes());
        let mut record = |entity: [&[u8]; 2], slot, parts: &[&[u8]]| {
            key.clear();
            [interpretation, entity[0], entity[1]]
                .iter()
                .for_each(|part| key.extend_from_slice(part));
            let shard = shard_of(key, *shards);
            push_group(key, slot, layer.id);
            parts.iter().for_each(|part| key.extend_from_slice(part));
            emit(shard, key);
        };
        let (Content::Vertices(form) | Content::Tuples(form)) = &layer.content else {
            return record([&[]; 2], Slot::Own, &[&tick]);
        };
        let (cells, is_tuple) = (
            SmallVec::<[Cell; 16]>::from_iter(Cell::each(args)),
            matches!(layer.content, Content::Tuples(_)),
        );
        if !all_fit(form, &cells) {
            // A target's rows are listed once, as vertices.
            if !is_tuple || form.kind == Kind::Listing {
                record([&[]; 2], Slot::Unfit, &[&tick, args]);
            }
            return;
        }
        normalize(form, &cells, atom);
        let (ids, properties) = Cell::split(atom.as_bytes(), form.identifiers.len());
        if ids.is_empty() {
            return match is_tuple {
                true => record([&[]; 2], Slot::Tuples, &[&[0], &tick, properties]),
                false => record([&[]; 2], Slot::Links(0), &[&tick, properties]),
            };
        }
        if is_tuple && Cell::each(ids).any(Cell::is_missing) {
            return;
        }
        let mut start = 0;
        for (at, (id, column)) in Cell::each(ids).zip(&form.identifiers).enumerate() {
            let (entity, end) =
                ([column.set_cell.as_bytes(), id.as_bytes()], start + id.as_bytes().len());
            match form.kind {
                // An event is filed under the entities that it does name.
                _ if id.is_missing() => {}
                _ if is_tuple => record(entity, Slot::Tuples, &[ids, &[0], &tick, properties]),
                Kind::EntitySet => record(entity, Slot::Own, &[&tick, properties]),
                _ => record(
                    entity,
                    Slot::Links(at),
                    &[&tick, &ids[..start], &atom.as_bytes()[end..]],
                ),
            }
            start = end;
        }
    }
}

/// Writes the identifiers, those of one role in standard order, and then the properties.
#[inline]
fn normalize(form: &Form, cells: &[Cell<'_>], atom: &mut RowBuilder) {
    atom.clear();
    let ids = form.identifiers.iter().map(|column| cells[column.position]);
    if form.identifiers.iter().any(|column| column.follows.is_some()) {
        let mut ids: SmallVec<[_; 4]> = ids.map(|id| id.value().into_identifier()).collect();
        form.order_roles(&mut ids);
        ids.iter().for_each(|id| atom.push(id));
    } else {
        ids.for_each(|id| push_symbol(atom, id));
    }
    for column in &form.properties {
        match column.kind {
            PropertyType::Categorical | PropertyType::Text => {
                push_symbol(atom, cells[column.position])
            }
            _ => atom.push_cell(cells[column.position]),
        }
    }
}
