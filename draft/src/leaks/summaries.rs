//! Columns of a thing that sum up all its events, such as a customer's `total_spent`. They were
//! worked out on the day of the export, and show each earlier case its future.
//!
//! A shop's floor space goes with its sales too, and is no leak. What tells the two apart is chance:
//! a cause can follow a total no more closely than half of the events follow the other half allows,
//! while a sum of those very events follows it exactly.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use klog_lang::{PropertyType, Slice, Value};
use klog_learn::explained;

use super::statistics::{beyond_chance, rank_correlation};
use super::{Leak, Verdict, words};
use crate::aim::Part;
use crate::design::{Design, Place};
use crate::field::Field;

/// More things than this are sampled.
const MOST_THINGS: usize = 5_000;
/// So many of the events' numbers are summed, and the products of the first four.
const MOST_NUMBERS: usize = 12;

/// With how closely the column goes with what it sums up.
type Finding = (Verdict, f64, String);

fn plainest(findings: impl Iterator<Item = Finding>) -> Option<Finding> {
    let is_plain = |own: &Finding| own.0 != Verdict::Suspect;
    findings.max_by(|a, b| is_plain(a).cmp(&is_plain(b)).then(a.1.total_cmp(&b.1)))
}

pub fn find(design: &Design) -> Vec<Leak> {
    let mut leaks = Vec::new();
    for (set, home) in design.listed_sets().filter(|_| design.are_cases_dated()) {
        let profiles = design.mentions(set).filter(|place| design.is_profile(place.0));
        let inputs = |key: Place| {
            let is_input = move |own: &(usize, _)| {
                !design.aim.is_label((key.0, own.0)) && design.field((key.0, own.0)).dates.is_none()
            };
            design.properties(key.0).filter(is_input).map(move |own| (key, own))
        };
        let columns = Vec::from_iter([home].into_iter().chain(profiles).flat_map(inputs));
        // A table with versions says when each value came.
        if columns.is_empty() || !design.field(home).is_unique() {
            continue;
        }
        let histories = Vec::from_iter(
            ways(design, set, home).filter_map(|way| History::new(design, home, way)),
        );
        for (key, (at, kind)) in columns.into_iter().filter(|_| !histories.is_empty()) {
            let (field, rows) =
                (design.field((key.0, at)), design.field(home).rows_in(design.field(key)));
            let cell =
                |row: &Option<u32>| row.map_or(&Value::Missing, |row| field.cell(row as usize));
            let cells = Vec::from_iter(rows.iter().step_by(stride(design, home)).map(cell));
            let judge =
                |history: &History| history.judge(field, &cells, kind == PropertyType::Numeric);
            let reason = "it is called after how things stand today, and has no date";
            let by_name =
                || words::says_today(field).then(|| (Verdict::Suspect, 0.0, reason.into()));
            let found = plainest(histories.iter().filter_map(judge));
            let is_label = !design.aim.is_forecast() && design.aim.reads(&field.name);
            let found = found
                .or_else(by_name)
                .and_then(|found| temper(design, home.0, field, found))
                .filter(|_| !is_label);
            leaks.extend(found.map(|(verdict, _, reason)| Leak {
                part: Part { table: key.0, column: Some(at) },
                verdict,
                reason,
            }));
        }
    }
    leaks
}

/// A loan's amount is the sum of its repayments too. So of a thing that has a date of its own, and
/// may have come with its figures, only a column whose name says more is plainly a summary.
fn temper(design: &Design, home: usize, field: &Field, found: Finding) -> Option<Finding> {
    let is_lasting = design.tables[home].times.is_empty() || design.lasts_from_its_time(home);
    match found {
        _ if is_lasting => Some(found),
        _ if words::says_price(field) => None,
        _ if words::says_summary(field) || words::says_state(field) => Some(found),
        (_, share, reason) => Some((Verdict::Suspect, share, reason)),
    }
}

fn stride(design: &Design, home: Place) -> usize {
    design.sheets[home.0].rows.div_ceil(MOST_THINGS)
}

