//! HTTP. A request passes `observe` and `guard`, and reaches a handler in `routes`.
//!
//! Async threads only move bytes. Whatever may block takes one of a fixed number of slots and
//! runs on a thread of its own, so a full server says 429 at once instead of growing.

mod answer;
mod body;
mod contract;
mod end_mark;
mod extract;
mod guard;
mod jobs;
mod line_ends;
mod observe;
mod routes;
mod slots;
mod spool;
mod stream;

use std::sync::Arc;
use std::time::Duration;

use axum::{Router, middleware};
use klog_engine::{BackgroundCalls, Service};
use klog_proto::Health;
use tokio::sync::{Semaphore, watch};

use self::answer::Json;
use self::contract::Contract;
use self::slots::Slots;
use crate::budget::Budget;
use crate::config::{Capacity, Config};
use crate::error::{Error, Result};
use crate::metrics::Metrics;
use crate::monitoring::Monitoring;
use crate::tokens::Tokens;

/// How many large bodies may be in memory at once. Others wait, in temporary files.
const BULK_WRITES: usize = 2;

pub struct App {
    pub service: Arc<Service>,
    pub background: BackgroundCalls,
    budget: Arc<Budget>,
    capacity: Capacity,
    contract: Contract,
    metrics: Metrics,
    monitoring: Arc<Monitoring>,
    tokens: Tokens,
    /// Whether only this machine can connect.
    is_local: bool,
    writes: Slots,
    bulk_writes: Arc<Semaphore>,
    queries: Slots,
    streams: Slots,
    long_calls: Slots,
    phase: watch::Sender<Phase>,
}

type Shared = axum::extract::State<Arc<App>>;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Phase {
    Recovering,
    Ready,
    Stopping,
}

pub fn build(service: Arc<Service>, config: &Config) -> Result<(Arc<App>, Router)> {
    let (router, openapi) = routes::all().split_for_parts();
    let capacity = config.capacity;
    let budget = Budget::start(&capacity).map_err(Error::internal)?;
    let slots = |count, what, flag| Slots::new(count, what, flag, &budget);
    let monitor_every = Duration::from_secs(capacity.monitor_seconds);
    let app = Arc::new(App {
        background: BackgroundCalls::default(),
        capacity,
        contract: Contract::new(openapi)?,
        metrics: Metrics::new(service.clone()),
        monitoring: Monitoring::new(service.clone(), budget.clone(), monitor_every),
        service,
        tokens: config.tokens.clone(),
        is_local: config.listen.ip().is_loopback(),
        writes: slots(capacity.writes, "queued writes", "--max-writes"),
        bulk_writes: Arc::new(Semaphore::new(BULK_WRITES)),
        queries: slots(capacity.queries, "queued queries", "--max-queries"),
        streams: slots(capacity.streams, "open streams", "--max-streams"),
        long_calls: slots(capacity.jobs, "jobs in progress", "--max-jobs"),
        budget,
        phase: watch::Sender::new(Phase::Recovering),
    });
    let router = router
        .fallback(contract::unknown_route)
        .method_not_allowed_fallback(contract::unknown_method)
        .layer(middleware::from_fn(end_mark::mark_end))
        .layer(middleware::from_fn_with_state(app.clone(), guard::guard))
        .layer(middleware::from_fn_with_state(app.clone(), observe::observe))
        .with_state(app.clone());
    Ok((app, router))
}

pub fn health(status: &str) -> Json<Health> {
    Json(Health { status: status.into(), version: env!("CARGO_PKG_VERSION").into() })
}

impl App {
    /// Phases only go forward.
    pub fn enter(&self, phase: Phase) {
        let advance = |now: &mut Phase| phase > *now && std::mem::replace(now, phase) != phase;
        if self.phase.send_if_modified(advance) {
            tracing::info!(?phase, "phase");
        }
    }

    pub fn phase(&self) -> Phase {
        *self.phase.borrow()
    }

    pub async fn reached(&self, phase: Phase) {
        // The sender is ours, so this cannot fail.
        let _ = self.phase.subscribe().wait_for(|now| *now >= phase).await;
    }
}
