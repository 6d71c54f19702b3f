//! Deadlines and a bound on memory, for all work that can take long.
//!
//! Work stops through its `Progress`, whoever asks. One thread looks at the clock and at the
//! process's memory, and cancels what is over. It cannot see whose each byte is, so it shares any
//! growth among the work that was running. Work that lives for milliseconds gets next to none.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use klog_engine::{Error, Progress};

use crate::Capacity;
use crate::memory::{available, release_memory, resident};

const ROUND: Duration = Duration::from_millis(25);
const IDLE_ROUND: Duration = Duration::from_millis(250);
/// Freed memory is handed back this often, while there is work but none of it is large.
const RELEASE_EVERY: Duration = Duration::from_secs(2);
/// How long work that was stopped gets to free its memory, before more is stopped.
const UNWINDING: Duration = Duration::from_millis(500);
/// How long new work waits for that.
const PATIENCE: Duration = Duration::from_secs(3);
/// Work that has grown the process by less is not the cause of a shortage.
const LEAST_BLAMED: u64 = 4 << 20;
/// Nor is work younger than this, whose share may be that of one round of another's growth.
const YOUNGEST_BLAMED: Duration = Duration::from_millis(500);

/// What goes first when memory is short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Work {
    /// A prediction, a what-if, an export.
    Query,
    /// An evaluation or a tuning, which stores nothing.
    Study,
    /// A training, a task or a program.
    Change,
    Facts,
}

pub struct Budget {
    memory: u64,
    query_time: Duration,
    job_time: Duration,
    running: Mutex<Running>,
}

#[derive(Default)]
struct Running {
    each: HashMap<u64, Entry>,
    started: u64,
    seen: u64,
    /// The memory of the process, as of the last round.
    resident: u64,
}

impl Running {
    fn has_large(&self) -> bool {
        self.each.values().any(|entry| entry.grown >= LEAST_BLAMED)
    }

    /// Whether any work has started since this was last asked.
    fn is_new(&mut self) -> bool {
        std::mem::replace(&mut self.seen, self.started) != self.started
    }
}

struct Entry {
    work: Work,
    progress: Progress,
    started: Instant,
    deadline: Option<Instant>,
    grown: u64,
    /// When and why it was stopped.
    stopped: Option<(Instant, Error)>,
}

/// Takes work off the list, even if it panics.
struct Listed<'a>(&'a Budget, u64);

impl Drop for Listed<'_> {
    fn drop(&mut self) {
        self.0.running().each.remove(&self.1);
    }
}

impl Budget {
    pub fn start(capacity: &Capacity) -> std::io::Result<Arc<Budget>> {
        let budget = Arc::new(Budget {
            // The last quarter is for what work takes between passing the limit and stopping.
            memory: capacity.memory.or(available().map(|all| all / 4 * 3)).unwrap_or(u64::MAX),
            query_time: Duration::from_secs(capacity.query_seconds),
            job_time: Duration::from_secs(capacity.job_seconds),
            running: Mutex::new(Running { resident: resident(), ..Running::default() }),
        });
        let watched = Arc::downgrade(&budget);
        std::thread::Builder::new().name("klog-budget".into()).spawn(move || watch(&watched))?;
        Ok(budget)
    }

    /// The last tenth is for facts, so that no other work can have them refused.
    fn ceiling(&self, work: Work) -> u64 {
        if work == Work::Facts { self.memory } else { self.memory / 10 * 9 }
    }

    /// Refuses new work while memory is short, unless that passes as other work stops.
    pub fn admit(&self, work: Work) -> Result<(), Error> {
        let (started, ceiling) =
            (Instant::now(), if work == Work::Query { self.memory } else { self.ceiling(work) });
        while self.running().resident > ceiling {
            let is_passing = self.running().has_large();
            if started.elapsed() > if is_passing { PATIENCE } else { 2 * IDLE_ROUND } {
                return Err(self.shortage("this was not begun"));
            }
            std::thread::sleep(ROUND);
        }
        Ok(())
    }

    /// Runs work that heeds `progress`. If it is stopped here, its error says why.
    pub fn run<T, E: From<Error>>(
        &self,
        work: Work,
        progress: &Progress,
        run: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let time = if work == Work::Query { self.query_time } else { self.job_time };
        let started = Instant::now();
        let deadline = started.checked_add(time);
        let listed = {
            let mut running = self.running();
            running.started += 1;
            let id = running.started;
            running.each.insert(
                id,
                Entry {
                    work,
                    progress: progress.clone(),
                    started,
                    deadline,
                    grown: 0,
                    stopped: None,
                },
            );
            Listed(self, id)
        };
        run().map_err(|error| {
            let reason = self.running().each.remove(&listed.1).and_then(|entry| entry.stopped);
            reason.map_or(error, |(_, reason)| reason.into())
        })
    }

    /// Admits work, and then runs it.
    pub fn spend<T, E: From<Error>>(
        &self,
        work: Work,
        progress: &Progress,
        run: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.admit(work)?;
        self.run(work, progress, run)
    }

