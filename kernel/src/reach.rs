//! Finds the entities near a change, and the ticks at which they are near it.
//!
//! The search needs only the new graph: on a shortest path from a viewpoint to its nearest changed
//! vertex, every vertex before the last is unchanged.

use foldhash::HashMap;

use crate::graph::{AtomId, EntityId, Graph};
use crate::layout::{Kind, Layout};
use crate::roster::Roster;
use crate::timeline::Period;

/// Entities, each with a period that holds every tick at which it is near a change.
type Reached = HashMap<EntityId, Period>;

/// At least the entities of cases that are within `steps` edges of the changed vertices.
pub(crate) fn reach(
    layout: &Layout,
    graph: &Graph,
    roster: &Roster,
    changed: &[(AtomId, Period)],
    steps: usize,
) -> impl Iterator<Item = (EntityId, Period)> {
    // Entities lie an even number of edges from a version, and an odd number from a link.
    let from = |kind, start| {
        let mut search = Search { graph, reached: Reached::default(), front: Reached::default() };
        let Some(crossings) = steps.checked_sub(start).map(|left| left / 2) else {
            return search.reached;
        };
        for &(atom, period) in changed {
            let atom = &graph.atoms[atom];
            if layout.form(atom.signature).kind == kind {
                atom.entities().for_each(|entity| search.meet(entity, period));
            }
        }
        (1..crossings).for_each(|_| search.cross());
        if crossings > 0 {
            search.cross_to_cases(roster);
        }
        search.reached
    };
    from(Kind::EntitySet, 0).into_iter().chain(from(Kind::Relationship, 1))
}

struct Search<'a> {
    graph: &'a Graph,
    reached: Reached,
    /// The entities whose period has grown since their links were last crossed.
    front: Reached,
}

impl Search<'_> {
    fn meet(&mut self, entity: EntityId, period: Period) {
        let known = self.reached.get(&entity).copied();
        let hull = known.map_or(period, |known| known.hull(period));
        if known != Some(hull) {
            self.reached.insert(entity, hull);
            self.front.insert(entity, hull);
        }
    }

    /// Goes from the front over its links.
    fn cross(&mut self) {
        let graph = self.graph;
        for (near, period) in std::mem::take(&mut self.front) {
            for mention in &graph.entities[near].links {
                let link = &graph.atoms[mention.atom];
                let Some(period) = link.life.within(period) else { continue };
                link.entities().filter(|&far| far != near).for_each(|far| self.meet(far, period));
            }
        }
    }

    /// The last crossing. Beside a hub, the cases of a short period have fewer links than the
    /// front has, and then it is made from their side.
    fn cross_to_cases(&mut self, roster: &Roster) {
        let graph = self.graph;
        let links = |entity: EntityId| &graph.entities[entity].links;
        let Some(period) = self.front.values().copied().reduce(Period::hull) else { return };
        let budget: usize = self.front.keys().map(|&entity| links(entity).len()).sum();
        let viewpoints = || roster.cases_within(period).flat_map(|(_, ids)| ids).copied();
        if viewpoints().try_fold(budget, |left, id| left.checked_sub(links(id).len() + 1)).is_none()
        {
            return self.cross();
        }
        let front = std::mem::take(&mut self.front);
        for far in viewpoints() {
            for link in links(far).iter().map(|mention| &graph.atoms[mention.atom]) {
                let periods =
                    link.entities().filter_map(|near| link.life.within(*front.get(&near)?));
                periods.for_each(|period| self.meet(far, period));
            }
        }
    }
}
