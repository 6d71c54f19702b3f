//! The cut-offs that a forecast trains and tests on.
//!
//! Training cut-offs lie `every` so long apart, back from the last one that can be used. A test at
//! a cut-off trains on those whose windows have closed by then.

use std::collections::BTreeSet;

use klog_dataflow::Snapshot;
use klog_facts::Facts;
use klog_history::part_of;
use klog_lang::{Interval, Slice, TimeUnit};
use klog_proto::{EvaluateRequest, Scheme, Selection};

use super::Asked;
use super::clock::time_in;
use super::forecast::Forecast;
use crate::error::{Error, Result};
use crate::learning::no_cases;
use crate::wire;

/// Cut-offs are taken closer than a horizon apart until they have so many cases.
const ENOUGH_CASES: usize = 30_000;

/// More training cases than this are sampled.
const MOST_CASES: usize = 100_000;

/// The same for lists, where those with no item in their window are dropped. That may be nearly all.
const MOST_LIST_CASES: usize = 1_000_000;

const MOST_CUTOFFS: usize = 100_000;

/// By default so many folds are tested, with further cut-offs each until they have enough cases.
const FOLDS: usize = 3;
const ENOUGH_TESTED: usize = 2000;

/// Up to so many cut-offs that a request picks are each a fold. More are tested in a few blocks.
const MOST_FOLDS: usize = 24;
const BLOCKS: usize = 5;

/// The folds of a forecast's evaluation.
pub struct Backtest {
    pub scheme: Scheme,
    pub folds: Vec<BacktestFold>,
}

/// Cut-offs in order. Neither list is empty.
pub struct BacktestFold {
    pub trained: Vec<Slice>,
    pub tested: Vec<Slice>,
}

/// A selection of cut-offs, checked.
#[derive(Default)]
pub(super) struct Chosen {
    from: Option<Slice>,
    /// The last, which is thereby declared closed.
    pub to: Option<Slice>,
    window: Option<usize>,
    pub listed: Option<Vec<Slice>>,
}

fn bad(message: impl ToString) -> Error {
    Error::invalid("invalid_selection", message)
}

impl Chosen {
    pub fn new(forecast: &Forecast<'_>, facts: &Facts, selection: &Selection) -> Result<Chosen> {
        let time = |field: &str, time: &klog_proto::Slice| time_in(facts, field, &time.to_string());
        let last = |to| {
            let (start, end) = (time("to", to)?, wire::last_slice_in(to).ok());
            Ok::<_, Error>(
                end.filter(|&end| end != start).map_or(start, |end| forecast.rounded(end)),
            )
        };
        let list = |cutoffs: &Vec<_>| {
            cutoffs.iter().map(|it| time("cutoffs", it)).collect::<Result<Vec<_>>>()
        };
        let mut chosen = Chosen {
            from: selection.from.as_ref().map(|from| time("from", from)).transpose()?,
            to: selection.to.as_ref().map(last).transpose()?,
            window: selection.window,
            listed: selection.cutoffs.as_ref().map(list).transpose()?,
        };
        if let Some(listed) = &mut chosen.listed {
            listed.sort_unstable();
            listed.dedup();
        }
        match (chosen.from.zip(chosen.to), chosen.to.zip(forecast.newest())) {
            _ if chosen.window == Some(0) => Err(bad("`window` must be 1 or more")),
            _ if chosen
                .listed
                .as_ref()
                .is_some_and(|it| !(1..=MOST_CUTOFFS).contains(&it.len())) =>
            {
                Err(bad(format!("`cutoffs` must list from 1 to {MOST_CUTOFFS}")))
            }
            (Some((from, to)), _) if from > to => {
                Err(bad(format!("`from` is {from}, which comes after `to`, {to}")))
            }
            (_, Some((to, newest))) if to > newest => Err(bad(format!(
                "`to` names the last cut-off, but `{}` has no row from {to} on to label it; its rows end at {newest}",
                forecast.slowest
            ))),
            _ => Ok(chosen),
        }
    }

    /// Leaves those of some cut-offs, in order, that it selects.
    pub fn keep(&self, mut cutoffs: Vec<Slice>) -> Vec<Slice> {
        cutoffs.retain(|&it| self.from <= Some(it) && self.to.is_none_or(|to| it <= to));
        cutoffs.split_off(self.window.map_or(0, |window| cutoffs.len().saturating_sub(window)))
    }
}

