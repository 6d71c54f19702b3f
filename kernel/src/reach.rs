//! Finds the entities near a change, and the ticks at which they are near it.
//!
//! The search needs only the new graph: on a shortest path from a viewpoint to its nearest changed
//! vertex, every vertex before the last is unchanged.

use foldhash::HashMap;

use crate::graph::{AtomId, EntityId, Graph};
use crate::layout::{Kind, Layout};
use crate::timeline::Period;

/// The entities within `steps` edges of the changed vertices, each with a period that holds every
/// tick at which it is.
pub(crate) fn reach(
    layout: &Layout,
    graph: &Graph,
    changed: &[(AtomId, Period)],
    steps: usize,
) -> HashMap<EntityId, Period> {
    let mut search = Search::default();
    // Entities lie an even number of edges from a version, and an odd number from a link.
    for (kind, start) in [(Kind::EntitySet, 0), (Kind::Relationship, 1)] {
        let mut from_kind = Search::default();
        let Some(steps_left) = steps.checked_sub(start) else { continue };
        for &(atom, period) in changed {
            let atom = &graph.atoms[atom];
            if layout.form(atom.signature).kind == kind {
                atom.entities().for_each(|entity| from_kind.meet(entity, period));
            }
        }
        (0..steps_left / 2).for_each(|_| from_kind.cross_links(graph));
        search.absorb(from_kind);
    }
    search.reached
}

#[derive(Default)]
struct Search {
    reached: HashMap<EntityId, Period>,
    /// The entities whose period has grown since their links were last crossed.
    grown: Vec<EntityId>,
}

impl Search {
    fn meet(&mut self, entity: EntityId, period: Period) {
        let known = self.reached.get(&entity).copied();
        let hull = known.map_or(period, |known| known.hull(period));
        if known != Some(hull) {
            self.reached.insert(entity, hull);
            self.grown.push(entity);
        }
    }

    fn cross_links(&mut self, graph: &Graph) {
        self.grown.sort_unstable();
        self.grown.dedup();
        let front: Vec<_> = self.grown.drain(..).map(|id| (id, self.reached[&id])).collect();
        for (entity, period) in front {
            for mention in &graph.entities[entity].links {
                let link = &graph.atoms[mention.atom];
                let Some(period) = link.life.within(period) else { continue };
                link.entities().filter(|&far| far != entity).for_each(|far| self.meet(far, period));
            }
        }
    }

    fn absorb(&mut self, mut other: Search) {
        if other.reached.len() > self.reached.len() {
            std::mem::swap(self, &mut other);
        }
        other.reached.into_iter().for_each(|(entity, period)| self.meet(entity, period));
    }
}
