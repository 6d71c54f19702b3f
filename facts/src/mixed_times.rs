//! Finds times that cannot be put in their true order, because their units or grains differ.
//!
//! Slices are only ever compared as numbers. So a row that is dated by its day comes before all that
//! happened on that day, and one in seconds before all that is in milliseconds.

use std::collections::BTreeMap;

use klog_lang::{Predicate, Row, Slice};

use crate::{Entry, Facts};

const MICROSECONDS_IN_DAY: i64 = 86_400_000_000;
/// Integers of fewer bits are counters, or stand for "always".
const LEAST_BITS: u8 = 11;
/// Integers are in other units than those with so many bits more, if there are none in between.
const GAP_BITS: u8 = 6;
/// A relation is dated by the day if at most one fact in so many has a time of day.
const STRAY_TIMES: u64 = 10;

/// What a slice tells of its unit: an integer's number of bits, or one of the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Grain(pub u8);

impl Grain {
    const MIDNIGHT: Grain = Grain(100);
    const END_OF_DAY: Grain = Grain(101);
    const TIME_OF_DAY: Grain = Grain(102);

    pub fn of(slice: Slice) -> Grain {
        match slice.as_microsecond().map(|micros| micros.rem_euclid(MICROSECONDS_IN_DAY)) {
            Some(0) => Grain::MIDNIGHT,
            Some(time) if time == MICROSECONDS_IN_DAY - 1 => Grain::END_OF_DAY,
            Some(_) => Grain::TIME_OF_DAY,
            None => {
                let integer = slice.as_integer().unwrap_or_default().unsigned_abs();
                Grain((u64::BITS - integer.leading_zeros()) as u8)
            }
        }
    }
}

/// Facts whose times come too early beside those of others.
#[derive(Clone, Debug)]
pub struct MixedTimes {
    pub predicate: Predicate,
    pub count: u64,
    grain: Grain,
    beside: (Predicate, Grain),
}

impl MixedTimes {
    /// Whether it is the same fault, whatever has become of the facts meanwhile.
    pub fn is_like(&self, other: &MixedTimes) -> bool {
        let is_dated = |it: &MixedTimes| it.grain == Grain::MIDNIGHT;
        self.predicate == other.predicate && is_dated(self) == is_dated(other)
    }
}

type Grains = [(Grain, Predicate, u64)];

fn dates_beside_times(grains: &Grains) -> Vec<MixedTimes> {
    let of = |wanted| grains.iter().filter(move |(grain, ..)| *grain == wanted);
    let timed: BTreeMap<_, _> = of(Grain::TIME_OF_DAY).map(|(_, it, count)| (it, *count)).collect();
    let is_by_day = |(_, predicate, count): &&(Grain, Predicate, u64)| {
        timed.get(predicate).is_none_or(|timed| timed * STRAY_TIMES <= timed + count)
    };
    let by_day = Vec::from_iter(of(Grain::MIDNIGHT).filter(is_by_day));
    let others = timed.iter().filter(|(it, _)| by_day.iter().all(|day| day.1 != ***it));
    let Some((&beside, _)) = others.max_by_key(|(_, count)| **count) else { return Vec::new() };
    let mixed = |(grain, predicate, count): &(Grain, Predicate, u64)| MixedTimes {
        predicate: predicate.clone(),
        count: *count,
        grain: *grain,
        beside: (beside.clone(), Grain::TIME_OF_DAY),
    };
    by_day.into_iter().map(mixed).collect()
}

/// `grains` are in order.
fn smaller_units(grains: &Grains) -> Vec<MixedTimes> {
    let is_large =
        |(grain, ..): &&(Grain, _, _)| (Grain(LEAST_BITS)..Grain::MIDNIGHT).contains(grain);
    let integers = Vec::from_iter(grains.iter().filter(is_large));
    let gap = integers.array_windows().rposition(|[a, b]| a.0.0 + GAP_BITS <= b.0.0);
    let Some((smaller, [(other, beside, _), ..])) = gap.map(|at| integers.split_at(at + 1)) else {
        return Vec::new();
    };
    let mut mixed = BTreeMap::<&Predicate, MixedTimes>::new();
    for (grain, predicate, count) in smaller {
        let (grain, beside) = (*grain, (beside.clone(), *other));
        let new = MixedTimes { predicate: predicate.clone(), count: 0, grain, beside };
        mixed.entry(predicate).or_insert(new).count += count;
    }
    mixed.into_values().collect()
}

impl Facts {
    /// Among the predicates that `count`. It reads no fact, so every write can afford it.
    pub fn mixed_times(&self, counts: impl Fn(&Predicate) -> bool) -> Vec<MixedTimes> {
        let mut grains = self.census.grains();
        grains.retain(|(_, predicate, _)| counts(predicate));
        [dates_beside_times(&grains), smaller_units(&grains)].concat()
    }

    /// One of the facts at fault, and a sentence that says what is wrong and how to fix it.
    pub fn describe(&self, mixed: &MixedTimes) -> Option<(Entry, String)> {
        let example = |predicate, grain| {
            let is_like =
                |fact: &Entry| !fact.is_ending() && fact.slice.map(Grain::of) == Some(grain);
            self.relation(predicate).facts(&Row::EMPTY).find(is_like)
        };
        let (fact, other) =
            (example(&mixed.predicate, mixed.grain)?, example(&mixed.beside.0, mixed.beside.1)?);
        let (name, beside) = (&mixed.predicate.name, &mixed.beside.0.name);
        let (own, other) = (fact.slice?, other.slice?);
        let sentence = match own.as_integer().zip(other.as_integer()) {
            None => format!(
                "`{name}` has bare dates, such as {own}, beside the times of day of `{beside}`, such \
                 as {other}. A date counts from the start of its day, so that day's cases see its \
                 rows, which may leak: unless they are known by then, retract them and send them \
                 again with `day_end` in their layout. If they are the cases themselves, leave them: \
                 from its end, they would see all their day"
            ),
            Some((small, large)) => format!(
                "`{name}` has slices such as {own}, and `{beside}` such as {other}, which differ by \
                 a factor of about {}. If their units differ, the former all seem to come first, \
                 which may leak: retract the rows of both, and send them again with their unit as \
                 `epoch` in each layout",
                power_of_ten((large as f64 / small as f64).abs())
            ),
        };
        Some((fact, sentence))
    }
}

/// The nearest, with commas.
fn power_of_ten(number: f64) -> String {
    let zeros = number.log10().round() as usize;
    format!("1{}{}", "0".repeat(zeros % 3), ",000".repeat(zeros / 3))
}
