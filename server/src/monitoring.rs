//! Keeps the live models' figures in the metrics fresh, for as long as someone reads those.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use klog_engine::{Progress, Service, at_low_priority};
use klog_proto::MonitorQuery;

use crate::budget::{Budget, Work};

/// After a round, the next waits at least so many times as long as it took.
const REST: u32 = 10;

pub struct Monitoring {
    service: Arc<Service>,
    budget: Arc<Budget>,
    /// Zero for never.
    every: Duration,
    /// When the next round may begin. There is no such time while one is running.
    due: Mutex<Option<Instant>>,
}

impl Monitoring {
    pub fn new(service: Arc<Service>, budget: Arc<Budget>, every: Duration) -> Arc<Monitoring> {
        Arc::new(Monitoring { service, budget, every, due: Mutex::new(Some(Instant::now())) })
    }

    /// Begins a round on a thread of its own, if one is due.
    pub fn refresh(self: &Arc<Monitoring>) {
        let mut due = self.due.lock().unwrap_or_else(PoisonError::into_inner);
        if self.every.is_zero() || due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        let (own, thread) = (self.clone(), std::thread::Builder::new().name("klog-monitor".into()));
        let round = move || {
            let started = Instant::now();
            // A panic is logged where it happens, and must not end the rounds.
            let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| own.round()));
            let next = Instant::now().checked_add(own.every.max(REST * started.elapsed()));
            *own.due.lock().unwrap_or_else(PoisonError::into_inner) = next;
        };
        if thread.spawn(round).is_ok() {
            *due = None;
        }
    }

    fn round(&self) {
        for domain in self.service.domains() {
            for model in domain.live_models() {
                if model.monitor.is_some_and(|it| it.commit == domain.commit()) {
                    continue;
                }
                let (task, progress) = (model.task, Progress::default());
                let monitor =
                    || domain.task(&task)?.models().monitor(&MonitorQuery::default(), &progress);
                if let Err(error) =
                    self.budget.spend(Work::Study, &progress, || at_low_priority(monitor))
                {
                    tracing::warn!(domain = domain.name(), task, %error, "a model was not monitored");
                }
            }
        }
    }
}
