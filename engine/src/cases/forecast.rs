//! A forecast at one commit: how far its labels are known, and its cases at any cut-offs.
//!
//! Here a case's key ends with its cut-off, since an entity has a case at each.

use std::collections::BTreeMap;

use klog_dataflow::Snapshot;
use klog_history::Moment;
use klog_kernel::{Case, Labels};
use klog_lang::{Atom, Interval, Operand, Row, Slice, Tick, Window};
use xxhash_rust::xxh3::xxh3_64;

use super::asked::{ASSUMING, Asked, Entity, FILTER, VALUE, bare};
use super::clock::{grain, now, stray};
use crate::error::Result;

/// So many of each entity's newest rows show a derived table's grain and its strays.
const NEWEST_ROWS: usize = 8;

/// How often `where` holds is judged on about so many cases.
const PROBES: usize = 1000;

pub(super) struct Forecast<'a> {
    pub asked: &'a Asked,
    pub horizon: Interval,
    snapshot: &'a Snapshot,
    entities: Vec<Entity>,
    /// By interpretation, the time up to which every table that the label reads has rows.
    reached: BTreeMap<Row, Slice>,
    /// The time of the first of those rows.
    pub first: Option<Slice>,
    /// The table whose rows end first.
    pub slowest: String,
    pub grain: Option<Interval>,
    /// The share of the entities that meet `where`.
    share: f64,
    /// A warning for each stray row.
    pub strays: Vec<String>,
}

/// The cut-offs at which to make cases, in order.
pub(super) struct Wanted<'a> {
    pub cutoffs: &'a [Slice],
    /// Each entity is a case at every so-manieth of them.
    pub stride: usize,
    /// Those up to this one are taken to have closed.
    pub declared: Option<Slice>,
    pub keeps_unlabelled: bool,
}

