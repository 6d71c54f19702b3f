//! The stored facts of a domain, in memory: the one copy from which every view is fed.

mod admit;
mod relation;
mod stage;
mod timeline;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use imbl::OrdSet;
use klog_lang::{Atom, Predicate, Row, Schema, Slice, Value};
use serde::{Deserialize, Serialize};

pub(crate) use relation::Relation;
pub use stage::Staged;
pub(crate) use timeline::Update;

/// An atom, with its interpretation first, and the slice that it was sent in.
pub(crate) type Entry = (Row, Option<Slice>);

/// The net change to one predicate: what was not there and is, and the reverse.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    pub predicate: Predicate,
    pub added: Vec<(Row, Option<Slice>)>,
    pub removed: Vec<(Row, Option<Slice>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interpretation {
    pub name: Value,
    pub labelled: bool,
    pub facts: u64,
    /// In order, each with the number of its facts.
    pub slices: Vec<(Slice, u64)>,
}

/// How many facts an interpretation has in each slice, by predicate name. No count is zero.
type Census = BTreeMap<(Option<Slice>, Atom), u64>;

/// A change in the number of one predicate's facts, by interpretation and slice.
type Tally = HashMap<Entry, i64>;

#[derive(Debug, Default)]
pub struct Facts {
    schema: Arc<Schema>,
    /// None is empty.
    relations: BTreeMap<Predicate, Relation>,
    /// By the row of the interpretation alone.
    interpretations: BTreeMap<Row, Census>,
    pub(crate) unlabelled: OrdSet<Value>,
}

impl Edit {
    pub(crate) fn inverse(&self) -> Edit {
        Edit {
            predicate: self.predicate.clone(),
            added: self.removed.clone(),
            removed: self.added.clone(),
        }
    }

    fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        for (entries, diff) in [(&self.added, 1), (&self.removed, -1)] {
            let alike =
                |a: &Entry, b: &Entry| a.1 == b.1 && a.0.cells().next() == b.0.cells().next();
            for run in entries.chunk_by(alike) {
                *tally.entry((run[0].0.prefix(1), run[0].1)).or_default() +=
                    diff * run.len() as i64;
            }
        }
        tally
    }
}

impl Facts {
    /// Applies a change that was accepted before, without checking it against a program.
    pub fn restore(&mut self, mut edit: Edit) {
        let mut relation = self.take(&edit.predicate);
        edit.removed.retain(|entry| relation.remove(entry));
        edit.added = relation.insert_all(edit.added);
        self.put_back(&edit.predicate, relation, edit.tally());
    }

    pub fn restore_labelled(&mut self, interpretation: &Value, labelled: bool) {
        match labelled {
            true => self.unlabelled.remove(interpretation),
            false => self.unlabelled.insert(interpretation.clone()),
        };
    }

    pub fn counts(&self) -> Vec<(Predicate, u64)> {
        self.relations
            .iter()
            .map(|(name, relation)| (name.clone(), relation.len() as u64))
            .collect()
    }

    /// A copy of every fact.
    pub fn export(&self) -> Vec<Edit> {
        let edit = |(predicate, relation): (&Predicate, &Relation)| Edit {
            predicate: predicate.clone(),
            added: relation.entries().collect(),
            removed: Vec::new(),
        };
        self.relations.iter().map(edit).collect()
    }

    /// The interpretations that have facts.
    pub fn names(&self) -> impl Iterator<Item = Value> {
        self.interpretations.keys().flat_map(Row::values)
    }

    /// The interpretations whose labels are not complete, whether or not they have facts.
    pub fn unlabelled(&self) -> impl Iterator<Item = &Value> {
        self.unlabelled.iter()
    }

    pub fn interpretations(&self) -> impl Iterator<Item = Interpretation> {
        self.interpretations.iter().map(|(row, census)| {
            let name = row.values().next().unwrap_or(Value::Missing);
            let mut slices: Vec<(Slice, u64)> = Vec::new();
            for (slice, count) in census.iter().filter_map(|((slice, _), n)| Some(((*slice)?, *n)))
            {
                match slices.last_mut().filter(|last| last.0 == slice) {
                    Some(last) => last.1 += count,
                    None => slices.push((slice, count)),
                }
            }
            let labelled = !self.unlabelled.contains(&name);
            Interpretation { name, labelled, facts: census.values().sum(), slices }
        })
    }

    /// One of the facts' slices, if they have some and none of the kind of this one.
    pub fn unlike(&self, slice: Slice) -> Option<Slice> {
        let lasts =
            || self.interpretations.values().filter_map(|census| census.keys().next_back()?.0);
        let alike = |other: Slice| other.as_integer().is_some() == slice.as_integer().is_some();
        lasts().next().filter(|_| !lasts().any(alike))
    }

    /// Whether any fact of this predicate has a slice.
    pub fn is_dated(&self, predicate: &Predicate) -> bool {
        self.relations.get(predicate).is_some_and(|r| r.filed.iter().any(|entry| entry.1.is_some()))
    }

    /// Keeps the facts in the order that suits these signatures.
    pub(crate) fn adopt(&mut self, schema: &Arc<Schema>) {
        self.schema = schema.clone();
        for (predicate, relation) in &mut self.relations {
            relation.reshape(Relation::new(predicate, schema));
        }
    }

    pub(crate) fn relation(&self, predicate: &Predicate) -> Option<&Relation> {
        self.relations.get(predicate)
    }

    /// The relation, or an empty one of the right shape.
    pub(crate) fn with_relation<R>(
        &self,
        predicate: &Predicate,
        read: impl FnOnce(&Relation) -> R,
    ) -> R {
        match self.relations.get(predicate) {
            Some(relation) => read(relation),
            None => read(&Relation::new(predicate, &self.schema)),
        }
    }

    pub(crate) fn interpretation_rows(&self) -> impl Iterator<Item = &Row> {
        self.interpretations.keys()
    }

    /// The interpretation's number of facts.
    pub(crate) fn size(&self, interpretation: &Row) -> u64 {
        self.interpretations.get(interpretation).map_or(0, |census| census.values().sum())
    }

    /// If the interpretation has facts, the last slice with one that is not among `outcomes`.
    pub(crate) fn horizon(&self, interpretation: &Row, outcomes: &[Atom]) -> Option<Option<Slice>> {
        let mut keys = self.interpretations.get(interpretation)?.keys();
        Some(keys.rfind(|(_, name)| !outcomes.contains(name)).and_then(|(slice, _)| *slice))
    }

    fn take(&mut self, predicate: &Predicate) -> Relation {
        self.relations.remove(predicate).unwrap_or_else(|| Relation::new(predicate, &self.schema))
    }

    fn put_back(&mut self, predicate: &Predicate, relation: Relation, tally: Tally) {
        if relation.len() > 0 {
            self.relations.insert(predicate.clone(), relation);
        }
        for ((interpretation, slice), diff) in tally {
            let census = self.interpretations.entry(interpretation.clone()).or_default();
            let key = (slice, predicate.name.clone());
            let count = census.entry(key.clone()).or_default();
            *count = count.saturating_add_signed(diff);
            if *count == 0 {
                census.remove(&key);
            }
            if census.is_empty() {
                self.interpretations.remove(&interpretation);
            }
        }
    }
}
