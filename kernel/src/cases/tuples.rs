//! Counts and lists the tuples of entities, for a target of several columns whose every tuple is a
//! case. There can be very many, so they are counted before any is listed.

use klog_facts::{Multiset, Unsorted};
use klog_lang::{Cell, Row, Value};

use crate::graph::{entity_key, entity_of};
use crate::layout::{Form, Identifier};

/// The keys of the entities of the target's sets that exist at some tick.
#[derive(Clone, Default)]
pub(super) struct Members(Multiset);

impl Members {
    /// With these entities there or not, as each says.
    pub fn with<'a>(&self, entities: impl Iterator<Item = (&'a Row, bool)>) -> Members {
        let mut changes = Unsorted::default();
        for (entity, is_member) in entities {
            changes.push(entity.as_bytes(), i64::from(is_member) - self.0.count(entity.as_bytes()));
        }
        Members(self.0.plus(&changes.into_multiset()))
    }

    /// How many tuples an interpretation has, or `u64::MAX` if more than that.
    pub fn count(&self, form: &Form, interpretation: &Row) -> u64 {
        let mut count: u128 = 1;
        for (at, column) in form.identifiers.iter().enumerate() {
            let earlier = |alike: fn(&Identifier, &Identifier) -> bool| {
                form.identifiers[..at].iter().filter(|other| alike(column, other)).count() as u64
            };
            let members =
                self.0.len_within(entity_key(interpretation.as_bytes(), column, &[]).as_bytes());
            let choices = members.saturating_sub(earlier(|a, b| a.set == b.set));
            let orders = earlier(|a, b| a.role == b.role) + 1;
            count = count.saturating_mul(choices.into()) / u128::from(orders);
        }
        u64::try_from(count).unwrap_or(u64::MAX)
    }

    /// Visits once the key of each tuple that has any of `entities`, which are of one
    /// interpretation, and in order.
    pub fn for_each_with(&self, form: &Form, entities: &[Row], visit: &mut impl FnMut(Row)) {
        let Some(interpretation) = entities.first().map(|entity| entity.prefix(1)) else { return };
        if self.count(form, &interpretation) == 0 {
            return;
        }
        let given = |column: &Identifier| -> Vec<Value> {
            let members = entities.iter().filter(|entity| self.0.count(entity.as_bytes()) > 0);
            let ids = members.filter_map(entity_of).filter(|(set, _)| *set == column.set);
            ids.map(|(_, id)| id.value()).collect()
        };
        let members = |column: &Identifier, with_given: bool| {
            let (prefix, mut ids) =
                (entity_key(interpretation.as_bytes(), column, &[]), Vec::new());
            self.0.for_each(prefix.as_bytes(), |id, _| {
                let is_given = || {
                    entities
                        .binary_search(&entity_key(interpretation.as_bytes(), column, id))
                        .is_ok()
                };
                ids.extend(Cell::each(id).filter(|_| with_given || !is_given()).map(Cell::value));
            });
            ids
        };
        // Each tuple is listed for the first of its columns that holds a given entity.
        for (first, column) in form.identifiers.iter().enumerate() {
            let mut given = Some(given(column)).filter(|given| !given.is_empty());
            if given.is_some() {
                let choices = |(at, column)| {
                    given.take_if(|_| at == first).unwrap_or_else(|| members(column, at > first))
                };
                let choices: Vec<_> = form.identifiers.iter().enumerate().map(choices).collect();
                extend(form, &choices, &mut Vec::new(), &mut |ids| {
                    visit(interpretation.followed_by(&Row::new(ids)))
                });
            }
        }
    }
}

/// Visits each way to complete `ids` that keeps its entities distinct and its roles in order.
fn extend(
    form: &Form,
    choices: &[Vec<Value>],
    ids: &mut Vec<Value>,
    visit: &mut dyn FnMut(&[Value]),
) {
    let Some(column) = form.identifiers.get(ids.len()) else { return visit(ids) };
    for id in &choices[ids.len()] {
        let mut earlier = form.identifiers.iter().zip(&*ids);
        if column.follows.is_none_or(|earlier| ids[earlier] < *id)
            && !earlier.any(|(other, taken)| other.set == column.set && taken == id)
        {
            ids.push(id.clone());
            extend(form, choices, ids, visit);
            ids.pop();
        }
    }
}