/// Each dated table whose rows name a set's members, directly or through a parent, with the row of
/// the set's table that each of its rows belongs to.
fn ways<'a>(
    design: &'a Design,
    set: usize,
    home: Place,
) -> impl Iterator<Item = (usize, Vec<Option<u32>>)> + 'a {
    let direct =
        design.mentions(set).filter(move |place| place.0 != home.0).flat_map(move |place| {
            let owners = design.field(place).rows_in(design.field(home));
            let through = |child: Place, key: usize| {
                let parents = design.field(child).rows_in(design.field((place.0, key)));
                (child.0, parents.into_iter().map(|row| owners[row? as usize]).collect())
            };
            let children = design.tables[place.0]
                .key
                .into_iter()
                .flat_map(|(key, own)| design.mentions(own).map(move |child| (child, key)));
            let mut ways = Vec::from_iter(
                children
                    .filter(|own| ![home.0, place.0].contains(&own.0.0))
                    .map(|(child, key)| through(child, key)),
            );
            ways.insert(0, (place.0, owners));
            ways
        });
    direct.filter(|way| !design.tables[way.0].times.is_empty())
}

/// A figure for each thing that has events: of all of them, and of each of two random halves.
struct Summary {
    /// Such as "the sum of orders.total".
    name: String,
    figures: Vec<Option<f64>>,
    /// The most of it that a cause could explain.
    reliability: f64,
}

/// One table's events, summed up for each sampled thing.
struct History {
    table: String,
    summaries: Vec<Summary>,
    /// The times of each thing's first and last event, as shares of the table's span.
    spans: Vec<Option<(f64, f64)>>,
}

impl History {
    /// There is none where the rows came with their thing, as an order's lines do.
    fn new(
        design: &Design,
        home: Place,
        (index, owners): (usize, Vec<Option<u32>>),
    ) -> Option<History> {
        let (sheet, times, stride) =
            (&design.sheets[index], &design.tables[index].times, stride(design, home));
        let event = |(row, owner): (usize, Option<u32>)| {
            let owner = owner.map(|owner| owner as usize).filter(|owner| owner % stride == 0)?;
            Some((row, owner, times[row]?))
        };
        let events: Vec<(usize, usize, Slice)> =
            owners.into_iter().enumerate().filter_map(event).collect();
        let began = |owner: usize| design.tables[home.0].times.get(owner).copied().flatten();
        if 2 * events.iter().filter(|own| Some(own.2) > began(own.1)).count() <= events.len() {
            return None;
        }
        let things = design.sheets[home.0].rows.div_ceil(stride);
        // The lines of one basket stay together.
        let half = |own: &(usize, usize, Slice)| {
            (FixedState::default().hash_one((own.1, own.2)) % 2) as usize
        };
        let events = Vec::from_iter(
            events.iter().map(|own| (own.0, own.1 / stride, half(own), own.2.ordinal())),
        );
        let sum = |amount: &dyn Fn(usize) -> Option<f64>| {
            let mut sums = vec![[(0.0, 0.0); 2]; things];
            for &(row, thing, half, _) in &events {
                let own = &mut sums[thing][half];
                *own = amount(row).map_or(*own, |amount| (own.0 + amount, own.1 + 1.0));
            }
            sums
        };
        let mut summaries = vec![Summary::new(
            format!("the number of its rows in {}", sheet.name),
            &sum(&|_| Some(1.0)),
            false,
        )];
        let numbers = design
            .properties(index)
            .filter(|own| own.1 == PropertyType::Numeric)
            .take(MOST_NUMBERS);
        let numbers = Vec::from_iter(numbers.map(|own| &sheet.fields[own.0]));
        for (at, field) in numbers.iter().enumerate() {
            let (name, sums) =
                (format!("{}.{}", sheet.name, field.name), sum(&|row| field.cell(row).as_f64()));
            summaries.push(Summary::new(format!("the sum of {name}"), &sums, false));
            summaries.push(Summary::new(format!("the mean of {name}"), &sums, true));
            for other in numbers[..at].iter().filter(|_| at < 4) {
                let sums = sum(&|row| Some(field.cell(row).as_f64()? * other.cell(row).as_f64()?));
                summaries.push(Summary::new(
                    format!("the sum of {name} times {}", other.name),
                    &sums,
                    false,
                ));
            }
        }
        let (start, end) =
            (events.iter().map(|own| own.3).min()?, events.iter().map(|own| own.3).max()?);
        let mut spans = vec![None; things];
        for &(_, thing, _, time) in &events {
            let time = (time - start) as f64 / (end - start).max(1) as f64;
            spans[thing] = Some(
                spans[thing]
                    .map_or((time, time), |own: (f64, f64)| (own.0.min(time), own.1.max(time))),
            );
        }
        Some(History { table: sheet.name.clone(), summaries, spans })
    }

