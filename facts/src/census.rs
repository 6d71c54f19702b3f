//! How many facts each interpretation has, in which slices, of what kind those are, and how many
//! values each column lacks.

use foldhash::HashMap;
use klog_lang::{Atom, Cell, Predicate, Row, Slice, Value};

use crate::entry::Key;
use crate::mixed_times::Grain;
use crate::{Edit, Multiset, Unsorted};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interpretation {
    pub name: Value,
    pub labelled: bool,
    pub facts: u64,
    /// In order, each with the number of its facts.
    pub slices: Vec<(Slice, u64)>,
}

/// The keys of the first three start with an interpretation.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Census {
    /// The facts of each.
    sizes: Multiset,
    /// Those by slice, the newest first, and by the name of their predicate.
    slices: Multiset,
    /// The entries by slice alone, the oldest first, with what they end in counted too.
    times: Multiset,
    /// The facts with a slice, by its grain and their predicate.
    grains: Multiset,
    /// The missing values, by column and predicate.
    missing: Multiset,
}

/// The changes to a census.
#[derive(Default)]
pub(crate) struct Tally {
    sizes: Unsorted,
    slices: Unsorted,
    times: Unsorted,
    grains: Unsorted,
    missing: Unsorted,
    /// The change in the number of endings.
    pub endings: i64,
    /// The interpretations that have a changed entry.
    pub touched: Vec<Row>,
}

fn ordinal(slice: Option<Slice>) -> u64 {
    slice.map_or(0, Slice::ordinal)
}

/// The key of a number and a predicate.
fn numbered_key(number: usize, predicate: &Predicate) -> Vec<u8> {
    let [number, arity] = [number, predicate.arity].map(|it| (it as u32).to_be_bytes());
    [&number, &arity, predicate.name.as_bytes()].concat()
}

fn read_numbered_key(key: &[u8]) -> Option<(usize, Predicate)> {
    let (number, (arity, name)) = (key.first_chunk()?, key.get(4..)?.split_first_chunk()?);
    let [number, arity] = [number, arity].map(|it| u32::from_be_bytes(*it) as usize);
    Some((number, Predicate::new(str::from_utf8(name).ok()?, arity)))
}

impl Tally {
    pub fn of(edit: &Edit) -> Tally {
        let (mut tally, mut cursor) = (Tally::default(), edit.changes.from(&[]));
        // By slice: the change in the number of facts, and in that of all mentions.
        let mut counts = HashMap::<Option<Slice>, [i64; 2]>::default();
        let (name, mut bytes) = (edit.predicate.name.as_bytes(), Vec::new());
        let mut grains = HashMap::<u8, i64>::default();
        // By filed column.
        let mut missing = vec![0; edit.predicate.arity];
        while let Some((first, _)) = cursor.get() {
            let row = Row::from_encoded(Cell::split(first, 1).0);
            let interpretation = row.as_bytes();
            while let Some((key, diff)) = cursor.get() {
                let key = Key::read(&key[interpretation.len()..]);
                let count = counts.entry(key.slice).or_default();
                *if key.is_ending() { &mut tally.endings } else { &mut count[0] } += diff;
                count[1] += diff;
                let facts = if key.is_ending() { 0 } else { diff };
                for (count, cell) in missing.iter_mut().zip(Cell::each(key.row)) {
                    *count += facts * i64::from(cell.is_missing());
                }
                key.until.inspect(|_| counts.entry(key.until).or_default()[1] += diff);
                if !cursor.step_within(interpretation.len()) {
                    break;
                }
            }
            let mut push = |to: &mut Unsorted, parts: &[&[u8]], diff| {
                interpretation.clone_into(&mut bytes);
                parts.iter().for_each(|part| bytes.extend_from_slice(part));
                to.push(&bytes, diff);
            };
            push(&mut tally.sizes, &[], counts.values().map(|count| count[0]).sum());
            for (slice, [facts, mentions]) in counts.drain() {
                push(&mut tally.slices, &[&(!ordinal(slice)).to_be_bytes(), name], facts);
                if let Some(slice) = slice {
                    push(&mut tally.times, &[&slice.ordinal().to_be_bytes()], mentions);
                    *grains.entry(Grain::of(slice).0).or_default() += facts;
                }
            }
            counts.shrink_to(64);
            tally.touched.push(row);
        }
        for (grain, count) in grains {
            tally.grains.push(&numbered_key(grain.into(), &edit.predicate), count);
        }
        for (at, count) in missing.into_iter().enumerate().filter(|(_, count)| *count != 0) {
            let column = edit.shape.order.get(at + 1).map_or(at, |cell| cell - 1);
            tally.missing.push(&numbered_key(column, &edit.predicate), count);
        }
        tally
    }

