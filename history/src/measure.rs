//! What is read off a series in one window at one moment.
//!
//! Counts, sums and means are differences of running totals. The other functions visit the
//! window's rows.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;
use klog_lang::{ExactSum, Function, Value, Window};

use crate::Moment;
use crate::column::Pace;
use crate::moment::between;
use crate::rows::{NO_CODE, RowRef};
use crate::series::{DAYS, Series, Totals};
use crate::source::Shape;
use crate::sum::Sum;

/// Numbers are those of lanes.
#[derive(Clone, PartialEq)]
pub enum Measure {
    Rows,
    Sum(usize),
    Mean(usize),
    Scan(Function, usize),
    /// The value that all rows of the world agree on.
    Only(usize),
    Share(usize, u8),
    /// The place among these lanes and codes of the commonest, or their number if none occurs.
    Commonest(Vec<(usize, u8)>),
    ActiveDays,
    Pace(Pace),
}

/// A series as of one moment, with what has been worked out of it so far.
#[derive(Default)]
pub struct Reading {
    pub series: Arc<Series>,
    /// How many of its rows are of the past.
    past: usize,
    /// By window, the positions of its rows. A window that the moment lacks has none.
    spans: Vec<Option<Option<Range<usize>>>>,
    /// The positions whose totals are known.
    marks: Vec<usize>,
    totals: Totals,
}

/// The positions of the rows in a window. `past` is how many rows are of the moment's past.
fn span(series: &Series, (moment, past): (Moment, usize), window: Window) -> Option<Range<usize>> {
    let after = |tick| series.position_after(tick);
    Some(match window {
        Window::Ever => 0..past,
        Window::Last(interval) => after(moment.before_last(interval)?)..past,
        Window::Next(interval) => past..after(moment.end_of_next(interval)?),
        Window::Earlier(interval, lag) => {
            let border = |lag| moment.before_last(interval.times(lag)).map(after);
            border(lag + 1)?..border(lag)?
        }
        Window::Rows(rows) => {
            let mut oldest = past.saturating_sub(rows.max(1) as usize);
            if oldest > 0 && series.time(oldest - 1) == series.time(oldest) {
                oldest = series.position(series.time(oldest));
            }
            oldest..past
        }
    })
}

fn number(number: Option<f64>) -> Value {
    number.filter(|number| number.is_finite()).map_or(Value::Missing, |it| Value::Float(it + 0.0))
}

impl Measure {
    /// Whether a row has any part in it.
    pub fn counts(&self, row: RowRef<'_>) -> bool {
        match *self {
            Measure::Sum(lane) | Measure::Mean(lane) => !row.numbers[lane].is_nan(),
            Measure::Scan(_, lane) | Measure::Only(lane) => row.values[lane] != Value::Missing,
            Measure::Share(lane, code) => row.codes[lane] == code,
            _ => true,
        }
    }
}

impl Reading {
    /// Turns to a series, or to another moment of the same.
    pub fn reset(&mut self, series: Arc<Series>, moment: Moment, windows: usize) {
        (self.past, self.series) = (series.position_after(moment.past()), series);
        self.spans.clear();
        self.spans.resize(windows, None);
        self.marks.clear();
        self.totals.sums.clear();
        self.totals.counts.clear();
    }

    /// The positions of the rows in a window, which has this place among those that are read.
    #[inline]
    pub fn span(&mut self, moment: Moment, (at, window): (usize, Window)) -> Option<Range<usize>> {
        self.spans[at]
            .get_or_insert_with(|| span(&self.series, (moment, self.past), window))
            .clone()
    }

    /// The place among the totals of those at a position.
    #[inline]
    fn mark(&mut self, shape: &Shape, position: usize) -> usize {
        self.marks.iter().position(|&known| known == position).unwrap_or_else(|| {
            self.series.push_totals(shape, position, &mut self.totals);
            self.marks.push(position);
            self.marks.len() - 1
        })
    }

    #[inline]
    fn count(&mut self, shape: &Shape, span: &Range<usize>, at: usize) -> u32 {
        let [start, end] = [span.start, span.end].map(|position| self.mark(shape, position));
        self.totals.counts_at(shape, end)[at] - self.totals.counts_at(shape, start)[at]
    }

    #[inline]
    fn count_code(&mut self, shape: &Shape, span: &Range<usize>, (lane, code): (usize, u8)) -> u32 {
        self.count(shape, span, shape.code_starts[lane] + usize::from(code))
    }

