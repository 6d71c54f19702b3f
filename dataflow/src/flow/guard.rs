//! Stops a flow that goes past a limit.
//!
//! Timely cannot interrupt an operator, and one key of a join can yield rows for hours. So a guard
//! that trips unwinds its worker, as a cancelled query does, and the others follow when they next
//! count. Nothing of a stopped flow is used again.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};

use foldhash::HashSet;
use klog_lang::{Exceeded, Limits, Plan, Row};

use super::tally::Tally;
use super::{Blueprint, Failure};

/// Derived rows allowed for each stored fact that rules read, on top of the limit.
const ROWS_PER_FACT: i64 = 4;
/// A large row counts once more for each so many bytes.
const BYTES_PER_ROW: usize = 128;
/// Rows that an operator counts by itself before it tells the other workers.
const STRIDE: i64 = 256;
/// Counts multiply in joins. Below this, sums of them cannot overflow.
const MOST_SOLUTIONS: u64 = 1 << 40;

/// What the workers of one process count together.
#[derive(Default)]
pub(super) struct Meters {
    pub stop: AtomicBool,
    /// The most variants that frames have of one relation. Each has the limit on rows to itself.
    variants: u64,
    /// Whether the first facts have been taken in.
    loaded: AtomicBool,
    /// The facts that rules read, and those of them that were retracted in this step.
    stored: AtomicI64,
    retracted: AtomicI64,
    /// The rows of derived relations.
    live: Tally,
    /// The rows that operators have made in this step.
    made: Tally,
    /// The same for all steps so far.
    pub made_before: AtomicI64,
}

impl Meters {
    pub fn new(plan: &Plan) -> Meters {
        let variants = |at: usize| {
            HashSet::from_iter(plan.frames.iter().map(|frame| frame.relations[at].1)).len()
        };
        let relations = plan.frames.first().map_or(0, |frame| frame.relations.len());
        Meters {
            variants: (0..relations).map(variants).max().unwrap_or(1) as u64,
            ..Meters::default()
        }
    }
}

/// Unwinds this worker. Its thread catches the failure.
pub(super) fn fail(failure: Failure) -> ! {
    std::panic::resume_unwind(Box::new(failure))
}

/// Watches one operator, on behalf of one rule.
#[derive(Clone)]
pub(super) struct Guard {
    meters: Arc<Meters>,
    pub limits: Limits,
    trusted: bool,
    processes: i64,
    rule: Option<usize>,
    uncounted: Cell<i64>,
}

impl Guard {
    pub fn new(meters: Arc<Meters>, blueprint: &Blueprint, rule: Option<usize>) -> Guard {
        let Blueprint { limits, trusted, processes, .. } = *blueprint;
        Guard {
            limits,
            trusted,
            processes: processes as i64,
            rule,
            uncounted: Cell::new(0),
            meters,
        }
    }

    pub fn stop_flag(&self) -> &AtomicBool {
        &self.meters.stop
    }

    /// Ends the worker if another has failed, or the flow is no longer wanted.
    #[inline]
    pub fn poll(&self) {
        if self.meters.stop.load(Relaxed) {
            fail(Failure::Stopped);
        }
    }

    fn trip(&self, excess: String) -> ! {
        fail(Failure::Limit { rule: self.rule, excess })
    }

    fn excused(&self) -> bool {
        self.trusted && !self.meters.loaded.load(Relaxed)
    }

    pub fn settled(&self) {
        self.meters.loaded.store(true, Relaxed);
        self.meters.made_before.fetch_add(self.meters.made.take(), Relaxed);
        self.meters.retracted.store(0, Relaxed);
    }

    pub fn facts(&self, diffs: impl Iterator<Item = i64> + Clone) {
        self.meters.stored.fetch_add(diffs.clone().sum(), Relaxed);
        self.meters.retracted.fetch_sub(diffs.filter(|diff| *diff < 0).sum(), Relaxed);
    }

    /// Counts a row that an operator has made.
    #[inline]
    pub fn row(&self, row: &Row) {
        let rows = self.uncounted.get() + 1 + (row.as_bytes().len() / BYTES_PER_ROW) as i64;
        self.uncounted.set(if rows < STRIDE { rows } else { 0 });
        if rows >= STRIDE {
            self.check_rows(&self.meters.made, self.meters.made.add(self.rule, rows));
        }
    }

    /// Counts a change in the size of a derived relation.
    pub fn live(&self, diff: i64) {
        let live = self.meters.live.add(self.rule, diff);
        if diff > 0 {
            self.check_rows(&self.meters.live, live);
        }
    }

    fn check_rows(&self, tally: &Tally, rows: i64) {
        self.poll();
        let facts = self.meters.stored.load(Relaxed) + self.meters.retracted.load(Relaxed);
        // Facts are dealt evenly to the processes, but one key's rows may all be here.
        let facts = facts.max(0) * self.processes;
        let allowed = self.limits.rows.saturating_add_signed(ROWS_PER_FACT * facts);
        if rows.max(0) as u64 > allowed.saturating_mul(self.meters.variants) && !self.excused() {
            let excess = format!(
                "derives more than {allowed} rows: look for goals that share no variable, and so \
                 form a product, or raise the limit on rows"
            );
            fail(Failure::Limit { rule: tally.largest(), excess });
        }
    }

    /// The count of a joined row.
    #[inline]
    pub fn product(&self, left: i64, right: i64) -> i64 {
        match left.checked_mul(right) {
            Some(product) if product.unsigned_abs() <= MOST_SOLUTIONS => product,
            _ => self.trip(format!(
                "finds one row in more than {MOST_SOLUTIONS} ways: look for goals that share no \
                 variable, and so form a product"
            )),
        }
    }

    pub fn round(&self, round: u32) {
        if u64::from(round) > self.limits.rounds && !self.excused() {
            self.trip(format!(
                "is still finding new rows after {} rounds of recursion: give it a bound, or raise \
                 the limit on rounds",
                self.limits.rounds
            ));
        }
    }

    pub fn exceeded(&self, limit: Exceeded) -> ! {
        let Limits { helper_steps, term_size, term_depth, .. } = self.limits;
        self.trip(match limit {
            Exceeded::HelperSteps => format!(
                "calls a helper that takes more than {helper_steps} steps: see that its recursion \
                 ends, or raise the limit on helper steps"
            ),
            Exceeded::TermSize => format!("builds a term of more than {term_size} parts"),
            Exceeded::TermDepth => format!("builds a term nested more than {term_depth} deep"),
        })
    }
}
