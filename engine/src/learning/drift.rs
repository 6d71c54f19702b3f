//! How far the features that a model relies on have moved since its training.
//!
//! A [`Profile`] has each feature's spread in several periods of the training. A feature has shifted
//! only by as much as it is further from all of those than they were from one another, so the swings
//! and trends that the model has seen count for nothing.
//!
//! Stored models hold a profile as JSON, so no name here may change. It is stored, since data that is
//! sent again in another unit would change the past as well.

use std::collections::BTreeMap;

use klog_history::{Column, ColumnKind};
use klog_kernel::Case;
use klog_lang::{Row, Tick};
use klog_learn::{CaseFeatures, FeatureId};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::explain::{feature, number};
use super::labelled::features;
use super::{TaskCases, Trained};

const PERIODS: usize = 8;
/// A period has a sixteenth of the training cases, within these bounds.
const PERIOD_CASES: (usize, usize) = (100, 1000);
/// Fewer cases than this show no spread.
pub const FEWEST_CASES: usize = 30;
const RANKING_CASES: usize = 200;
/// Of the columns, and again of the graph's features and words.
const MOST_WATCHED: usize = 40;
const BINS: usize = 10;
/// Kolmogorov and Smirnov's factor, for one false alarm in a thousand.
const UNLIKELY: f64 = 1.95;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// The tick of each period, in order.
    times: Vec<u64>,
    /// How many cases are compared with them.
    cases: usize,
    features: Vec<Watched>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Watched {
    /// As an export numbers it.
    number: u32,
    reliance: f64,
    is_category: bool,
    /// A value's bin is the number of these that are below it.
    edges: Vec<f64>,
    /// For each period, how many cases have no value or zero, and then how many each bin has.
    tallies: Vec<Vec<u32>>,
}

pub struct Shift {
    pub number: u32,
    pub shift: f64,
    pub reliance: f64,
}

/// Between two tallies: how far apart they are from 0 to 1, and how much of that may be chance.
#[derive(Clone, Copy)]
struct Distance {
    size: f64,
    noise: f64,
}

type Measure<'a> = dyn Fn(&[u32], &[u32]) -> Option<Distance> + 'a;

/// In order of time. Within one time the order is no key's, so any run of them is a fair sample.
fn in_order<'a>(cases: impl Iterator<Item = (&'a Row, &'a Case)>) -> Vec<&'a Case> {
    let key =
        |(key, case): (&Row, &'a Case)| (Tick::of_case(case.slice), xxh3_64(key.as_bytes()), case);
    let mut cases = Vec::from_iter(cases.map(key));
    cases.sort_unstable_by_key(|it| (it.0, it.1));
    cases.into_iter().map(|it| it.2).collect()
}

fn time(period: &[&Case]) -> u64 {
    period.get(period.len() / 2).map_or(0, |case| Tick::of_case(case.slice).0)
}

impl Profile {
    /// `data` has the cases that the model was trained on, and may have others.
    pub fn new(data: TaskCases, trained: &Trained) -> Profile {
        let cases = in_order(data.cases.iter().filter(|(key, _)| trained.has_seen(key)));
        let size = (cases.len() / 16).clamp(PERIOD_CASES.0, PERIOD_CASES.1);
        // The earlier half is left out, since windows are not full at the data's start.
        let ends = (1..=PERIODS).map(|at| cases.len() * (PERIODS + at) / (2 * PERIODS));
        let period = |end: usize| match data.is_forecast() {
            // A forecast is made at one time, and so is compared with single ones.
            true => {
                let own = cases[end.checked_sub(1)?].slice;
                let start = cases.partition_point(|case| case.slice < own);
                let length = cases[start..].iter().take_while(|case| case.slice == own).count();
                Some(start..start + length.min(PERIOD_CASES.1))
            }
            false => Some(end.saturating_sub(size)..end),
        };
        let mut spans = Vec::from_iter(ends.filter_map(period).filter(|it| !it.is_empty()));
        spans.dedup();
        let periods = Vec::from_iter(spans.into_iter().map(|span| &cases[span]));
        let all = Vec::from_iter(periods.iter().copied().flatten().map(|it| features(&it.vector)));
        let sample = all.iter().step_by(all.len().div_ceil(RANKING_CASES).max(1));
        let watch = |(id, reliance)| Watched::new(id, reliance, (data.columns(), &all), &periods);
        let relied = relied_on(trained, data.columns(), &Vec::from_iter(sample.copied()));
        Profile {
            times: periods.iter().map(|period| time(period)).collect(),
            cases: if data.is_forecast() { PERIOD_CASES.1 } else { size },
            features: relied.into_iter().map(watch).collect(),
        }
    }

    /// As many of some cases of one time as are compared, in their order.
    pub fn sample(mut cases: Vec<(Row, Case)>) -> Vec<(Row, Case)> {
        let step = cases.len().div_ceil(PERIOD_CASES.1).max(1) as u64;
        cases.retain(|(key, _)| xxh3_64(key.as_bytes()).is_multiple_of(step));
        cases
    }

    /// Each feature's shift in the newest of some cases, which have so many columns.
    pub fn shifts<'a>(
        &self,
        cases: impl Iterator<Item = (&'a Row, &'a Case)>,
        columns: usize,
    ) -> Vec<Shift> {
        let cases = in_order(cases);
        let newest = &cases[cases.len().saturating_sub(self.cases)..];
        let (first, last) = (self.times.first().copied(), self.times.last().copied());
        let span = last.zip(first).filter(|_| time(newest) < Tick::LATEST.0);
        let spans_since = span.filter(|(last, first)| last > first).map_or(0.0, |(last, first)| {
            time(newest).saturating_sub(last) as f64 / (last - first) as f64
        });
        let shift = |watched: &Watched| {
            let now = watched.tally(feature(watched.number, columns), newest);
            let shift = watched.shift(&now, spans_since);
            Shift { number: watched.number, shift, reliance: watched.reliance }
        };
        self.features.iter().map(shift).collect()
    }
}