    fn judge(&self, field: &Field, cells: &[&Value], is_number: bool) -> Option<Finding> {
        let pair =
            |(cell, span): (&&Value, &Option<(f64, f64)>)| Some((cell.as_f64()?, (*span)?.1));
        let pairs = Vec::from_iter(cells.iter().zip(&self.spans).filter_map(pair));
        let tie = if is_number && pairs.len() >= 20 { rank_correlation(&pairs).abs() } else { 0.0 };
        let reason = || format!("it tells when the last row of {} comes", self.table);
        let recency = (tie >= 0.97).then(|| (Verdict::LeftOut, tie, reason()));
        let sums = self.summaries.iter().filter_map(|own| own.judge(field, cells, is_number));
        let state = (field.kinds() <= 10).then(|| self.judge_state(field, cells)).flatten();
        plainest(recency.into_iter().chain(sums).chain(state))
    }

    /// Whether a column says whose events stop. A cause of few events would say as well whose are
    /// slow to start.
    fn judge_state(&self, field: &Field, cells: &[&Value]) -> Option<Finding> {
        let share = |is_counted: fn(f64, f64) -> bool, is_quiet: fn(f64, f64) -> bool| {
            let spans =
                cells.iter().zip(&self.spans).filter_map(|(cell, span)| Some((cell, (*span)?)));
            let spans = spans.filter(|(_, span)| is_counted(span.0, span.1));
            (
                explained(
                    spans.clone().map(|(cell, span)| (cell, is_quiet(span.0, span.1))),
                    false,
                ),
                spans.count(),
            )
        };
        let (stops, count) = share(|first, _| first < 0.5, |_, last| last < 0.8);
        let (starts, _) = share(|_, last| last > 0.5, |first, _| first > 0.2);
        let verdict =
            match (beyond_chance(stops, count) - starts.max(0.0), words::says_state(field)) {
                (0.3.., true) => Verdict::LeftOut,
                (0.1.., true) | (0.5.., false) => Verdict::Suspect,
                _ => return None,
            };
        Some((verdict, stops, format!("it tells whose rows in {} come to an end", self.table)))
    }
}

impl Summary {
    /// From each thing's sum and count in each half.
    fn new(name: String, sums: &[[(f64, f64); 2]], is_mean: bool) -> Summary {
        let figure = |(sum, count): (f64, f64)| {
            Some(if is_mean { sum / count } else { sum }).filter(|own| own.is_finite())
        };
        let whole = |[one, other]: &[(f64, f64); 2]| {
            figure((one.0 + other.0, one.1 + other.1)).filter(|_| one.1 + other.1 > 0.0)
        };
        let halves = sums
            .iter()
            .filter(|own| whole(own).is_some())
            .filter_map(|own| figure(own[0]).zip(figure(own[1])));
        let halves = Vec::from_iter(halves);
        // With too few halves to compare, or none that differ, the events may only repeat the column.
        let is_unknown = is_mean
            && (halves.len() < 12
                || halves.iter().all(|own| (own.0 - own.1).abs() <= 1e-9 * own.0.abs()));
        let alike = if is_unknown { 1.0 } else { rank_correlation(&halves).max(0.0) };
        Summary {
            name,
            figures: sums.iter().map(whole).collect(),
            reliability: 2.0 * alike / (1.0 + alike),
        }
    }

    fn judge(&self, field: &Field, cells: &[&Value], is_number: bool) -> Option<Finding> {
        let known =
            cells.iter().zip(&self.figures).filter_map(|(cell, figure)| Some((*cell, (*figure)?)));
        let (is_called, noise) = (words::says_summary(field), 1.0 - self.reliability);
        if !is_number {
            let share = explained(known.clone().map(|own| (Value::Float(own.1), own.0)), false);
            let is_band =
                share >= 0.9 && noise > 0.0 && known.count() >= 30 && words::says_band(field);
            return is_band.then(|| {
                (Verdict::Suspect, share, format!("it follows from {} over all time", self.name))
            });
        }
        let pairs = Vec::from_iter(known.filter_map(|own| Some((own.0.as_f64()?, own.1))));
        let share = rank_correlation(&pairs).max(0.0).powi(2);
        let is_exact = share >= 0.8 && 1.0 - share < noise / 4.0 - 1e-9;
        let is_varied = pairs.len() >= 20 && field.kinds() >= 5;
        let verdict = match is_called {
            _ if is_exact && (is_called || is_varied) => Verdict::LeftOut,
            true if share >= 0.9 && noise > 1e-9 => Verdict::LeftOut,
            true if beyond_chance(share, pairs.len()) >= 0.3 && noise > 1e-9 => Verdict::Suspect,
            _ => return None,
        };
        Some((
            verdict,
            share,
            format!("it goes with {} over all time, the future included", self.name),
        ))
    }
}
