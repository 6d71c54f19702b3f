//! Running sums over the links of one hub.
//!
//! A summary stands at one tick, and moves to another by the links that come and go between them,
//! which the graph has in order of time. Cases are computed in that order too, so each link is read
//! about once. Nearly every link is a vertex exactly while it is stated; the summary itself holds
//! only the corrections for those that are not.

use std::collections::hash_map::Entry as Place;

use foldhash::HashMap;
use klog_facts::{Multiset, Unsorted};
use klog_lang::{Row, Tick};
use smallvec::SmallVec;

use super::parameters::Style;
use super::shape::shape;
use super::tally::Entry;
use super::traits::describe;
use crate::Match;
use crate::graph::{FrameGraph, Link, Period, Records, Slot, Timeline};
use crate::layout::Form;

#[derive(Clone, Debug)]
pub(super) struct Summary {
    style: Style,
    /// None is before the first tick.
    at: Option<Tick>,
    pub sums: HashMap<Item, i128>,
    /// By tick, signature, column and the rest of a link: the change in its being a vertex, less
    /// the change in how often it is stated.
    corrections: Multiset,
}

/// Something that is summed over links. Soft match has traits alone, and zero for the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Item {
    /// The shape of such a link, when its only edges are those to the hub.
    pub shape: u64,
    /// The sum of those edges' roles.
    pub roles: u64,
    /// The key of a trait, or none for the number of links.
    pub key: Option<u64>,
}

/// One of a hub's links over time.
pub(super) struct LinkHistory {
    stated: Timeline,
    /// When it is a vertex, given that the hub is one.
    life: Timeline,
}

impl LinkHistory {
    pub fn new(graph: FrameGraph<'_>, link: Link<'_>, stated: Timeline) -> LinkHistory {
        let others = link.entities().filter(|entity| entity != link.entity && !stated.is_never());
        let lives: SmallVec<[Timeline; 2]> = others.map(|entity| graph.life(&entity)).collect();
        LinkHistory { life: Timeline::all(lives.iter().chain([&stated])), stated }
    }

    /// Adds its corrections, each times `sign`.
    pub fn correct(&self, signature: u32, link: Link<'_>, sign: i64, corrections: &mut Unsorted) {
        if self.life == self.stated {
            return;
        }
        for (tick, diff) in
            self.life.flips().chain(self.stated.steps().map(|(tick, diff)| (tick, -diff)))
        {
            let head =
                [tick.0, u64::from(signature) << 32 | link.column as u64].map(u64::to_be_bytes);
            corrections.push(&[head.as_flattened(), link.rest].concat(), sign * diff);
        }
    }
}

/// Visits what one of a hub's links adds. `roles` is the sum of those of its edges to the hub.
pub(super) fn items(
    style: Style,
    form: &Form,
    properties: &[u8],
    roles: u64,
    mut visit: impl FnMut(Item, i128),
) {
    let mut traits: SmallVec<[Entry; 8]> = SmallVec::new();
    let label = describe(form, properties, form.hash, style, |entry| traits.push(entry));
    let mut item = Item { shape: 0, roles: 0, key: None };
    if style.0 == Match::Hard {
        item = Item { shape: shape(label, roles, 0), roles, key: None };
        visit(item, 1);
    }
    traits.into_iter().for_each(|entry| visit(Item { key: Some(entry.key), ..item }, entry.weight));
}

impl Summary {
    /// Reads all of the hub's links, and looks up their other entities.
    pub fn new(graph: FrameGraph<'_>, hub: &Row, style: Style) -> Summary {
        let (mut records, mut corrections) =
            (Records::of_owner(graph.graph, hub, Slot::Links(0)), Unsorted::default());
        graph.for_each_group(&mut records, |signature, column, records| {
            records.for_each_row(|row, stated| {
                let link = Link {
                    form: graph.layout.form(signature),
                    entity: hub,
                    column,
                    rest: row.as_bytes(),
                };
                LinkHistory::new(graph, link, stated).correct(signature, link, 1, &mut corrections);
            });
        });
        Summary {
            style,
            at: None,
            sums: HashMap::default(),
            corrections: corrections.into_multiset(),
        }
    }

    pub fn is_at(&self, tick: Tick) -> bool {
        self.at == Some(tick)
    }

    pub fn move_to(&mut self, graph: FrameGraph<'_>, hub: &Row, tick: Tick) {
        let (early, last) = (self.at.min(Some(tick)), self.at.map_or(tick, |at| at.max(tick)));
        let between = Period { first: early.map_or(Tick::FIRST, |early| Tick(early.0 + 1)), last };
        let sign = if last == tick { 1 } else { -1 };
        graph.for_each_change(hub, between, |link, diff| self.add(link, sign * diff));
        let corrections = self.corrections.clone();
        let mut cursor = corrections.from(&between.first.0.to_be_bytes());
        while let Some((key, diff)) = cursor.get()
            && let Some((head, rest)) = key.split_first_chunk::<16>()
            && let head = u128::from_be_bytes(*head)
            && (head >> 64) as u64 <= last.0
        {
            let (form, column) = (graph.layout.form((head >> 32) as u32), head as u32 as usize);
            self.add(Link { form, entity: hub, column, rest }, sign * diff);
            cursor.step();
        }
        self.at = Some(tick);
    }

    /// Follows a change of the graph to one link. `correct` must follow.
    pub fn replace(&mut self, link: Link<'_>, [old, new]: &[LinkHistory; 2]) {
        let is_there = |history: &LinkHistory| self.at.is_some_and(|at| history.life.contains(at));
        self.add(link, i64::from(is_there(new)) - i64::from(is_there(old)));
    }

    pub fn correct(&mut self, changes: &Multiset) {
        self.corrections = self.corrections.plus(changes);
    }

    /// A link that names the hub twice counts under the first of those columns.
    fn add(&mut self, link: Link<'_>, diff: i64) {
        let own = link.ids().nth(link.column).map(|(column, id)| (column.set, id));
        let edges =
            || link.ids().enumerate().filter(|(_, (column, id))| Some((column.set, *id)) == own);
        if diff == 0 || edges().next().is_some_and(|(first, _)| first != link.column) {
            return;
        }
        let roles = edges().fold(0u64, |sum, (_, (column, _))| sum.wrapping_add(column.role_hash));
        items(self.style, link.form, link.properties(), roles, |item, weight| {
            match (self.sums.entry(item), weight * i128::from(diff)) {
                (_, 0) => {}
                (Place::Occupied(sum), change) if *sum.get() == -change => _ = sum.remove(),
                (sum, change) => *sum.or_default() += change,
            }
        });
    }
}
