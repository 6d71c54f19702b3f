//! When a case is: which world it reads, and where its windows lie.

use klog_lang::{Interval, Slice, Tick};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    /// A cut-off, or a case's own slice. Without one, only `ever` holds any row.
    pub now: Option<Slice>,
    /// Whether `now` itself is of the past, as a case's own slice is.
    is_inclusive: bool,
    /// The tick whose rows and values are seen.
    pub world: Tick,
}

impl Moment {
    /// A forecast's, which sees all earlier slices.
    pub fn cutoff(cutoff: Slice) -> Moment {
        Moment { now: Some(cutoff), is_inclusive: false, world: Tick::before(cutoff) }
    }

    /// That of a case in its own slice, which it sees but for the outcomes.
    pub fn own(slice: Option<Slice>) -> Moment {
        Moment { now: slice, is_inclusive: true, world: Tick::of_case(slice) }
    }

    /// The same windows as a later world has them, for a label.
    #[must_use]
    pub fn seen_from(self, world: Tick) -> Moment {
        Moment { world, ..self }
    }

    /// The last tick of the past.
    pub(crate) fn past(self) -> Tick {
        match self.now {
            Some(now) if !self.is_inclusive => Tick::before(now),
            now => Tick::of_case(now),
        }
    }

    /// The last tick before a window that reaches back so far.
    pub(crate) fn before_last(self, interval: Interval) -> Option<Tick> {
        let start = interval.before(self.now?);
        Some(if self.is_inclusive { Tick::of_outcome(Some(start)) } else { Tick::before(start) })
    }

    /// The last tick of a window that reaches ahead so far.
    pub(crate) fn end_of_next(self, interval: Interval) -> Option<Tick> {
        Some(Tick::before(interval.after(self.now?)))
    }

    /// The days since a slice, or the number of slices where those are integers.
    pub(crate) fn since(self, slice: Slice) -> Option<f64> {
        between(slice, self.now?)
    }
}

pub(crate) fn between(earlier: Slice, later: Slice) -> Option<f64> {
    let steps = (i128::from(later.ordinal()) - i128::from(earlier.ordinal())) as f64;
    match (earlier.as_integer(), later.as_integer()) {
        (Some(_), Some(_)) => Some(steps),
        (None, None) => Some(steps / klog_lang::TimeUnit::Day.length() as f64),
        _ => None,
    }
}
