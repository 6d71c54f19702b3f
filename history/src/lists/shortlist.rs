//! The candidates for one owner's list at a cut-off, and what the owner went on to name.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use klog_kernel::{Tables, entity_beside};
use klog_lang::{Row, Slice, Tick, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::index::Part;
use super::log::{Entry, Log};
use super::past::Past;
use super::popular::Popular;
use super::related::{Votes, strongest, votes};
use super::rows::{Mention, as_of};
use super::{Id, Index, ListPlan};
use crate::Life;
use crate::moment::between;

/// A list has so many candidates, and two more for each of its places.
const SPARE_CANDIDATES: usize = 60;

/// The least and the most of them that come from the owner's own past. Between the two, the share
/// follows how often owners come back to an item.
const OWN_SHARE: [f32; 2] = [0.15, 0.75];

/// Of the others, the share that comes from other owners. The rest are popular.
const RELATED_SHARE: f32 = 0.6;

impl ListPlan {
    /// The most candidates that one list has.
    pub fn candidates(&self) -> usize {
        SPARE_CANDIDATES + 2 * self.top.length
    }
}

/// One interpretation's rows as a cut-off sees them.
pub struct Cutoff<'a> {
    pub(super) plan: &'a ListPlan,
    index: &'a Index,
    tables: Tables<'a>,
    interpretation: Row,
    pub(super) part: Arc<Part>,
    at: Slice,
    pub(super) world: Tick,
    /// The last ticks before a quarter of the list's window, the window, 3 of them and 12.
    pub(super) starts: [Tick; 4],
    /// The length of that window, in the unit of `age`.
    pub(super) window: f32,
    pub(super) popular: Arc<Popular>,
}

pub struct Shortlist<'a> {
    pub(super) cutoff: &'a Cutoff<'a>,
    pub(super) past: Past,
    pub(super) votes: HashMap<Id, Votes>,
    /// The likeliest of each source first.
    pub candidates: Vec<Id>,
}