impl<'a> Forecast<'a> {
    pub fn new(
        asked: &'a Asked,
        horizon: Interval,
        snapshot: &'a Snapshot,
        names: Option<&[klog_proto::Value]>,
    ) -> Result<Forecast<'a>> {
        let entities = asked.entities(snapshot, names)?;
        let (reached, first, slowest, grain, strays) = Default::default();
        let mut forecast = Forecast {
            asked,
            horizon,
            snapshot,
            entities,
            reached,
            first,
            slowest,
            grain,
            share: 1.0,
            strays,
        };
        forecast.find_ends()?;
        forecast.share = forecast.share_of_cases()?;
        Ok(forecast)
    }

    /// The time up to which the furthest interpretation has rows.
    pub fn newest(&self) -> Option<Slice> {
        self.reached.values().max().copied()
    }

    /// Finds the first and the newest rows of each table that has a `next` window.
    fn find_ends(&mut self) -> Result<()> {
        let (facts, now, mut leaves) = (self.snapshot.facts(), now(), Vec::new());
        for (at, amount) in self.asked.outcomes() {
            let is_ahead =
                |(_, it): &(usize, &Operand)| matches!(it.window(), Some(Window::Next(_)));
            let ahead = amount.leaves().into_iter().enumerate().filter(is_ahead);
            leaves.extend(ahead.map(|(leaf, operand)| ((at, leaf), operand.way().table.clone())));
        }
        // The stored facts of a table say as much, unless its rows take their times from others.
        let schema = self.snapshot.program().schema();
        let is_stored = |table: &Atom| {
            schema
                .get(table)
                .is_some_and(|it| !it.intensional && facts.relation(&it.predicate()).is_dated())
        };
        let are_stored: Vec<bool> = leaves.iter().map(|(_, table)| is_stored(table)).collect();
        let of_entities =
            self.asked.read(self.snapshot, &self.entities, |reader, entity| {
                reader.turn_to(&entity.key, Moment::own(Some(now)));
                let derived = leaves
                    .iter()
                    .zip(&are_stored)
                    .map(|((leaf, _), is_stored)| (!is_stored).then_some(*leaf));
                Vec::from_iter(derived.map(|leaf| {
                    leaf.map_or_else(Vec::new, |it| reader.row_slices(it, NEWEST_ROWS))
                }))
            })?;
        let mut by_name = BTreeMap::<Row, Vec<Vec<Slice>>>::new();
        for (entity, own) in self.entities.iter().zip(of_entities) {
            let all = by_name
                .entry(entity.key.prefix(1))
                .or_insert_with(|| vec![Vec::new(); leaves.len()]);
            all.iter_mut().zip(own).for_each(|(all, own)| all.extend(own));
        }
        let mut furthest = None;
        for (name, of_tables) in by_name {
            let mut ends = Vec::new();
            for ((_, table), mut slices) in leaves.iter().zip(of_tables) {
                slices.extend(facts.newest_slices(&name, now, |own| own == table.as_bytes()));
                self.first = self.first.into_iter().chain(slices.iter().copied()).min();
                slices.sort_unstable_by(|a, b| b.cmp(a));
                slices.dedup();
                self.strays.extend(self.stray(table, &slices));
                ends.push((slices.first().copied(), table, slices));
            }
            let Some((end, table, slices)) = ends.into_iter().min_by_key(|end| end.0) else {
                continue;
            };
            self.reached.extend(end.map(|end| (name, end)));
            if end >= furthest {
                (furthest, self.slowest, self.grain) =
                    (end, table.to_string(), grain(slices.into_iter()));
            }
        }
        self.strays.dedup();
        Ok(())
    }

    /// Warns of a few rows long after all the others, the newest first. They close windows that
    /// have none.
    fn stray(&self, table: &str, slices: &[Slice]) -> Option<String> {
        let pair = stray(slices.iter().copied(), self.horizon)?;
        Some(format!(
            "`{table}` has a stray row at {}, long after the rest, which end at {}. The windows in \
             between count as closed and empty: retract the row, or name the last cut-off with `to`",
            pair[0], pair[1]
        ))
    }

    fn share_of_cases(&self) -> Result<f64> {
        let (Some(_), Some(first), Some(newest)) =
            (&self.asked.question.filter, self.first, self.newest())
        else {
            return Ok(1.0);
        };
        let step = self.entities.len().div_ceil(PROBES).max(1) as u64;
        let held = self.asked.read(self.snapshot, &self.entities, |reader, entity| {
            let hash = Some(xxh3_64(entity.key.as_bytes())).filter(|hash| hash % step == 0)?;
            let moment = Moment::cutoff(first.plus(
                (hash / step % (newest.ordinal().saturating_sub(first.ordinal()) + 1)).into(),
            ));
            entity.exists(moment.world).then(|| reader.turn_to(&entity.key, moment).holds(FILTER))
        })?;
        let count = |wanted: &[bool]| {
            held.iter().flatten().filter(|holds| wanted.contains(holds)).count() as f64
        };
        Ok((count(&[true]) + 1.0) / (count(&[true, false]) + 1.0))
    }

    /// About how many cases some cut-offs have, which are in order.
    pub fn count(&self, cutoffs: &[Slice]) -> usize {
        let lives = self.entities.iter().flat_map(|entity| &entity.lives);
        let within = lives.map(|life| {
            cutoffs.partition_point(|&it| Tick::before(it) <= life.last)
                - cutoffs.partition_point(|&it| Tick::before(it) < life.first)
        });
        (within.sum::<usize>() as f64 * self.share).ceil() as usize
    }

    /// The cases with their labels and no features, entity by entity.
    pub fn cases(&self, wanted: &Wanted<'_>) -> Result<Vec<(Row, Case)>> {
        let asked = self.asked;
        let ends = |&cutoff: &Slice| {
            (cutoff, asked.window_end(cutoff), asked.closes(cutoff), Row::new([&cutoff.to_value()]))
        };
        let cutoffs: Vec<_> = wanted.cutoffs.iter().map(ends).collect();
        let cases = asked.read(self.snapshot, &self.entities, |reader, entity| {
            let (reached, mut cases) = (self.reached.get(&entity.key.prefix(1)), Vec::new());
            let skipped = (xxh3_64(entity.key.as_bytes()) % wanted.stride as u64) as usize;
            for (cutoff, end, closes, cell) in
                cutoffs.iter().rev().skip(skipped).step_by(wanted.stride).rev()
            {
                let moment = Moment::cutoff(*cutoff);
                if !entity.exists(moment.world)
                    || !reader.turn_to(&entity.key, moment).holds(FILTER)
                {
                    continue;
                }
                let is_closed = Some(closes) <= reached || Some(*cutoff) <= wanted.declared;
                reader.turn_to(&entity.key, moment.seen_from(Tick::before(*end)));
                let label = (is_closed && reader.holds(ASSUMING))
                    .then(|| asked.label(reader.amount(VALUE)))
                    .flatten();
                if label.is_some() || wanted.keeps_unlabelled {
                    let labels =
                        label.map(|label| Labels::known_from(Tick::of_fact(Some(*closes)), label));
                    cases.push((
                        entity.key.followed_by(cell),
                        Case { labels: labels.unwrap_or_default(), ..bare(Some(*cutoff)) },
                    ));
                }
            }
            cases
        })?;
        Ok(cases.into_iter().flatten().collect())
    }
}