impl Forecast<'_> {
    /// How many of some training cut-offs each entity takes one of.
    pub fn stride(&self, cutoffs: &[Slice]) -> usize {
        let most = if self.asked.list.is_some() { MOST_LIST_CASES } else { MOST_CASES };
        self.count(cutoffs).div_ceil(most).max(1)
    }

    /// The start of the period that holds a time: the horizon's unit, or the data's if that is longer.
    fn rounded(&self, time: Slice) -> Slice {
        let own = match self.horizon.unit {
            TimeUnit::Week => TimeUnit::Day,
            TimeUnit::Year => TimeUnit::Month,
            unit => unit,
        };
        self.grain.map_or(own, |grain| own.max(grain.unit)).floor(time)
    }

    /// The last cut-off whose labels are known at a time.
    fn closed_by(&self, time: Slice) -> Slice {
        let waited = self.asked.lateness.map_or(time, |lateness| lateness.before(time));
        let mut cutoff = self.rounded(self.horizon.before(waited));
        // Months differ in length, so one window may outlast a longer one by a few days.
        for _ in 0..4 {
            if self.asked.closes(cutoff) > time {
                cutoff = self.rounded(cutoff.plus(-1));
            }
        }
        cutoff
    }

    fn no_cutoff(&self) -> Error {
        let table = &self.slowest;
        no_cases(match self.first.zip(self.newest()) {
            None if table.is_empty() => {
                "there is no case to learn from: no dated fact names any of the entities".into()
            }
            None => format!(
                "there is no case to learn from: no row of `{table}` has a slice and is about an entity"
            ),
            Some((first, newest)) => format!(
                "there is no case to learn from: the rows of `{table}` span {first} to {newest}, which \
                 leaves no selected cut-off with rows before it and a closed window of {} after it",
                self.horizon
            ),
        })
    }

    /// The cut-offs so far apart that go through one, from after the first row up to `last`.
    fn grid(&self, every: Interval, through: Slice, last: Slice) -> Vec<Slice> {
        let earlier = (0..).map(|count| every.times(count).before(through));
        let earlier = earlier.take_while(|&cutoff| self.first.is_some_and(|first| first < cutoff));
        let mut cutoffs: Vec<Slice> = earlier.take(MOST_CUTOFFS).collect();
        cutoffs.reverse();
        let later = (1..).map(|count| every.times(count).after(through));
        cutoffs.extend(later.take_while(|&cutoff| cutoff <= last).take(MOST_CUTOFFS));
        cutoffs
    }

    /// About so long, in whole periods of the data.
    fn in_grains(&self, length: Interval) -> Interval {
        match self.grain {
            Some(grain)
                if !length.length().is_multiple_of(grain.length())
                    && length.unit < TimeUnit::Month =>
            {
                grain.times((length.length() / grain.length()).max(1))
            }
            Some(grain) if length.length() < grain.length() => grain,
            _ => length,
        }
    }

    /// The task's, or else the longest of a horizon, its half and its quarter that gives enough cases.
    fn every(&self, last: Slice) -> Interval {
        let parts = [2, 4].into_iter().filter_map(|parts| part_of(self.horizon, parts));
        let parts = parts.filter(|part| {
            part.unit >= self.horizon.unit.min(TimeUnit::Day) || self.horizon.unit < TimeUnit::Day
        });
        let choices: Vec<Interval> =
            [self.horizon].into_iter().chain(parts).map(|it| self.in_grains(it)).collect();
        let is_enough =
            |every: &&Interval| self.count(&self.grid(**every, last, last)) >= ENOUGH_CASES;
        let chosen = || choices.iter().find(is_enough).or(choices.last()).copied();
        self.asked.every.or_else(chosen).unwrap_or(self.horizon)
    }

    /// Those that a selection means for training. If it names no last one, they go back from `last`.
    fn selected(&self, chosen: &Chosen, last: Option<Slice>) -> Result<Vec<Slice>> {
        let last = chosen.to.or(last).ok_or_else(|| self.no_cutoff())?;
        let cutoffs =
            chosen.listed.clone().unwrap_or_else(|| self.grid(self.every(last), last, last));
        Some(chosen.keep(cutoffs))
            .filter(|cutoffs| !cutoffs.is_empty())
            .ok_or_else(|| self.no_cutoff())
    }

    /// The closed cut-offs of a selection. One that is listed and still open is an error.
    pub fn closed(&self, chosen: &Chosen) -> Result<Vec<Slice>> {
        let newest = self.newest().ok_or_else(|| self.no_cutoff())?;
        let cutoffs = self.selected(chosen, Some(self.closed_by(newest)))?;
        match cutoffs.iter().find(|&&it| chosen.to.is_none() && self.asked.closes(it) > newest) {
            None => Ok(cutoffs),
            Some(open) => Err(no_cases(format!(
                "the cut-off {open} has no labels yet: its window closes at {}, and the rows of `{}` \
                 end at {newest}. If they are complete, say so by naming it with `to`",
                self.asked.closes(*open),
                self.slowest
            ))),
        }
    }

    /// What to warn of where the labels of a selection are used.
    pub fn warnings(&self, chosen: &Chosen) -> Vec<String> {
        let Some((to, newest)) = chosen.to.zip(self.newest()) else { return self.strays.clone() };
        // The newest period may be whole, and a table need not have a row in its last hours.
        let slack = self.grain.map_or(0, Interval::length).max(self.horizon.length() / 10);
        let end = self.asked.window_end(to);
        let warning = format!(
            "`to` declares the window from {to} to {end} closed, but the rows of `{}` end at \
             {newest}, so its labels may be too low: `to` names the last cut-off, not the data's end",
            self.slowest
        );
        Vec::from_iter((end > newest.plus(slack.into())).then_some(warning))
    }

    /// The last few cut-offs up to one, a horizon apart, which leave most of the time to train on.
    fn last_few(&self, last: Slice) -> Vec<Slice> {
        let apart = self.grid(self.in_grains(self.horizon), last, last);
        let last = |count: usize| &apart[apart.len() - count..];
        let mut count = FOLDS.min(apart.len().saturating_sub(1) / 2).max(1).min(apart.len());
        while 2 * count <= apart.len() / 4 && self.count(last(count)) < ENOUGH_TESTED {
            count *= 2;
        }
        last(count).to_vec()
    }

    /// The folds of an evaluation. `trainer` is the same forecast for the interpretations that train.
    pub fn backtest(
        &self,
        trainer: &Forecast<'_>,
        facts: &Facts,
        request: &EvaluateRequest,
    ) -> Result<(Backtest, [Chosen; 2])> {
        let is_split = request.train.is_some() || request.test.is_some();
        let scheme =
            request.scheme.unwrap_or(if is_split { Scheme::Split } else { Scheme::Rolling });
        let given = |selection: &Option<Selection>| selection.clone().unwrap_or_default();
        let (train, test) = match scheme {
            Scheme::Split => (given(&request.train), given(&request.test)),
            _ => (Selection::default(), Selection { window: None, ..request.selection.clone() }),
        };
        let (train, test) =
            (Chosen::new(trainer, facts, &train)?, Chosen::new(self, facts, &test)?);
        if request.selection.window == Some(0) {
            return Err(bad("`window` must be 1 or more"));
        }
        let is_picked = test.from.is_some() || test.listed.is_some() || test.window.is_some();
        let own_end = train.listed.as_ref().and_then(|listed| listed.last().copied()).or(train.to);
        let mut tested = self.closed(&test)?;
        match own_end.map(|end| self.asked.closes(end)) {
            _ if is_picked => {}
            Some(closes) => tested.retain(|&cutoff| cutoff >= closes),
            None => tested = tested.last().map(|&last| self.last_few(last)).unwrap_or_default(),
        }
        let (&first, &last) = tested
            .first()
            .zip(tested.last())
            .ok_or_else(|| no_cases("`train` leaves no closed cut-off to test on"))?;
        let anchor = trainer.closed_by(first);
        let all = match scheme {
            Scheme::Split => trainer.selected(&train, Some(anchor)).unwrap_or_default(),
            // What one fold tests, the next may train on.
            _ => {
                let grid = trainer.grid(trainer.every(anchor), anchor, trainer.closed_by(last));
                Vec::from_iter(BTreeSet::from_iter(grid.into_iter().chain(tested.clone())))
            }
        };
        let blocks = match scheme {
            Scheme::Split => 1,
            _ if !is_picked => FOLDS,
            _ if tested.len() > MOST_FOLDS => BLOCKS,
            _ => tested.len(),
        };
        let fold = |tested: &[Slice]| {
            let closed = all.partition_point(|&cutoff| self.asked.closes(cutoff) <= tested[0]);
            let skipped =
                request.selection.window.map_or(0, |window| closed.saturating_sub(window));
            BacktestFold { trained: all[skipped..closed].to_vec(), tested: tested.to_vec() }
        };
        let mut folds: Vec<_> = tested.chunks(tested.len().div_ceil(blocks)).map(fold).collect();
        folds.retain(|fold| !fold.trained.is_empty());
        if folds.is_empty() {
            let message = format!(
                "there is nothing to train on: no cut-off with rows before it has a window of {} that closes by {last}",
                self.horizon
            );
            return Err(no_cases(message));
        }
        Ok((Backtest { scheme, folds }, [train, test]))
    }
}

/// The cut-offs a horizon apart after one, whose windows have closed.
pub fn closed_since(asked: &Asked, snapshot: &Snapshot, last: Slice) -> Result<Vec<Slice>> {
    let Some(horizon) = asked.question.horizon else { return Ok(Vec::new()) };
    let forecast = Forecast::new(asked, horizon, snapshot, None)?;
    let (newest, apart) = (forecast.newest(), forecast.in_grains(horizon));
    let later = (1..).map(|count| apart.times(count).after(last)).take(MOST_CUTOFFS);
    Ok(later.take_while(|&cutoff| Some(asked.closes(cutoff)) <= newest).collect())
}
