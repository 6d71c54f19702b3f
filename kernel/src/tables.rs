//! The graph read as tables: an entity's versions, and the rows that name it, in order of time.
//!
//! It lends records as they are kept, so a row is bytes, and comes with a change of its count:
//! it enters the world where that is positive, and leaves where it is negative.

use klog_lang::{Cell, Row, Tick, Value};

use crate::graph::{Period, Records, Slot, entity_of};
use crate::{Fact, Graph, Layout};

/// A graph as one frame sees it. Signatures and their columns go by their indices.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    layout: &'a Layout,
    graph: &'a Graph,
}

/// An identifier column of a signature. For an entity set that is its key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RowIndex {
    pub signature: usize,
    /// The column's place among the signature's identifiers.
    pub identifier: usize,
}

/// A change to how often a row is stated, as one of the entities that it names has it.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub tick: Tick,
    /// The row's cells without that entity's: the other identifiers, and then the properties.
    pub rest: &'a [u8],
    pub diff: i64,
}

/// The key of the entity of a set with this identifier, in the interpretation of another key.
#[inline]
pub fn entity_beside(key: &Row, set: usize, id: Cell<'_>) -> Row {
    let set = Row::new([&Value::Int(set as i64)]);
    Row::from_parts([Cell::split(key.as_bytes(), 1).0, set.as_bytes(), id.as_bytes()])
}

impl<'a> Tables<'a> {
    pub fn new(layout: &'a Layout, graph: &'a Graph) -> Tables<'a> {
        Tables { layout, graph }
    }

    /// The same frame's view of another graph with the same layers, such as a step's changes.
    pub fn over(self, graph: &'a Graph) -> Tables<'a> {
        Tables { graph, ..self }
    }

    #[inline]
    fn group(self, index: RowIndex) -> (Slot, u32) {
        let signature = index.signature as u32;
        let is_set = self.layout.form(signature).kind == crate::layout::Kind::EntitySet;
        (
            if is_set { Slot::Own } else { Slot::Links(index.identifier) },
            self.layout.layer(signature),
        )
    }

    /// Visits, from a tick on, the records of the rows that have an entity in a column.
    #[inline]
    pub fn records(
        self,
        entity: &Row,
        index: RowIndex,
        from: Tick,
        mut visit: impl FnMut(Record<'_>),
    ) {
        let period = Period { first: from, last: Tick::ALL };
        Records::of_group(self.graph, entity, self.group(index), &[])
            .for_each_within(period, |tick, rest, diff| visit(Record { tick, rest, diff }));
    }

    /// The `diff` of one such record, which is zero if there is none.
    pub fn diff(self, entity: &Row, index: RowIndex, tick: Tick, rest: &[u8]) -> i64 {
        let key = [&tick.0.to_be_bytes(), rest].concat();
        Records::of_group(self.graph, entity, self.group(index), &key).count()
    }

    /// The first tick of a dated row that names an entity.
    pub fn first_named(self, entity: &Row) -> Option<Tick> {
        let (mut records, mut first) =
            (Records::of_owner(self.graph, entity, Slot::Links(0)), None);
        while let Some((_, layer)) = records.next_group() {
            let own = self.layout.signature_in(layer).and_then(|_| records.first_dated());
            first = first.into_iter().chain(own).min();
        }
        first
    }

    /// The keys of the entities of a set that any row of an interpretation names, in order.
    pub fn entities(self, interpretation: &Row, set: usize) -> Vec<Row> {
        let within = interpretation.followed_by(&Row::new([&Value::Int(set as i64)]));
        let mut entities = Vec::new();
        for shard in self.graph.shards() {
            let mut records = Records::of_shard(shard, &within);
            entities.extend(std::iter::from_fn(|| records.next_owner(&within)));
        }
        entities.sort();
        entities
    }

    /// Visits every record that the frame sees, with its entity.
    pub fn for_each_record(self, mut visit: impl FnMut(&Row, RowIndex, Record<'_>)) {
        for shard in self.graph.shards() {
            let mut records = Records::of_shard(shard, &Row::EMPTY);
            while let Some(entity) = records.next_owner(&Row::EMPTY) {
                while let Some((slot, layer)) = records.next_group() {
                    let signature = entity_of(&entity).and(self.layout.signature_in(layer));
                    let (identifier, signature) = match (slot, signature) {
                        (Slot::Own, Some(signature)) => (0, signature as usize),
                        (Slot::Links(identifier), Some(signature)) => {
                            (identifier, signature as usize)
                        }
                        _ => continue,
                    };
                    records.for_each_within(Period::ALWAYS, |tick, rest, diff| {
                        visit(
                            &entity,
                            RowIndex { signature, identifier },
                            Record { tick, rest, diff },
                        );
                    });
                }
            }
        }
    }

    /// The row of a record.
    pub fn fact(self, entity: &Row, index: RowIndex, rest: &[u8]) -> Fact {
        let form = self.layout.form(index.signature as u32);
        crate::graph::Link { form, entity, column: index.identifier, rest }.fact()
    }
}
