//! The interpretation that a request means if it names none.
//!
//! That is the only one, or else `default`. But one fact that is sent with no interpretation makes
//! a `default` beside the only one, and requests must go on finding their entities. So between those
//! two, the entities decide.

use klog_facts::Facts;
use klog_formats::identifier_from_text;
use klog_kernel::{RowIndex, Tables};
use klog_lang::{Batch, Change, ColumnKind, Row, Schema, Target, Tick, Value};
use klog_proto as proto;

use super::state::DomainState;
use crate::wire::value_in;

/// The position of an entity set's signature, and an identifier.
type Entity = (usize, Value);

impl DomainState {
    /// The one beside `default` is meant if it has more of the request's entities.
    pub fn interpretation_of(&self, entities: impl Iterator<Item = Entity>) -> Value {
        let default = self.default_interpretation.clone();
        let Some(other) = beside_default(self.snapshot.facts()) else { return default };
        let lead = |entity: Entity| {
            i64::from(self.has(&other, &entity)) - i64::from(self.has(&default, &entity))
        };
        if entities.map(lead).sum::<i64>() > 0 { other } else { default }
    }

    /// Whether an entity has a stored row, at any time.
    pub fn stores(&self, interpretation: &Value, (set, id): &Entity) -> bool {
        let set = &self.snapshot.program().schema().signatures[*set];
        let all = self.snapshot.facts().relation(&set.predicate());
        all.rows_at(Tick::ALL, None, &Row::new([interpretation, id]), None).next().is_some()
    }

    fn has(&self, interpretation: &Value, entity @ (set, id): &Entity) -> bool {
        let key = Row::new([interpretation, &Value::Int(*set as i64), id]);
        let is_derived = |tables: Tables<'_>| {
            let (own, mut found) = (RowIndex { signature: *set, identifier: 0 }, false);
            tables.records(&key, own, Tick::FIRST, |_| found = true);
            found
        };
        let mut graphs = self.catalog.specs().flat_map(|spec| self.snapshot.tables(&spec.frame));
        self.stores(interpretation, entity) || graphs.any(is_derived)
    }
}

/// The other interpretation, if there are just it and `default`.
pub fn beside_default(facts: &Facts) -> Option<Value> {
    let mut names = facts.names().filter_map(|name| name.values().next());
    let (Some(first), Some(second), None) = (names.next(), names.next(), names.next()) else {
        return None;
    };
    match Value::atom("default") {
        default if first == default => Some(second),
        default => (second == default).then_some(first),
    }
}

/// The entities that a case's identifiers may name. Text may be a name as it stands, or a cell.
pub fn entities_of_case(target: &Target, ids: &[proto::Value]) -> impl Iterator<Item = Entity> {
    target.columns.iter().zip(ids).flat_map(|(column, id)| {
        let readings = match id.0.as_str().filter(|text| !text.is_empty()) {
            Some(text) => {
                let (cell, atom) = (identifier_from_text(text), Value::atom(text));
                [(cell != atom).then_some(cell), Some(atom)]
            }
            None => [value_in(id).ok(), None],
        };
        readings.into_iter().flatten().map(|id| (column.set, id))
    })
}

/// The entities that a batch's facts are, or refer to.
pub fn entities_of_facts(schema: &Schema, batch: &Batch) -> impl Iterator<Item = Entity> {
    let of_fact = |change: &Change| {
        let own = schema.find(&batch.predicates()[change.predicate as usize].name)?;
        let cells = schema.signatures[own].columns.iter().zip(change.row.values().skip(1));
        let entities = cells.filter_map(|(column, id)| match column.kind {
            ColumnKind::Key => Some((own, id)),
            ColumnKind::Reference(set) => Some((set, id)),
            ColumnKind::Property(_) => None,
        });
        Some(Vec::from_iter(entities))
    };
    batch.changes.iter().filter_map(of_fact).flatten()
}
