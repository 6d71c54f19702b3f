//! Counts and lists the tuples of entities, for a target whose every tuple is a case.

use foldhash::HashSet;

use crate::graph::{EntityId, Graph, Ids};
use crate::layout::{Form, Identifier};
use crate::membership::set_member;

/// For each of the target's columns, the entities of its set that exist at some tick.
#[derive(Default)]
pub(super) struct Tuples(Vec<HashSet<EntityId>>);

impl Tuples {
    pub fn update(&mut self, form: &Form, graph: &Graph, changed: &[EntityId]) {
        self.0.resize_with(form.identifiers.len(), HashSet::default);
        for (column, members) in form.identifiers.iter().zip(&mut self.0) {
            for id in changed.iter().filter(|&&id| graph.entities[id].set == column.set) {
                set_member(members, id, !graph.entities[*id].life.is_never());
            }
        }
    }

    /// How many tuples there are, or `u64::MAX` if more than that.
    pub fn count(&self, form: &Form) -> u64 {
        let mut count: u128 = 1;
        for (at, (column, members)) in form.identifiers.iter().zip(&self.0).enumerate() {
            let earlier = |alike: fn(&Identifier, &Identifier) -> bool| {
                form.identifiers[..at].iter().filter(|other| alike(column, other)).count()
            };
            let choices = members.len().saturating_sub(earlier(|a, b| a.set == b.set));
            let orders = earlier(|a, b| a.role == b.role) + 1;
            count = count.saturating_mul(choices as u128) / orders as u128;
        }
        u64::try_from(count).unwrap_or(u64::MAX)
    }

    /// Adds every tuple that has `entity` to `out`.
    pub fn with(&self, form: &Form, entity: EntityId, out: &mut Vec<Ids>) {
        for fixed in (0..self.0.len()).filter(|&at| self.0[at].contains(&entity)) {
            let mut tuples = vec![Ids::new()];
            for (at, column) in form.identifiers.iter().enumerate() {
                tuples = if at == fixed {
                    extend(&tuples, column, [entity].into_iter())
                } else {
                    extend(&tuples, column, self.0[at].iter().copied().filter(|&id| id != entity))
                };
            }
            out.append(&mut tuples);
        }
    }
}

/// Each of `tuples` with each of `choices` that keeps its entities distinct and its roles in order.
fn extend(
    tuples: &[Ids],
    column: &Identifier,
    choices: impl Iterator<Item = EntityId> + Clone,
) -> Vec<Ids> {
    let mut longer = Vec::new();
    for tuple in tuples {
        let in_order = |id: &EntityId| column.follows.is_none_or(|earlier| tuple[earlier] < *id);
        for id in choices.clone().filter(|id| in_order(id) && !tuple.contains(id)) {
            longer.push(tuple.iter().copied().chain([id]).collect());
        }
    }
    longer
}