impl<'a> Cutoff<'a> {
    /// The index must be of this very plan and graph.
    pub fn new(
        (plan, index): (&'a ListPlan, &'a Index),
        tables: Tables<'a>,
        interpretation: Row,
        at: Slice,
    ) -> Cutoff<'a> {
        let part = index.parts.get(&interpretation).cloned().unwrap_or_default();
        let quarter = at.plus(-i128::from(plan.window.length().div_ceil(4)));
        let [one, three, twelve] = [1, 3, 12].map(|times| plan.window.times(times).before(at));
        let (starts, world) = ([quarter, one, three, twelve].map(Tick::before), Tick::before(at));
        let window = between(one, at).map_or(1.0, |length| length as f32).max(f32::MIN_POSITIVE);
        let popular = Popular::of(&part, [starts[1], world]);
        Cutoff { plan, index, tables, interpretation, part, at, world, starts, window, popular }
    }

    /// The days since a tick, or the slices where those are integers. NaN if it has no time.
    #[inline]
    pub(super) fn age(&self, tick: Tick) -> f32 {
        tick.slice().and_then(|slice| between(slice, self.at)).map_or(f32::NAN, |age| age as f32)
    }

    /// A key is an interpretation and an identifier, and may go on.
    fn rows(&self, key: &Row, world: Tick) -> (Id, Vec<Entry<Mention>>) {
        let id = key.cells().nth(1).map_or(0, |id| xxh3_64(id.as_bytes()));
        (id, self.part.owners.get(&id).map_or_else(Vec::new, |owner| as_of(&owner.rows, world)))
    }

    pub fn shortlist(&'a self, key: &Row) -> Shortlist<'a> {
        let (owner, rows) = self.rows(key, self.world);
        let past = Past::new(&rows, self);
        let votes = votes(&self.part, (owner, &past), self.world);
        let (top, popular) = (self.plan.top, &self.popular);
        let room = self.plan.candidates();
        let is_allowed = |item: &Id| !(top.is_new && past.has(*item));

        let own_share = (2.0 * popular.repeats).clamp(OWN_SHARE[0], OWN_SHARE[1]);
        let own = past.pairs.iter().filter(|pair| !top.is_new || pair.rows == 0);
        let own = strongest(own.map(|pair| (pair.item, pair.strength())), room);
        let own = own.into_iter().map(|it| it.0).filter(|&item| !self.has_ended(item));
        let mut candidates = Vec::from_iter(own.take((own_share * room as f32) as usize));
        let mut seen = HashSet::from_iter(candidates.iter().copied());

        let related = votes.iter().filter(|it| !seen.contains(it.0) && is_allowed(it.0));
        let count = (RELATED_SHARE * (room - candidates.len()) as f32) as usize;
        let related = strongest(related.map(|(item, votes)| (*item, votes.strength())), count);
        let others = related.iter().map(|it| it.0).chain(popular.items.iter().map(|it| it.0));
        let others = others.filter(|it| is_allowed(it) && seen.insert(*it) && !self.has_ended(*it));
        let count = room - candidates.len();
        candidates.extend(others.take(count));
        Shortlist { cutoff: self, past, votes, candidates }
    }

    /// Whether an item is an entity that was there, and is no longer.
    fn has_ended(&self, item: Id) -> bool {
        let set = self.plan.item_set.filter(|_| self.index.endings.contains(&item));
        let Some(set) = set else { return false };
        let id = Row::new([&self.name(item)]);
        let entity = id.cells().next().map(|id| entity_beside(&self.interpretation, set, id));
        let lives = entity.map(|it| Life::of_entity(self.tables, &it, set)).unwrap_or_default();
        lives.iter().rfind(|life| life.first <= self.world).is_some_and(|it| it.last < self.world)
    }

    /// How many visits from anyone an item had in the last window.
    fn visits_lately(&self, item: Id) -> usize {
        let within = |log: &Log<Id>| log.position(self.world) - log.position(self.starts[1]);
        self.part.items.get(&item).map_or(0, |item| within(&item.owners))
    }

    pub fn name(&self, item: Id) -> Value {
        self.part.items.get(&item).map_or(Value::Missing, |item| item.name.clone())
    }

    /// The items that an owner names in the window, as its end has them, in order of their ids.
    pub fn actual(&self, key: &Row) -> Vec<Id> {
        let counted = |row: &Entry<Mention>| row.key.counts.then_some(row.key.item);
        let rows = self.rows(key, Tick::before(self.plan.window.after(self.at))).1;
        let within = rows.iter().take_while(|row| row.tick > self.world);
        let mut items = Vec::from_iter(within.filter_map(counted));
        items.sort_unstable();
        items.dedup();
        if self.plan.top.is_new && !items.is_empty() {
            let before =
                HashSet::from_iter(self.rows(key, self.world).1.iter().filter_map(counted));
            items.retain(|item| !before.contains(item));
        }
        items
    }

    /// All items by their rows in the last window, for a baseline.
    pub fn most_popular(&self) -> Vec<Id> {
        let popular = Popular::exactly(&self.part, [self.starts[1], self.world]);
        popular.items.into_iter().map(|item| item.0).collect()
    }
}

impl Shortlist<'_> {
    /// If the owner has none, its candidates are the popular items in order.
    pub fn has_past(&self) -> bool {
        !self.past.pairs.is_empty()
    }

    /// For an owner with no past, each candidate's share of the last window's rows.
    pub fn popular_shares(&self) -> impl Iterator<Item = f64> {
        let (popular, mut candidates) = (&self.cutoff.popular, self.candidates.iter().peekable());
        let listed = popular.items.iter().filter(move |it| candidates.next_if_eq(&&it.0).is_some());
        listed.map(|it| f64::from(it.1) / popular.rows.max(1) as f64)
    }

    /// Two lists that need no model: the popular items, and those that the owner has named most
    /// often in the last 12 windows and then ever, followed by popular ones.
    pub fn baselines(&self, most_popular: &[Id]) -> [Vec<Id>; 2] {
        let (top, past) = (self.cutoff.plan.top, &self.past);
        let mut own = Vec::from_iter(past.pairs.iter().filter(|it| !top.is_new && it.rows > 0));
        own.sort_by_cached_key(|pair| {
            let lately = self.cutoff.visits_lately(pair.item);
            Reverse((pair.visits.lately[2], pair.visits.count, lately))
        });
        let unknown = most_popular.iter().copied().filter(|&item| !past.has(item));
        let lists: [&mut dyn Iterator<Item = Id>; 2] = [
            &mut most_popular.iter().copied().filter(|&item| !(top.is_new && past.has(item))),
            &mut own.iter().map(|pair| pair.item).chain(unknown),
        ];
        lists.map(|list| list.filter(|&it| !self.cutoff.has_ended(it)).take(top.length).collect())
    }
}