    pub fn append(&mut self, mut other: Tally) {
        self.sizes.append(other.sizes);
        self.slices.append(other.slices);
        self.times.append(other.times);
        self.grains.append(other.grains);
        self.missing.append(other.missing);
        self.touched.append(&mut other.touched);
    }
}

impl Census {
    pub fn plus(&self, tally: Tally) -> Census {
        Census {
            sizes: self.sizes.plus(&tally.sizes.into_multiset()),
            slices: self.slices.plus(&tally.slices.into_multiset()),
            times: self.times.plus(&tally.times.into_multiset()),
            grains: self.grains.plus(&tally.grains.into_multiset()),
            missing: self.missing.plus(&tally.missing.into_multiset()),
        }
    }

    /// How many facts of each predicate have slices of each grain, in order of the grains.
    pub fn grains(&self) -> Vec<(Grain, Predicate, u64)> {
        let mut grains = Vec::new();
        self.grains.for_each(&[], |key, count| {
            let read = read_numbered_key(key);
            grains.extend(read.map(|(grain, it)| (Grain(grain as u8), it, count as u64)));
        });
        grains
    }

    pub fn missing(&self, predicate: &Predicate, column: usize) -> u64 {
        self.missing.count(&numbered_key(column, predicate)) as u64
    }

    /// How many columns lack any value.
    pub fn incomplete_columns(&self) -> u64 {
        self.missing.len()
    }

    /// Each interpretation that has facts, with their number.
    pub fn sizes(&self) -> impl Iterator<Item = (Row, u64)> {
        let mut cursor = self.sizes.from(&[]);
        std::iter::from_fn(move || {
            let size = cursor.get().map(|(key, count)| (Row::from_encoded(key), count as u64));
            cursor.step();
            size
        })
    }

    pub fn has(&self, interpretation: &Row) -> bool {
        self.sizes.count(interpretation.as_bytes()) > 0
    }

    /// The slices that have facts, in order, each with their number.
    pub fn slices(&self, interpretation: &Row) -> Vec<(Slice, u64)> {
        let mut slices: Vec<(Slice, u64)> = Vec::new();
        self.slices.for_each(interpretation.as_bytes(), |key, count| {
            let Some(slice) = newest_first(key).0 else { return };
            match slices.last_mut().filter(|last| last.0 == slice) {
                Some(last) => last.1 += count as u64,
                None => slices.push((slice, count as u64)),
            }
        });
        slices.reverse();
        slices
    }

    /// The last slice with a fact whose predicate is not among `outcomes`.
    pub fn last_slice(&self, interpretation: &Row, outcomes: &[Atom]) -> Option<Slice> {
        let mut cursor = self.slices.from(interpretation.as_bytes());
        loop {
            let (slice, name) = newest_first(cursor.within(interpretation.as_bytes())?.0);
            if outcomes.iter().all(|outcome| outcome.as_bytes() != name) {
                return slice;
            }
            cursor.step();
        }
    }

    /// The slices up to `last` with a fact of a predicate that counts, the newest first. A slice
    /// comes once for each such predicate.
    pub fn newest<'a>(
        &'a self,
        interpretation: &'a Row,
        last: Slice,
        counts: impl Fn(&[u8]) -> bool + 'a,
    ) -> impl Iterator<Item = Slice> + 'a {
        let prefix = interpretation.as_bytes();
        let mut cursor = self.slices.from(&[prefix, &(!last.ordinal()).to_be_bytes()].concat());
        std::iter::from_fn(move || {
            loop {
                let (slice, name) = newest_first(cursor.within(prefix)?.0);
                let is_counted = counts(name);
                cursor.step();
                if is_counted {
                    return slice;
                }
            }
        })
    }

    /// The first integer and the first moment that any entry begins or ends in.
    pub fn kinds(&self, interpretation: &Row) -> [Option<Slice>; 2] {
        let first_from = |least: u64| {
            let prefix = interpretation.as_bytes();
            let cursor = self.times.from(&[prefix, &least.to_be_bytes()].concat());
            Slice::from_ordinal(u64::from_be_bytes(*cursor.within(prefix)?.0.first_chunk()?))
        };
        [
            first_from(0).filter(|slice| slice.as_integer().is_some()),
            first_from(Slice::FIRST_MOMENT),
        ]
    }
}

/// The slice and the predicate's name in what follows the interpretation in a key of `slices`.
fn newest_first(key: &[u8]) -> (Option<Slice>, &[u8]) {
    let (ordinal, name) = key.split_first_chunk().unwrap_or((&[u8::MAX; 8], &[]));
    (Slice::from_ordinal(!u64::from_be_bytes(*ordinal)), name)
}