    fn running(&self) -> MutexGuard<'_, Running> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn shortage(&self, outcome: &str) -> Error {
        let message = format!(
            "the server is short of memory, so {outcome}: ask for less, retract facts, delete a task \
             or a domain, or raise --max-memory from {} MiB",
            self.memory >> 20
        );
        Error::unavailable("out_of_memory", message).with("limit", self.memory)
    }

    fn overdue(&self, work: Work) -> Error {
        let (time, flag) = match work {
            Work::Query => (self.query_time, "--max-query-seconds"),
            _ => (self.job_time, "--max-job-seconds"),
        };
        let message =
            format!("this was stopped after {} s: ask for less, or raise {flag}", time.as_secs());
        Error::invalid("deadline_exceeded", message).with("limit", time.as_secs())
    }

    /// One round, in which the process has so much memory.
    fn review(&self, resident: u64, now: Instant) {
        let mut running = self.running();
        let growth = resident.saturating_sub(std::mem::replace(&mut running.resident, resident));
        let share = growth / running.each.len().max(1) as u64;
        let stop = |entry: &mut Entry, reason: Error| {
            tracing::warn!(work = ?entry.work, %reason, "work was stopped");
            entry.stopped = Some((now, reason));
            entry.progress.cancel();
        };
        for entry in running.each.values_mut().filter(|entry| entry.stopped.is_none()) {
            entry.grown += share;
            if entry.deadline.is_some_and(|deadline| now > deadline) {
                stop(entry, self.overdue(entry.work));
            }
        }
        // Past the limit itself there is no time to wait for one after another.
        let is_unwinding =
            |entry: &Entry| entry.stopped.as_ref().is_some_and(|(at, _)| now - *at < UNWINDING);
        let waits = running.each.values().any(is_unwinding);
        let blamed = running.each.values_mut().filter(|entry| {
            let may_go = !waits || (resident > self.memory && entry.work != Work::Facts);
            may_go
                && entry.stopped.is_none()
                && entry.grown >= LEAST_BLAMED
                && now - entry.started >= YOUNGEST_BLAMED
                && resident > self.ceiling(entry.work)
        });
        if let Some(entry) = blamed
            .max_by_key(|entry| (entry.work <= Work::Study, entry.work != Work::Facts, entry.grown))
        {
            stop(entry, self.shortage("this was stopped"));
        }
    }
}

fn watch(budget: &Weak<Budget>) {
    let (mut released, mut last_worked) = (Instant::now(), Instant::now());
    while let Some(budget) = budget.upgrade() {
        let mut running = budget.running();
        let (is_idle, is_large) = (running.each.is_empty(), running.has_large());
        if running.is_new() || !is_idle {
            last_worked = Instant::now();
        }
        drop(running);
        // What was freed must not count as a shortage, nor stay once the work has ended.
        let is_due = !is_large
            && released.elapsed() > RELEASE_EVERY
            && released < last_worked + 3 * RELEASE_EVERY;
        if is_due || resident() > budget.ceiling(Work::Study) {
            release_memory();
            released = Instant::now();
        }
        budget.review(resident(), Instant::now());
        drop(budget);
        std::thread::sleep(if is_idle { IDLE_ROUND } else { ROUND });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: u64 = 1 << 20;

    #[test]
    fn readers_go_first_and_facts_last_and_small_work_not_at_all() {
        let day = Duration::from_secs(86_400);
        let budget =
            Budget { memory: 1000 * MB, query_time: day, job_time: day, running: Mutex::default() };
        let add = |id, work| {
            let (progress, started, deadline) = (Progress::default(), Instant::now(), None);
            let entry = Entry {
                work,
                progress: progress.clone(),
                started,
                deadline,
                grown: 0,
                stopped: None,
            };
            budget.running().each.insert(id, entry);
            progress
        };
        let mut all = vec![add(1, Work::Study), add(2, Work::Change), add(3, Work::Facts)];
        let start = Instant::now();
        budget.review(880 * MB, start);
        all.push(add(4, Work::Query));
        let stopped_at = |resident: u64, second| {
            budget.review(resident * MB, start + Duration::from_secs(second));
            all.iter().map(Progress::is_cancelled).collect::<Vec<_>>()
        };
        assert_eq!(stopped_at(890, 1), [false; 4]);
        budget.running().resident = 1010 * MB;
        assert_eq!(stopped_at(910, 2), [true, false, false, false]);
        assert_eq!(stopped_at(910, 2), [true, false, false, false]);
        assert_eq!(stopped_at(910, 3), [true, true, false, false]);
        assert_eq!(stopped_at(910, 4), [true, true, false, false]);
        budget.running().resident = 1010 * MB;
        assert_eq!(stopped_at(1010, 5), [true, true, true, false]);

        // Work that has just begun is not blamed for its share of a sudden growth.
        let (young, now) = (add(5, Work::Query), Instant::now());
        budget.running().each.retain(|id, _| *id == 5);
        budget.running().each.get_mut(&5).unwrap().started = now;
        budget.review(1500 * MB, now);
        assert!(!young.is_cancelled());
        budget.review(1500 * MB, now + YOUNGEST_BLAMED);
        assert!(young.is_cancelled());
    }
}