/// The features to watch, each with its reliance. A column of the data that goes wrong spoils all
/// the features that read it, so each counts for as much as they do together.
fn relied_on(
    trained: &Trained,
    columns: &[Column],
    sample: &[CaseFeatures],
) -> Vec<(FeatureId, f64)> {
    let mut strengths = BTreeMap::<FeatureId, f64>::new();
    for job in &trained.jobs {
        for output in 0..job.labelling.label_kind().outputs() {
            let ranked = job.model.rank(output, sample);
            let total: f64 = ranked.iter().map(|it| it.1.abs()).sum();
            ranked.iter().for_each(|it| *strengths.entry(it.0).or_default() += it.1.abs() / total);
        }
    }
    let column = |id: FeatureId| match id {
        FeatureId::Column(at) => columns.get(at as usize),
        FeatureId::Index(_) => None,
    };
    let mut by_source = BTreeMap::<String, f64>::new();
    for (&id, strength) in &strengths {
        for source in column(id).map(Column::sources).unwrap_or_default() {
            *by_source.entry(source).or_default() += strength;
        }
    }
    let together = |id: FeatureId, own: f64| {
        let sources = column(id).map(Column::sources).unwrap_or_default();
        sources.iter().map(|source| by_source[source]).fold(own, f64::max)
    };
    let most = strengths.iter().map(|(&id, &own)| together(id, own)).fold(0.0, f64::max);
    let mut ranked = Vec::from_iter(strengths.into_iter().filter(|it| it.1.is_finite()));
    ranked.retain(|&(id, _)| !column(id).is_some_and(Column::moves_by_nature));
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (named, hashed): (Vec<_>, Vec<_>) =
        ranked.into_iter().partition(|it| column(it.0).is_some());
    let watched = named.into_iter().take(MOST_WATCHED).chain(hashed.into_iter().take(MOST_WATCHED));
    watched.map(|(id, own)| (id, (together(id, own) / most).sqrt())).collect()
}

