//! What a model knows of a candidate: the history of the pair, of the item and of the owner.

use super::past::{Pair, Visits};
use super::{Id, ListPlan, Shortlist};

pub const FEATURES: usize = 32;

/// NaN is missing.
pub type Features = [f32; FEATURES];

/// `{1}`, `{3}` and `{12}` stand for so many windows. Trees sample features in blocks of eight, so
/// each block has something of each kind.
const NAMES: [&str; FEATURES] = [
    "its visits with the item, weighted to the recent",
    "its visits with the item, last {1}",
    "time since its last visit with the item, in mean gaps",
    "the item's visits from anyone, last {1}",
    "the share of the item's visits that are repeats",
    "how much those with a similar past have the item",
    "its visits, last {3}",
    "its rows with the item that do not meet `where`",
    "the share of its visits with the item, weighted to the newest",
    "its visits with the item, ever",
    "time since its last visit with the item",
    "the item's trend: its last quarter of {1} against the last {3}",
    "the item's visits from those new to it, last {1}",
    "how often the item comes with its newest ones",
    "time since its last visit",
    "the number of different items in its past",
    "the item's share of its past, weighted to the recent",
    "its visits with the item, last {3}",
    "its visits since the last with the item",
    "the share of its visits with the item, since the first of them",
    "the item's visits from anyone, last quarter of {1}",
    "the item's trend: its last {1} against all its past",
    "how many of those with a similar past have the item",
    "the share of its past that is repeats",
    "the share of its visits with the item, ever",
    "its visits with the item, last {12}",
    "its rows with the item, ever",
    "time since its first visit with the item",
    "the item's visits from anyone, last {3}",
    "how much more those with a similar past have the item than others",
    "its items for each visit",
    "time since its last row with the item that does not meet `where`",
];

impl ListPlan {
    pub fn feature_names(&self) -> [String; FEATURES] {
        let spell = |name: String, times: u64| {
            name.replace(&format!("{{{times}}}"), &self.window.times(times).to_string())
        };
        NAMES.map(|name| [1, 3, 12].into_iter().fold(name.into(), spell))
    }
}

/// It is missing where the whole is nothing.
fn ratio(part: f32, whole: f32) -> f32 {
    if whole > 0.0 { part / whole } else { f32::NAN }
}

impl Shortlist<'_> {
    pub fn features(&self, item: Id) -> Features {
        let (cutoff, past) = (self.cutoff, &self.past);
        let pair = past.pair(item).copied().unwrap_or_default();
        let Pair { visits, hints, .. } = pair;
        let votes = self.votes.get(&item).copied().unwrap_or_default();
        let ages = |it: Visits| it.ends.map_or([f32::NAN; 2], |ends| ends.map(|it| cutoff.age(it)));
        let ([last, first], count) = (ages(visits), visits.count as f32);
        let [after_last, after_first] =
            pair.visits_after.map(|after| if pair.rows > 0 { after as f32 } else { f32::NAN });
        let (all_visits, different) = (past.visits.count as f32, past.pairs.len() as f32);

        let [mut ever, mut quarter, mut one, mut three, mut owners, mut newcomers] = [0.0; 6];
        if let Some(item) = cutoff.part.items.get(&item) {
            let (end, all) =
                (item.owners.position(cutoff.world), item.newcomers.position(cutoff.world));
            [quarter, one, three] =
                [0, 1, 2].map(|at| (end - item.owners.position(cutoff.starts[at])) as f32);
            newcomers = (all - item.newcomers.position(cutoff.starts[1])) as f32;
            (ever, owners) = (end as f32, all as f32);
        }
        [
            pair.weight,
            visits.lately[0] as f32,
            ratio(last * (count - 1.0), first - last),
            one,
            (ever - owners) / (ever + 2.0),
            votes.share,
            past.visits.lately[1] as f32,
            hints.count as f32,
            pair.weight_by_visits,
            count,
            last,
            (quarter + 1.0) / (three + 12.0),
            newcomers,
            votes.beside,
            ages(past.visits)[0],
            different,
            ratio(pair.weight, past.weight),
            visits.lately[1] as f32,
            after_last,
            count / (after_first + 2.0),
            quarter,
            (one + 1.0) / (ever + 4.0),
            votes.neighbours as f32,
            ratio((past.mentions as f32 - different).max(0.0), past.mentions as f32),
            count / (all_visits + 1.0),
            visits.lately[2] as f32,
            pair.rows as f32,
            first,
            three,
            votes.share / (three + 4.0).sqrt(),
            ratio(past.mentions as f32, all_visits),
            ages(hints)[0],
        ]
    }
}
