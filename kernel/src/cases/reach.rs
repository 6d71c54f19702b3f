//! Finds the entities near a change, and the ticks at which they are near it.
//!
//! The search needs only the new graph: on a shortest path from a viewpoint to its nearest changed
//! vertex, every vertex before the last is unchanged.

use foldhash::HashMap;
use klog_lang::Row;

use super::changes::Seen;
use super::index::CaseIndex;
use crate::graph::{EntityId, FrameGraph, Period, Region, entity_of};

/// Entities, each with a period that holds every tick at which it is near a change.
type Reached = HashMap<EntityId, Period>;

/// Searches one interpretation, which the region has entered.
pub(super) struct Search<'a> {
    pub graph: FrameGraph<'a>,
    pub region: &'a mut Region,
    pub index: &'a CaseIndex,
    pub interpretation: &'a Row,
}

#[derive(Default)]
struct Progress {
    reached: Reached,
    /// The entities whose period has grown since their links were last crossed.
    front: Reached,
}

impl Progress {
    fn meet(&mut self, entity: EntityId, period: Period) {
        let known = self.reached.get(&entity).copied();
        let hull = known.map_or(period, |known| known.hull(period));
        if known != Some(hull) {
            self.reached.insert(entity, hull);
            self.front.insert(entity, hull);
        }
    }
}

impl Search<'_> {
    /// At least the entities of cases that are within `steps` edges of the changed vertices.
    pub fn reach(&mut self, seen: &Seen, steps: usize) -> Vec<(EntityId, Period)> {
        let mut reached = Vec::new();
        // Entities lie an even number of edges from a version, and an odd number from a link.
        for (starts, edges) in [(&seen.of_versions, 0), (&seen.of_links, 1)] {
            let Some(crossings) = steps.checked_sub(edges).map(|left| left / 2) else { continue };
            let mut progress = Progress::default();
            for (key, period) in starts {
                let entity = entity_of(key).map(|(set, _)| self.region.entity(set, key.clone()));
                entity.into_iter().for_each(|entity| progress.meet(entity, *period));
            }
            (1..crossings).for_each(|_| self.cross(&mut progress));
            if crossings > 0 {
                self.cross_to_cases(&mut progress);
            }
            reached.extend(progress.reached);
        }
        reached
    }

    /// Visits the other ends of an entity's links, each with when the link is there within a period
    /// that `bounds` gives for that end.
    fn for_each_neighbour(
        &mut self,
        entity: EntityId,
        bounds: impl Fn(EntityId) -> Option<Period>,
        mut visit: impl FnMut(EntityId, Period),
    ) {
        for position in self.region.links(self.graph, entity) {
            let (link, _) = self.region.mention(position);
            for at in 0..self.region.atom(link).ends.len() {
                let other = self.region.atom(link).ends[at];
                let stated = |bounds| self.region.atom(link).stated.within(bounds);
                let period = bounds(other).filter(|_| other != entity).and_then(stated);
                let period = period
                    .and_then(|period| self.region.life_of_atom(self.graph, link).within(period));
                period.into_iter().for_each(|period| visit(other, period));
            }
        }
    }

    /// Goes from the front over its links.
    fn cross(&mut self, progress: &mut Progress) {
        for (near, period) in std::mem::take(&mut progress.front) {
            self.for_each_neighbour(
                near,
                |_| Some(period),
                |far, period| progress.meet(far, period),
            );
        }
    }

    /// The last crossing. Beside a hub, the cases of a short period have fewer links than the
    /// front has, and then it is made from their side.
    fn cross_to_cases(&mut self, progress: &mut Progress) {
        let Search { graph, region, index, interpretation } = self;
        let Some(period) = progress.front.values().copied().reduce(Period::hull) else { return };
        let mut budget: usize =
            progress.front.keys().map(|&near| region.size_of(*graph, near)).sum();
        let mut viewpoints = Vec::new();
        let is_cheaper = index.within(interpretation, period).all(|(_, ids)| {
            let entities = region.viewpoint(*graph, &interpretation.followed_by(&ids));
            let cost: usize = entities.iter().map(|&far| region.size_of(*graph, far) + 1).sum();
            viewpoints.extend(entities);
            budget.checked_sub(cost).map(|left| budget = left).is_some()
        });
        if !is_cheaper {
            return self.cross(progress);
        }
        let front = std::mem::take(&mut progress.front);
        for far in viewpoints {
            let bounds = |near| front.get(&near).copied();
            self.for_each_neighbour(far, bounds, |_, period| progress.meet(far, period));
        }
    }
}
