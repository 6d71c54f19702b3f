//! What one owner has done before a cut-off, item by item.
//!
//! A *visit* is a time at which the owner has rows, as a basket is.

use foldhash::HashMap;
use klog_lang::Tick;

use super::log::Entry;
use super::rows::Mention;
use super::{Cutoff, Id};

/// A row of so many windows ago weighs half as much as one of now.
const HALF_LIFE: f32 = 3.0;
/// Each visit weighs so much of the one after it.
const VISIT_DECAY: f32 = 0.85;
/// What a row weighs that does not meet `where`.
const HINT_WEIGHT: f32 = 0.5;

#[derive(Default)]
pub struct Past {
    /// The one that was named last comes first.
    pub pairs: Vec<Pair>,
    places: HashMap<Id, u32>,
    pub visits: Visits,
    /// The sums over the pairs of their `visits.count`, and of their `weight`.
    pub mentions: u32,
    pub weight: f32,
}

/// The owner's rows of one item.
#[derive(Clone, Copy, Default)]
pub struct Pair {
    pub item: Id,
    /// Of the rows that count: their number, and the visits that have one.
    pub rows: u32,
    pub visits: Visits,
    /// How many visits of the owner came after the last of those, and after the first.
    pub visits_after: [u32; 2],
    /// Those visits, weighted by their age, and by how many came after them.
    pub weight: f32,
    pub weight_by_visits: f32,
    /// The visits whose rows do not meet `where`.
    pub hints: Visits,
    hint_weight: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Visits {
    pub count: u32,
    /// In the last window, the last 3 and the last 12.
    pub lately: [u32; 3],
    /// The ticks of the last and of the first.
    pub ends: Option<[Tick; 2]>,
}

impl Visits {
    /// Visits come the newest first.
    #[inline]
    fn add(&mut self, tick: Tick, lately: [u32; 3]) {
        self.count += 1;
        self.lately = [0, 1, 2].map(|at| self.lately[at] + lately[at]);
        self.ends = Some([self.ends.map_or(tick, |ends| ends[0]), tick]);
    }
}

impl Pair {
    /// A first guess at how likely the item is to come again.
    pub fn strength(&self) -> f32 {
        self.weight + self.weight_by_visits + HINT_WEIGHT * self.hint_weight
    }
}

impl Past {
    /// The rows come the newest first.
    pub fn new(rows: &[Entry<Mention>], cutoff: &Cutoff<'_>) -> Past {
        let (mut past, mut by_visits) = (Past::default(), 1.0);
        past.places.reserve(rows.len().min(1024));
        past.pairs.reserve(rows.len().min(1024));
        for visit in rows.chunk_by(|a, b| a.tick == b.tick) {
            let tick = visit[0].tick;
            let lately = [1, 2, 3].map(|at| u32::from(tick > cutoff.starts[at]));
            let age = cutoff.age(tick) / cutoff.window;
            // Rows with no time have no age, and weigh as old ones.
            let weight = if age.is_nan() { 0.1 } else { HALF_LIFE / (HALF_LIFE + age) };
            for Entry { key, count, .. } in visit {
                let place = *past.places.entry(key.item).or_insert_with(|| {
                    past.pairs.push(Pair { item: key.item, ..Pair::default() });
                    past.pairs.len() as u32 - 1
                });
                let pair = &mut past.pairs[place as usize];
                if !key.counts {
                    pair.hints.add(tick, lately);
                    pair.hint_weight += weight;
                    continue;
                }
                let after = past.visits.count;
                pair.visits_after =
                    [if pair.rows == 0 { after } else { pair.visits_after[0] }, after];
                pair.rows = pair.rows.saturating_add(count.unsigned_abs());
                pair.visits.add(tick, lately);
                pair.weight += weight;
                pair.weight_by_visits += by_visits;
                past.mentions += 1;
                past.weight += weight;
            }
            past.visits.add(tick, lately);
            by_visits = if by_visits < 1e-6 { 0.0 } else { by_visits * VISIT_DECAY };
        }
        past
    }

    pub fn pair(&self, item: Id) -> Option<&Pair> {
        self.places.get(&item).map(|&place| &self.pairs[place as usize])
    }

    /// Whether a row that counts has named an item.
    pub fn has(&self, item: Id) -> bool {
        self.pair(item).is_some_and(|pair| pair.rows > 0)
    }
}