impl Watched {
    fn new(
        id: FeatureId,
        reliance: f64,
        (columns, all): (&[Column], &[CaseFeatures]),
        periods: &[&[&Case]],
    ) -> Watched {
        let number = number(id, columns.len());
        let kind = columns.get(number as usize - 1).map(Column::kind);
        let values = all.iter().map(|case| case.value(id)).filter(|it| it.abs() > 0.0);
        let mut values = Vec::from_iter(values);
        values.sort_unstable_by(f64::total_cmp);
        let quantile = |at: usize| values.get(values.len().saturating_sub(1) * at / BINS).copied();
        let mut edges: Vec<f64> = match kind {
            Some(ColumnKind::Category(known)) => (0..known.len()).map(|code| code as f64).collect(),
            // With the edge just under it, a fall from a value that most cases share shows too.
            Some(_) => quantile(0)
                .map(f64::next_down)
                .into_iter()
                .chain((0..=BINS).filter_map(quantile))
                .collect(),
            // A vector's length scales these, so only a large change of one says anything.
            None => quantile(BINS / 2).into_iter().flat_map(|it| [it / 3.0, it * 3.0]).collect(),
        };
        edges.retain(|edge| edge.is_finite());
        edges.sort_unstable_by(f64::total_cmp);
        edges.dedup();
        let is_category = matches!(kind, Some(ColumnKind::Category(_)));
        let watched = Watched { number, reliance, is_category, edges, tallies: Vec::new() };
        Watched { tallies: periods.iter().map(|it| watched.tally(id, it)).collect(), ..watched }
    }

    fn tally(&self, id: FeatureId, cases: &[&Case]) -> Vec<u32> {
        let mut tally = vec![0; self.edges.len() + 2];
        for value in cases.iter().map(|case| features(&case.vector).value(id)) {
            let is_empty = value.is_nan() || value == 0.0 && !self.is_category;
            tally[if is_empty { 0 } else { 1 + self.edges.partition_point(|it| *it < value) }] += 1;
        }
        tally
    }

    /// The greater of its shifts in how often it has a value, and in which.
    fn shift(&self, now: &[u32], spans_since: f64) -> f64 {
        let by = |distance: &Measure<'_>| {
            let all = &self.tallies;
            let distances = all.iter().filter_map(|then| distance(then, now));
            let nearest = distances.min_by(|a, b| a.size.total_cmp(&b.size))?;
            let pairs =
                (0..all.len()).flat_map(|at| all[..at].iter().map(move |it| (it, &all[at])));
            let usual =
                pairs.filter_map(|(a, b)| distance(a, b)).map(|it| it.size).fold(0.0, f64::max);
            // What moved steadily during training goes on at that pace.
            let trend = distance(all.first()?, all.last()?)
                .map_or(0.0, |it| (it.size - it.noise / 2.0).max(0.0));
            let allowed = usual.max(nearest.noise + trend * spans_since);
            (allowed < 1.0).then(|| (nearest.size - allowed) / (1.0 - allowed))
        };
        let shifts = [by(&in_presence), by(&|a, b| in_values(&a[1..], &b[1..], self.is_category))];
        shifts.into_iter().flatten().fold(0.0, f64::max)
    }
}

fn total(tally: &[u32]) -> f64 {
    tally.iter().map(|&count| f64::from(count)).sum()
}

/// The change in the share of cases that have a value, over the greater share.
fn in_presence(a: &[u32], b: &[u32]) -> Option<Distance> {
    let [(p, n), (q, m)] = [a, b].map(|it| (total(&it[1..]) / total(it), total(it)));
    let (pooled, greater) = ((p * n + q * m) / (n + m), p.max(q));
    let error = (pooled * (1.0 - pooled) * (1.0 / n + 1.0 / m)).sqrt();
    let noise = 2.0 * UNLIKELY * error / greater;
    (greater > 0.0).then(|| Distance { size: (p - q).abs() / greater, noise })
}

/// The greatest change in the share of one category, or of the numbers up to some edge.
fn in_values(a: &[u32], b: &[u32], is_category: bool) -> Option<Distance> {
    let (n, m) = (total(a), total(b));
    let changes = a.iter().zip(b).map(|(&a, &b)| f64::from(a) / n - f64::from(b) / m);
    let changes = changes.scan(0.0, |sum, change| {
        *sum = if is_category { change } else { *sum + change };
        Some(sum.abs())
    });
    let noise = UNLIKELY * (1.0 / n + 1.0 / m).sqrt();
    (noise < 1.0).then(|| Distance { size: changes.fold(0.0, f64::max), noise })
}
