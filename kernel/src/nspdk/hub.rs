//! Entities that have many links. A ball whose rim those links are takes their sums from a summary,
//! and does not walk them.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use imbl::OrdMap;
use klog_facts::Unsorted;
use klog_lang::Row;
use smallvec::SmallVec;

use super::ball::Ball;
use super::parameters::{Scene, Style};
use super::summary::{Item, LinkHistory, Summary, items};
use super::view::{Local, View};
use crate::graph::{EntityId, FrameGraph, Link, Period, Records, Slot, Timeline};
use crate::layout::Kind;
use crate::{Match, Numbers};

/// An entity with this many links is a hub.
const HUB_LINKS: usize = 128;
/// Each summary that a ball uses costs a pass over its members, so it walks any further hubs.
const MOST_HUBS: usize = 16;
/// Following a change to one link costs as much as summing this many afresh.
const LINKS_PER_CHANGE: usize = 8;

/// The summaries of one graph under one layout, each made when a ball first needs it. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Hubs(OrdMap<(Row, Style), Arc<Summary>>);

/// The links that may have changed, by hub: each a signature, a column and the rest of the link.
#[derive(Default)]
pub(crate) struct HubChanges(BTreeMap<Row, Vec<(u32, usize, Row)>>);

/// Part of what the links of the hub at `position` add that are not among a ball's members.
pub(super) struct Unwalked {
    pub position: u32,
    pub item: Item,
    pub sum: i128,
}

impl HubChanges {
    pub fn add(&mut self, signature: u32, link: Link<'_>) {
        self.0.entry(link.entity.clone()).or_default().push((
            signature,
            link.column,
            Row::from_encoded(link.rest),
        ));
    }
}

impl Hubs {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn has(&self, entity: &Row) -> bool {
        !self.is_empty() && self.styles(entity).next().is_some()
    }

    fn styles<'a>(&'a self, hub: &'a Row) -> impl Iterator<Item = Style> + 'a {
        let keys = self.0.range((hub.clone(), (Match::Soft, Numbers::Bins))..).map(|(key, _)| key);
        keys.take_while(move |key| key.0 == *hub).map(|key| key.1)
    }

