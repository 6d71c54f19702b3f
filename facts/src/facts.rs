//! All the stored facts of a domain at one moment.

use std::sync::Arc;

use imbl::{OrdMap, OrdSet};
use klog_lang::{Atom, Predicate, Row, Schema, Slice, Value};

use crate::census::{Census, Tally};
use crate::relation::Shape;
use crate::{Edit, Interpretation, Relation};

/// Immutable, and cheap to clone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
    pub(crate) schema: Arc<Schema>,
    /// A predicate with no entry has no relation here.
    pub(crate) relations: OrdMap<Predicate, Relation>,
    pub(crate) census: Census,
    pub(crate) unlabelled: OrdSet<Value>,
}

/// A relation after an edit, and what that does to the census.
pub(crate) struct Edited {
    pub edit: Edit,
    pub relation: Relation,
    tally: Tally,
}

impl Edited {
    pub fn new(before: &Relation, edit: Edit) -> Edited {
        let tally = Tally::of(&edit);
        let relation = Relation {
            shape: before.shape.clone(),
            entries: before.entries.plus(&edit.changes),
            endings: before.endings.saturating_add_signed(tally.endings),
        };
        Edited { edit, relation, tally }
    }
}

impl Facts {
    /// The same facts, in the order that suits these signatures.
    #[must_use]
    pub fn under(&self, schema: &Arc<Schema>) -> Facts {
        let reshaped = |(predicate, relation): (&Predicate, &Relation)| {
            (predicate.clone(), relation.reshaped(Shape::new(predicate, schema)))
        };
        let relations = self.relations.iter().map(reshaped).collect();
        Facts { schema: schema.clone(), relations, ..self.clone() }
    }

    /// The facts with these relations, and the interpretations that their edits touch, in order.
    pub(crate) fn with(&self, edited: Vec<Edited>) -> (Facts, Vec<Row>) {
        let (mut facts, mut all) = (self.clone(), Tally::default());
        for Edited { edit, relation, tally } in edited {
            all.append(tally);
            match relation.entries.is_empty() {
                true => facts.relations.remove(&edit.predicate),
                false => facts.relations.insert(edit.predicate, relation),
            };
        }
        let mut touched = std::mem::take(&mut all.touched);
        touched.sort_unstable();
        touched.dedup();
        (Facts { census: self.census.plus(all), ..facts }, touched)
    }

    /// A predicate's facts, of which there may be none.
    pub fn relation(&self, predicate: &Predicate) -> Relation {
        let empty = || Relation::empty(Shape::new(predicate, &self.schema));
        self.relations.get(predicate).cloned().unwrap_or_else(empty)
    }

    /// In order of name and arity.
    pub fn relations(&self) -> impl Iterator<Item = (&Predicate, &Relation)> {
        self.relations.iter()
    }

    /// Each predicate that has facts, with their number.
    pub fn counts(&self) -> impl Iterator<Item = (&Predicate, u64)> {
        let counts = self.relations().map(|(predicate, relation)| (predicate, relation.count()));
        counts.filter(|(_, count)| *count > 0)
    }

    /// How many of a predicate's facts have no value in a column.
    pub fn missing(&self, predicate: &Predicate, column: usize) -> u64 {
        self.census.missing(predicate, column)
    }

    /// How many columns, of all predicates, lack a value in some fact.
    pub fn incomplete_columns(&self) -> u64 {
        self.census.incomplete_columns()
    }

    /// The edits that make these facts from none. They copy nothing.
    pub fn edits(&self) -> Vec<Edit> {
        let edit = |(predicate, relation): (&Predicate, &Relation)| Edit {
            predicate: predicate.clone(),
            shape: relation.shape.clone(),
            changes: relation.entries.clone(),
        };
        self.relations().map(edit).collect()
    }

    /// The interpretations that have facts, each as a row.
    pub fn names(&self) -> impl Iterator<Item = Row> {
        self.census.sizes().map(|(row, _)| row)
    }

    pub fn has(&self, interpretation: &Row) -> bool {
        self.census.has(interpretation)
    }

    /// The interpretations whose labels are not complete.
    pub fn unlabelled(&self) -> impl Iterator<Item = &Value> {
        self.unlabelled.iter()
    }

    /// Whether the absence of a label in this interpretation means "false".
    pub fn is_labelled(&self, interpretation: &Value) -> bool {
        !self.unlabelled.contains(interpretation)
    }

    pub fn interpretations(&self) -> impl Iterator<Item = Interpretation> {
        self.census.sizes().map(|(row, facts)| {
            let name = row.values().next().unwrap_or(Value::Missing);
            let (labelled, slices) = (self.is_labelled(&name), self.census.slices(&row));
            Interpretation { name, labelled, facts, slices }
        })
    }

    /// An interpretation's last slice with a fact whose predicate is not among `outcomes`.
    pub fn last_slice(&self, interpretation: &Row, outcomes: &[Atom]) -> Option<Slice> {
        self.census.last_slice(interpretation, outcomes)
    }

    /// An interpretation's slices up to `last`, the newest first. Each comes once for every
    /// predicate that has a fact in it, and whose name `counts`.
    pub fn newest_slices<'a>(
        &'a self,
        interpretation: &'a Row,
        last: Slice,
        counts: impl Fn(&[u8]) -> bool + 'a,
    ) -> impl Iterator<Item = Slice> + 'a {
        self.census.newest(interpretation, last, counts)
    }

    /// One of the facts' slices, if they have some and none of the kind of this one.
    pub fn unlike(&self, slice: Slice) -> Option<Slice> {
        let example = |row: Row| {
            let [integer, moment] = self.census.kinds(&row);
            self.last_slice(&row, &[]).or(integer).or(moment)
        };
        let examples = || self.names().filter_map(example);
        let alike = |other: Slice| other.as_integer().is_some() == slice.as_integer().is_some();
        examples().next().filter(|_| !examples().any(alike))
    }
}
