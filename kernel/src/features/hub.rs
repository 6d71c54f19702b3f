//! Running sums over the links of entities that have many, for balls whose rim those links are.
//!
//! A summary stands at one tick, and moves to another by the links that come and go between them.
//! Cases are computed in order of time, so each link is read about once.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry as Slot;
use std::ops::Bound::{Excluded, Included};

use foldhash::HashMap;
use klog_lang::Tick;
use smallvec::SmallVec;

use super::ball::Ball;
use super::scheme::{Scene, Style};
use super::shape::shape;
use super::tally::Entry;
use super::traits::describe;
use super::view::{Local, View};
use crate::Match;
use crate::graph::{AtomId, Changes, EntityId, Graph};
use crate::layout::{Kind, Layout};

/// An entity with this many links is a hub.
const HUB_LINKS: usize = 128;
/// Each summary that a ball uses costs a pass over its members, so it walks any further hubs.
const MOST_HUBS: usize = 16;

/// The summaries of one graph, each made when a ball first needs it.
#[derive(Default)]
pub(crate) struct Hubs(HashMap<EntityId, Vec<Summary>>);

struct Summary {
    of: Subject,
    at: Tick,
    sums: HashMap<Item, i128>,
    /// Each tick at which a link comes or goes.
    flips: BTreeSet<(Tick, AtomId)>,
}

#[derive(Clone, Copy)]
struct Subject {
    hub: EntityId,
    style: Style,
}

/// Something that is summed over links. Soft match has traits alone, and zero for the rest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Item {
    /// The shape of such a link, when its only edges are those to the hub.
    pub shape: u64,
    /// The sum of those edges' roles.
    pub roles: u64,
    /// The key of a trait, or none for the number of links.
    pub key: Option<u64>,
}

/// Part of what the links of the hub at `position` add that are not among a ball's members.
pub(super) struct Unwalked {
    pub position: u32,
    pub item: Item,
    pub sum: i128,
}

impl Hubs {
    pub fn clear(&mut self) {
        self.0 = HashMap::default();
    }

    /// Follows the graph. Call it before the graph is swept.
    pub fn update(&mut self, layout: &Layout, graph: &Graph, changes: &Changes) {
        if self.0.is_empty() {
            return;
        }
        for &(id, ref was) in &changes.atoms {
            let link = &graph.atoms[id];
            if layout.form(link.signature).kind != Kind::Relationship {
                continue;
            }
            for (at, entity) in link.entities().enumerate() {
                let is_new = !link.entities().take(at).any(|earlier| earlier == entity);
                for summary in self.0.get_mut(&entity).filter(|_| is_new).into_iter().flatten() {
                    was.flips().for_each(|(tick, _)| _ = summary.flips.remove(&(tick, id)));
                    summary.flips.extend(link.life.flips().map(|(tick, _)| (tick, id)));
                    let diff = i64::from(link.life.contains(summary.at))
                        - i64::from(was.contains(summary.at));
                    summary.of.add(layout, graph, id, diff, &mut summary.sums);
                }
            }
        }
        // An entity that never exists may be freed, and its number used again.
        for entity in changes.entities.iter().filter(|&&id| graph.entities[id].life.is_never()) {
            self.0.remove(entity);
        }
    }

    /// Adds the last layer to a ball, and lists in `unwalked` what that leaves out of hubs' links.
    pub(super) fn finish(
        &mut self,
        scene: Scene<'_>,
        view: &mut View,
        ball: &mut Ball,
        unwalked: &mut Vec<Unwalked>,
    ) {
        let hubs = hubs_on_rim(scene, view, ball);
        let closed: SmallVec<[u32; 4]> = hubs.iter().map(|hub| hub.0).collect();
        ball.grow(scene, view, &closed);
        for (position, hub) in hubs {
            let summary = self.summary(scene, hub);
            let mut list = |item, sum| unwalked.push(Unwalked { position, item, sum });
            summary.sums.iter().for_each(|(item, sum)| list(*item, *sum));
            for (at, &member) in ball.members().iter().enumerate() {
                let atom = view.vertex(member).atom;
                if at != position as usize && scene.graph.atoms[atom].entities().any(|e| e == hub) {
                    summary.of.items(scene.layout, scene.graph, atom, |item, sum| list(item, -sum));
                }
            }
        }
    }

