//! The dataflow's time: steps, ticks and rounds, ordered as a product.
//!
//! All three are in one timestamp, rather than in nested scopes. Rules inside and outside a
//! recursion then share arrangements, and differential's operators are compiled once. A recursion
//! counts rounds on its feedback edge, and its rows leave it by going back to round zero.

use differential_dataflow::lattice::Lattice;
use klog_lang::Tick;
use serde::{Deserialize, Serialize};
use timely::order::PartialOrder;
use timely::progress::timestamp::Refines;
use timely::progress::{PathSummary, Timestamp};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(super) struct Time {
    /// Requests so far.
    pub step: u32,
    pub round: u32,
    /// The as-of world. No frontier ever advances in it, so every world stays readable.
    pub tick: Tick,
}

impl Time {
    pub fn of_step(step: u32) -> Time {
        Time { step, ..Time::default() }
    }
}

impl PartialOrder for Time {
    #[inline]
    fn less_equal(&self, other: &Time) -> bool {
        self.step <= other.step && self.round <= other.round && self.tick <= other.tick
    }
}

impl Lattice for Time {
    #[inline]
    fn join(&self, other: &Time) -> Time {
        let (step, round) = (self.step.max(other.step), self.round.max(other.round));
        Time { step, round, tick: self.tick.max(other.tick) }
    }

    #[inline]
    fn meet(&self, other: &Time) -> Time {
        let (step, round) = (self.step.min(other.step), self.round.min(other.round));
        Time { step, round, tick: self.tick.min(other.tick) }
    }
}

impl Timestamp for Time {
    type Summary = Rounds;

    fn minimum() -> Time {
        Time::default()
    }
}

impl Refines<()> for Time {
    fn to_inner((): ()) -> Time {
        Time::default()
    }

    fn to_outer(self) {}

    fn summarize(_: Rounds) {}
}

/// What a path through the dataflow does to a time: it may reset the round, and then adds to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Rounds {
    reset: bool,
    more: u32,
}

impl Rounds {
    pub const NEXT: Rounds = Rounds { reset: false, more: 1 };
    pub const RESET: Rounds = Rounds { reset: true, more: 0 };
}

impl PartialOrder for Rounds {
    fn less_equal(&self, other: &Rounds) -> bool {
        self.reset == other.reset && self.more <= other.more
    }
}

impl PathSummary<Time> for Rounds {
    fn results_in(&self, time: &Time) -> Option<Time> {
        let from = if self.reset { 0 } else { time.round };
        Some(Time { round: from.checked_add(self.more)?, ..*time })
    }

    fn followed_by(&self, next: &Rounds) -> Option<Rounds> {
        let from = if next.reset { 0 } else { self.more };
        Some(Rounds { reset: self.reset || next.reset, more: from.checked_add(next.more)? })
    }
}
