//! A table's events, summed up over all time for a sample of the things that they name.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use klog_lang::{PropertyType, Slice};

use super::statistics::rank_correlation;
use crate::design::{Design, Place};

/// More things than this are sampled.
const MOST_THINGS: usize = 5_000;
/// So many of the events' numbers are summed up, and the products of the first four.
const MOST_NUMBERS: usize = 12;

/// For each row of a table, the row of the thing that it belongs to.
type Owners = Vec<Option<u32>>;

pub struct History {
    pub table: String,
    pub summaries: Vec<Summary>,
    /// The times of each thing's first and last event, as shares of the table's span.
    pub spans: Vec<Option<(f64, f64)>>,
}

pub struct Summary {
    /// Such as "the sum of orders.total".
    pub name: String,
    /// One for each thing that has events.
    pub figures: Vec<Option<f64>>,
    /// The share of it that is chance, and that no cause could explain.
    pub noise: f64,
    /// Whether most things have several events. One sale at the list price sums to that price.
    pub is_of_several: bool,
}

struct Event {
    row: usize,
    thing: usize,
    /// Which of two random halves it falls into.
    half: usize,
    time: Slice,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    count: f64,
    sum: f64,
    greatest: Option<f64>,
}

/// The sample is every so many rows of the things' table.
pub fn stride(design: &Design, home: Place) -> usize {
    design.sheets[home.0].rows.div_ceil(MOST_THINGS)
}

/// One for each dated table whose rows name a set's members, directly or through a parent.
pub fn histories(design: &Design, set: usize, home: Place) -> Vec<History> {
    let mut all = Vec::new();
    for place @ (table, _) in design.mentions(set).filter(|place| place.0 != home.0) {
        let owners = design.field(place).rows_in(design.field(home));
        if let Some((key, own)) = design.tables[table].key {
            for child in design.mentions(own).filter(|child| ![home.0, table].contains(&child.0)) {
                let parents = design.field(child).rows_in(design.field((table, key)));
                let owners = parents.into_iter().map(|row| owners[row? as usize]).collect();
                all.extend(History::new(design, home, child.0, owners));
            }
        }
        all.extend(History::new(design, home, table, owners));
    }
    all
}

impl History {
    /// There is none for rows with no time, or that came with their thing, as an order's lines do.
    fn new(design: &Design, home: Place, index: usize, owners: Owners) -> Option<History> {
        let (sheet, stride) = (&design.sheets[index], stride(design, home));
        let event = |(row, (owner, time)): (usize, (Option<u32>, &Option<Slice>))| {
            let owner = owner.map(|owner| owner as usize).filter(|owner| owner % stride == 0)?;
            // The lines of one basket stay together.
            let half = (FixedState::default().hash_one((owner, time)) % 2) as usize;
            Some(Event { row, thing: owner / stride, half, time: (*time)? })
        };
        let rows = owners.into_iter().zip(&design.tables[index].times);
        let events = Vec::from_iter(rows.enumerate().filter_map(event));
        let began =
            |thing: usize| design.tables[home.0].times.get(thing * stride).copied().flatten();
        if 2 * events.iter().filter(|own| Some(own.time) > began(own.thing)).count() <= events.len()
        {
            return None;
        }
        let things = design.sheets[home.0].rows.div_ceil(stride);
        let tally = |amount: &dyn Fn(usize) -> Option<f64>| {
            let mut tallies = vec![[Tally::default(); 2]; things];
            for (event, amount) in events.iter().filter_map(|own| Some((own, amount(own.row)?))) {
                let own = &mut tallies[event.thing][event.half];
                *own = own.with(Tally { count: 1.0, sum: amount, greatest: Some(amount) });
            }
            tallies
        };
        let sum = |name: String, tallies: &[_]| Summary::new(name, tallies, |own| Some(own.sum));
        let mut summaries =
            vec![sum(format!("the number of its rows in {}", sheet.name), &tally(&|_| Some(1.0)))];
        let numbers = design.properties(index).filter(|own| own.1 == PropertyType::Numeric);
        let numbers = Vec::from_iter(numbers.take(MOST_NUMBERS).map(|own| &sheet.fields[own.0]));
        for (at, field) in numbers.iter().enumerate() {
            let (name, tallies) =
                (format!("{}.{}", sheet.name, field.name), tally(&|row| field.cell(row).as_f64()));
            summaries.extend([
                sum(format!("the sum of {name}"), &tallies),
                Summary::new(format!("the mean of {name}"), &tallies, |own| {
                    Some(own.sum / own.count)
                }),
                Summary::new(format!("the greatest {name}"), &tallies, |own| own.greatest),
            ]);
            for other in numbers[..at].iter().filter(|_| at < 4) {
                let tallies =
                    tally(&|row| Some(field.cell(row).as_f64()? * other.cell(row).as_f64()?));
                summaries.push(sum(format!("the sum of {name} times {}", other.name), &tallies));
            }
        }
        Some(History { table: sheet.name.clone(), summaries, spans: spans(&events, things)? })
    }
}

fn spans(events: &[Event], things: usize) -> Option<Vec<Option<(f64, f64)>>> {
    let times = || events.iter().map(|own| own.time.ordinal());
    let (start, end, mut spans) = (times().min()?, times().max()?, vec![None; things]);
    for event in events {
        let time = (event.time.ordinal() - start) as f64 / (end - start).max(1) as f64;
        let (first, last): &mut (f64, f64) = spans[event.thing].get_or_insert((time, time));
        (*first, *last) = (first.min(time), last.max(time));
    }
    Some(spans)
}

impl Tally {
    fn with(self, other: Tally) -> Tally {
        let greatest = self.greatest.into_iter().chain(other.greatest).reduce(f64::max);
        Tally { count: self.count + other.count, sum: self.sum + other.sum, greatest }
    }
}

impl Summary {
    /// From each thing's tally in each half.
    fn new(name: String, tallies: &[[Tally; 2]], figure: fn(Tally) -> Option<f64>) -> Summary {
        let figure = |tally: Tally| figure(tally).filter(|own| own.is_finite());
        let whole =
            |[one, other]: &[Tally; 2]| Some(one.with(*other)).filter(|own| own.count > 0.0);
        let halves = tallies.iter().filter(|own| whole(own).is_some());
        let halves = Vec::from_iter(halves.filter_map(|own| figure(own[0]).zip(figure(own[1]))));
        // With too few halves to compare, or none that differ, the events may only repeat a column.
        let is_same = |own: &(f64, f64)| (own.0 - own.1).abs() <= 1e-9 * own.0.abs();
        let is_unknown = halves.len() < 12 || halves.iter().all(is_same);
        let alike = if is_unknown { 1.0 } else { rank_correlation(&halves).max(0.0) };
        // The whole is more reliable than a half, by the formula of Spearman and Brown.
        let noise = 1.0 - 2.0 * alike / (1.0 + alike);
        let counts = tallies.iter().filter_map(whole).map(|own| own.count);
        let is_of_several =
            2 * counts.clone().filter(|&count| count > 1.0).count() > counts.count();
        let figures = tallies.iter().map(|own| figure(whole(own)?)).collect();
        Summary { name, figures, noise, is_of_several }
    }
}