    /// Follows the graph from `before` to `after`.
    pub(crate) fn follow(
        &mut self,
        before: FrameGraph<'_>,
        after: FrameGraph<'_>,
        changes: HubChanges,
    ) {
        for (hub, mut changed) in changes.0 {
            changed.sort_unstable();
            changed.dedup();
            let keys: Vec<_> = self.styles(&hub).map(|style| (hub.clone(), style)).collect();
            if changed.len() * LINKS_PER_CHANGE > after.graph.size_of(&hub) {
                keys.iter().for_each(|key| _ = self.0.remove(key));
                continue;
            }
            let links: Vec<(u32, Link<'_>)> = (changed.iter())
                .map(|(signature, column, rest)| {
                    let form = after.layout.form(*signature);
                    (
                        *signature,
                        Link { form, entity: &hub, column: *column, rest: rest.as_bytes() },
                    )
                })
                .collect();
            let [old, new] = [before, after].map(|graph| histories(graph, &links));
            let histories: Vec<[LinkHistory; 2]> =
                old.into_iter().zip(new).map(Into::into).collect();
            let mut corrections = Unsorted::default();
            for (&(signature, link), [old, new]) in links.iter().zip(&histories) {
                old.correct(signature, link, -1, &mut corrections);
                new.correct(signature, link, 1, &mut corrections);
            }
            let corrections = corrections.into_multiset();
            for key in &keys {
                let Some(summary) = self.0.get_mut(key).map(Arc::make_mut) else { continue };
                links
                    .iter()
                    .zip(&histories)
                    .for_each(|((_, link), both)| summary.replace(*link, both));
                summary.correct(&corrections);
            }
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
            let mut list = |item, sum| unwalked.push(Unwalked { position, item, sum });
            self.summary(scene, view.region.key(hub))
                .sums
                .iter()
                .for_each(|(item, sum)| list(*item, *sum));
            for (at, &member) in ball.members().iter().enumerate() {
                let ends = &view.region.atom(view.vertex(member).atom).ends;
                if at != position as usize && ends.contains(&hub) {
                    let (form, properties) = view.atom(scene, member);
                    let edges = ends.iter().zip(&form.identifiers).filter(|edge| *edge.0 == hub);
                    let roles = edges.fold(0u64, |sum, edge| sum.wrapping_add(edge.1.role_hash));
                    items(scene.parameters.style(), form, properties, roles, |item, sum| {
                        list(item, -sum)
                    });
                }
            }
        }
    }

    fn summary(&mut self, scene: Scene<'_>, hub: &Row) -> &Summary {
        let (graph, style) = (scene.graph, scene.parameters.style());
        let key = (hub.clone(), style);
        if !self.0.get(&key).is_some_and(|summary| summary.is_at(scene.tick)) {
            let summary =
                self.0.entry(key.clone()).or_insert_with(|| Summary::new(graph, hub, style).into());
            Arc::make_mut(summary).move_to(graph, hub, scene.tick);
        }
        &self.0[&key]
    }
}

/// The graph has links by time, so each is looked for among those of its entity that has fewest.
fn histories(graph: FrameGraph<'_>, links: &[(u32, Link<'_>)]) -> Vec<LinkHistory> {
    let mut searches = HashMap::<_, HashMap<Vec<u8>, SmallVec<[usize; 1]>>>::default();
    for (at, &(signature, link)) in links.iter().enumerate() {
        let ends = link.named();
        let Some((column, entity)) = ends.min_by_key(|(_, entity)| graph.graph.size_of(entity))
        else {
            continue;
        };
        let wanted = searches.entry((entity, column, signature)).or_default();
        wanted.entry(link.rest_for(column).as_bytes().into()).or_default().push(at);
    }
    let mut stated = vec![Timeline::Never; links.len()];
    for ((entity, column, signature), wanted) in searches {
        let group = (Slot::Links(column), graph.layout.layer(signature));
        Records::of_group(graph.graph, &entity, group, &[]).for_each_within(
            Period::ALWAYS,
            |tick, rest, diff| {
                wanted.get(rest).into_iter().flatten().for_each(|&at| stated[at].add(tick, diff));
            },
        );
    }
    links
        .iter()
        .zip(stated)
        .map(|((_, link), stated)| LinkHistory::new(graph, *link, stated))
        .collect()
}

/// The entity that a vertex stands for, and about how many links it has, if it is a hub.
#[inline]
pub(super) fn hub_at(
    scene: Scene<'_>,
    view: &mut View,
    vertex: Local,
) -> Option<(EntityId, usize)> {
    let vertex = view.vertex(vertex);
    let is_entity = scene.graph.layout.form(vertex.signature).kind == Kind::EntitySet;
    let entity = is_entity.then(|| view.region.atom(vertex.atom).ends[0])?;
    Some((entity, view.region.size_of(scene.graph, entity))).filter(|hub| hub.1 >= HUB_LINKS)
}

/// The positions and entities of hubs that share no link, the largest first.
fn hubs_on_rim(scene: Scene<'_>, view: &mut View, ball: &Ball) -> Vec<(u32, EntityId)> {
    let hub = |at: usize| Some((at as u32, hub_at(scene, view, ball.members()[at])?));
    let mut hubs: Vec<_> = ball.layer(ball.radius()).filter_map(hub).collect();
    hubs.sort_by_key(|(_, (_, size))| std::cmp::Reverse(*size));
    let mut apart: Vec<(u32, EntityId)> = Vec::new();
    for (position, (hub, _)) in hubs.into_iter().take(MOST_HUBS) {
        let joins = |other: &(u32, EntityId)| {
            scene.graph.layout.can_join(view.region.set(hub), view.region.set(other.1))
        };
        if !apart.iter().any(joins) {
            apart.push((position, hub));
        }
    }
    apart
}