    /// The sum of a lane's numbers, and how many they are.
    #[inline]
    fn sum(&mut self, shape: &Shape, span: &Range<usize>, lane: usize) -> (Option<f64>, u32) {
        if span.is_empty() {
            return (Some(0.0), 0);
        }
        let [start, end] = [span.start, span.end].map(|position| self.mark(shape, position));
        let sum: Sum =
            self.totals.sums_at(shape, end)[lane].since(&self.totals.sums_at(shape, start)[lane]);
        let slowly = || {
            let (mut exact, numbers) =
                (ExactSum::default(), self.series.rows(span.clone()).map(|row| row.numbers[lane]));
            numbers.filter(|number| !number.is_nan()).for_each(|number| exact.add_float(number, 1));
            exact.to_float()
        };
        (sum.rounded().or_else(slowly), sum.count)
    }

    fn active_days(&mut self, shape: &Shape, span: &Range<usize>) -> u32 {
        let began_earlier = !span.is_empty() && self.series.continues_day(span.start);
        self.count(shape, span, DAYS) + u32::from(began_earlier)
    }

    #[inline]
    pub fn read(
        &mut self,
        shape: &Shape,
        moment: Moment,
        window: (usize, Window),
        measure: &Measure,
    ) -> Value {
        let Some(span) = self.span(moment, window) else { return Value::Missing };
        match *measure {
            Measure::Rows => Value::Int(span.len() as i64),
            Measure::Sum(lane) => number(self.sum(shape, &span, lane).0),
            Measure::Mean(lane) => {
                let (sum, count) = self.sum(shape, &span, lane);
                number(sum.map(|sum| sum / f64::from(count)))
            }
            Measure::Scan(function, lane) => scan(&self.series, span, function, lane),
            Measure::Only(lane) => {
                let rows = self.series.rows(0..self.series.position_after(moment.world));
                let mut values =
                    rows.map(|row| &row.values[lane]).filter(|value| **value != Value::Missing);
                let first = values.next().filter(|first| values.all(|other| other == *first));
                first.cloned().unwrap_or(Value::Missing)
            }
            Measure::Share(lane, code) => {
                let known = span.len() as u32 - self.count_code(shape, &span, (lane, NO_CODE));
                number(Some(
                    f64::from(self.count_code(shape, &span, (lane, code))) / f64::from(known),
                ))
            }
            Measure::Commonest(ref codes) => {
                let lacks = |&(lane, _): &(usize, u8)| {
                    self.count_code(shape, &span, (lane, NO_CODE)) == span.len() as u32
                };
                if codes.first().is_none_or(lacks) {
                    return Value::Missing;
                }
                let counts = codes.iter().map(|&code| self.count_code(shape, &span, code));
                let best =
                    counts.enumerate().rev().filter(|(_, count)| *count > 0).max_by_key(|it| it.1);
                Value::Int(best.map_or(codes.len(), |(at, _)| at) as i64)
            }
            Measure::ActiveDays => Value::Int(self.active_days(shape, &span).into()),
            Measure::Pace(pace) => number(self.pace(shape, moment, &span, pace)),
        }
    }

    fn pace(
        &mut self,
        shape: &Shape,
        moment: Moment,
        span: &Range<usize>,
        pace: Pace,
    ) -> Option<f64> {
        let dated = Some(self.series.undated()..span.end).filter(|it| !it.is_empty())?;
        let (first, last) =
            (self.series.time(dated.start).slice()?, self.series.time(dated.end - 1).slice()?);
        let mut gap = || {
            Some(
                between(first, last)?
                    / f64::from(
                        self.active_days(shape, span).checked_sub(1).filter(|&gaps| gaps > 0)?,
                    ),
            )
        };
        match pace {
            Pace::SinceFirst => moment.since(first),
            Pace::SinceLast => moment.since(last),
            Pace::MeanGap => gap(),
            Pace::Overdue => Some(moment.since(last)? / gap()?),
        }
    }
}

fn scan(series: &Series, span: Range<usize>, function: Function, lane: usize) -> Value {
    let rows = series.rows(span).map(|row| (row.time, &row.values[lane]));
    let mut rows = rows.filter(|(_, value)| **value != Value::Missing);
    let found = match function {
        Function::Min => rows.map(|row| row.1).min(),
        Function::Max => rows.map(|row| row.1).max(),
        Function::First => rows.next().and_then(|first| {
            rows.take_while(|row| row.0 == first.0).chain([first]).map(|row| row.1).min()
        }),
        Function::Last => rows.next_back().and_then(|last| {
            rows.rev().take_while(|row| row.0 == last.0).chain([last]).map(|row| row.1).max()
        }),
        _ => {
            let values: HashSet<Value> = rows.map(|row| row.1.clone().into_identifier()).collect();
            return Value::Int(values.len() as i64);
        }
    };
    found.cloned().unwrap_or(Value::Missing)
}