    fn summary(&mut self, scene: Scene<'_>, hub: EntityId) -> &Summary {
        let style = scene.scheme.style();
        let summaries = self.0.entry(hub).or_default();
        let at = summaries.iter().position(|known| known.of.style == style).unwrap_or_else(|| {
            summaries.push(Summary::new(scene, Subject { hub, style }));
            summaries.len() - 1
        });
        summaries[at].move_to(scene);
        &summaries[at]
    }
}

/// The entity that a vertex stands for, if that is a hub.
#[inline]
pub(super) fn hub_at(scene: Scene<'_>, view: &View, vertex: Local) -> Option<EntityId> {
    let (graph, vertex) = (scene.graph, view.vertex(vertex));
    let is_entity = scene.layout.form(vertex.signature).kind == Kind::EntitySet;
    let entity = is_entity.then(|| graph.atoms[vertex.atom].ends[0].entity)?;
    (graph.entities[entity].links.len() >= HUB_LINKS).then_some(entity)
}

/// The positions and entities of hubs that share no link, the largest first.
fn hubs_on_rim(scene: Scene<'_>, view: &View, ball: &Ball) -> Vec<(u32, EntityId)> {
    let Scene { layout, graph, .. } = scene;
    let hub = |at: usize| Some((at as u32, hub_at(scene, view, ball.members()[at])?));
    let mut hubs: Vec<_> = ball.layer(ball.radius()).filter_map(hub).collect();
    hubs.sort_by_key(|hub| std::cmp::Reverse(graph.entities[hub.1].links.len()));
    hubs.truncate(MOST_HUBS);
    let mut sets = Vec::new();
    hubs.retain(|hub| {
        let set = graph.entities[hub.1].set;
        let is_apart = sets.iter().all(|&other| !layout.can_join(set, other));
        if is_apart {
            sets.push(set);
        }
        is_apart
    });
    hubs
}

impl Summary {
    fn new(scene: Scene<'_>, of: Subject) -> Summary {
        let Scene { layout, graph, tick, .. } = scene;
        let mut links: Vec<AtomId> = graph.entities[of.hub].links.iter().map(|l| l.atom).collect();
        links.sort_unstable();
        links.dedup();
        let mut sums = HashMap::default();
        for &link in links.iter().filter(|&&link| graph.atoms[link].life.contains(tick)) {
            of.add(layout, graph, link, 1, &mut sums);
        }
        let flips = |link: AtomId| graph.atoms[link].life.flips().map(move |flip| (flip.0, link));
        Summary { of, at: tick, sums, flips: links.into_iter().flat_map(flips).collect() }
    }

    fn move_to(&mut self, scene: Scene<'_>) {
        let (early, late) = (self.at.min(scene.tick), self.at.max(scene.tick));
        let between = (Excluded((early, AtomId::MAX)), Included((late, AtomId::MAX)));
        for &(tick, link) in self.flips.range(between) {
            let comes = scene.graph.atoms[link].life.contains(tick);
            let diff = if comes == (self.at < scene.tick) { 1 } else { -1 };
            self.of.add(scene.layout, scene.graph, link, diff, &mut self.sums);
        }
        self.at = scene.tick;
    }
}

impl Subject {
    /// Visits what one of the hub's links adds.
    fn items(self, layout: &Layout, graph: &Graph, id: AtomId, mut visit: impl FnMut(Item, i128)) {
        let link = &graph.atoms[id];
        let form = layout.form(link.signature);
        let mut traits: SmallVec<[Entry; 8]> = SmallVec::new();
        let label = describe(layout, link, form.hash, self.style, |entry| traits.push(entry));
        let mut item = Item { shape: 0, roles: 0, key: None };
        if self.style.0 == Match::Hard {
            let edges = link.entities().zip(&form.identifiers).filter(|edge| edge.0 == self.hub);
            item.roles = edges.fold(0, |sum, edge| sum.wrapping_add(edge.1.role_hash));
            item.shape = shape(label, item.roles, 0);
            visit(item, 1);
        }
        traits
            .into_iter()
            .for_each(|entry| visit(Item { key: Some(entry.key), ..item }, entry.weight));
    }

    fn add(
        self,
        layout: &Layout,
        graph: &Graph,
        link: AtomId,
        diff: i64,
        sums: &mut HashMap<Item, i128>,
    ) {
        self.items(layout, graph, link, |item, weight| {
            match (sums.entry(item), weight * i128::from(diff)) {
                (_, 0) => {}
                (Slot::Occupied(sum), change) if *sum.get() == -change => _ = sum.remove(),
                (sum, change) => *sum.or_default() += change,
            }
        });
    }
}
