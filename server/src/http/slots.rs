//! A bound on how much of one kind of work is in hand.
//!
//! Work holds its slot until it ends, and not only while its client waits. Otherwise a client that
//! hangs up and calls again could start any amount of it.
//!
//! Once all slots are taken, a caller who has few of them still gets one of a reserve. So no domain
//! can use up another's, and no reader those of a writer.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex, PoisonError};

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use klog_engine::Progress;
use serde::Serialize;

use super::spool::Spool;
use super::stream::written;
use crate::budget::{Budget, Work};
use crate::error::{Error, Result};

tokio::task_local! {
    /// Whom the request in hand is for.
    pub static CALLER: Caller;
}

#[derive(Clone, Default)]
pub struct Caller {
    /// Empty for a request that is about none.
    pub domain: String,
    pub writes: bool,
}

/// For each domain, the slots of its readers and those of its writers.
type Holders = Arc<Mutex<HashMap<String, [usize; 2]>>>;

pub struct Slot {
    holders: Holders,
    caller: Caller,
}

impl Drop for Slot {
    fn drop(&mut self) {
        let mut holders = self.holders.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(held) = holders.get_mut(&self.caller.domain) else { return };
        held[usize::from(self.caller.writes)] -= 1;
        if *held == [0, 0] {
            holders.remove(&self.caller.domain);
        }
    }
}

pub struct Slots {
    count: usize,
    holders: Holders,
    refusal: Error,
    budget: Arc<Budget>,
}

impl Slots {
    pub fn new(count: usize, what: &str, flag: &str, budget: &Arc<Budget>) -> Slots {
        let message =
            format!("the server has its most {what}, {count}; try again, or raise {flag}");
        let refusal = Error::new(StatusCode::TOO_MANY_REQUESTS, "too_many_requests", message);
        Slots { count, holders: Holders::default(), refusal, budget: budget.clone() }
    }

    pub fn take(&self) -> Result<Slot> {
        self.take_as(CALLER.try_with(|caller| caller.writes).unwrap_or_default())
    }

    /// The reserve is as large again, and its second half is for writers.
    pub fn take_as(&self, writes: bool) -> Result<Slot> {
        let caller = Caller { writes, ..CALLER.try_with(Caller::clone).unwrap_or_default() };
        let mut holders = self.holders.lock().unwrap_or_else(PoisonError::into_inner);
        let all: usize = holders.values().flatten().sum();
        let [readers, writers] = holders.get(&caller.domain).copied().unwrap_or_default();
        let (own, reserve) = match writes {
            true => (writers, self.count.max(2)),
            false => (readers + writers, self.count.div_ceil(2)),
        };
        let has_few = own < self.count.div_ceil(8) && all < self.count.saturating_add(reserve);
        if all >= self.count && !has_few {
            return Err(self.refusal.clone());
        }
        holders.entry(caller.domain.clone()).or_default()[usize::from(writes)] += 1;
        Ok(Slot { holders: self.holders.clone(), caller })
    }

    /// Runs blocking work in a slot, which it holds to its end even if the client leaves.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let slot = self.take()?;
        blocking(move || {
            let _slot = slot;
            work()
        })
        .await
    }

    /// Runs a call of the engine in a slot, and prints its JSON there too, since it may be large.
    pub async fn answer<T: Serialize>(
        &self,
        work: impl FnOnce() -> klog_engine::Result<T> + Send + 'static,
    ) -> Result<Response> {
        let slot = self.take()?;
        blocking(move || printed(work()?, slot)).await
    }

    /// The same within the budget of its kind. It is cancelled if its client leaves.
    pub async fn within<T: Serialize>(
        &self,
        kind: Work,
        work: impl FnOnce(&Progress) -> klog_engine::Result<T> + Send + 'static,
    ) -> Result<Response> {
        let ((_unless_answered, progress), budget) = (CancelOnDrop::new(), self.budget.clone());
        self.answer(move || budget.spend(kind, &progress, || work(&progress))).await
    }

    pub async fn read<T: Serialize>(
        &self,
        work: impl FnOnce(&Progress) -> klog_engine::Result<T> + Send + 'static,
    ) -> Result<Response> {
        self.within(Work::Query, work).await
    }
}

/// A JSON answer, from a blocking thread. A large one keeps its slot until it has been read.
pub fn printed(answer: impl Serialize, slot: Slot) -> Result<Response> {
    let mut spool = Spool::for_answer();
    serde_json::to_writer(&mut spool, &answer).map_err(Error::internal)?;
    spool.write_all(b"\n").map_err(Error::internal)?;
    drop(answer);
    let (content_type, length) = ([(header::CONTENT_TYPE, "application/json")], spool.length());
    let spool = match spool.into_small() {
        Ok(bytes) => return Ok((content_type, bytes).into_response()),
        Err(spool) => spool,
    };
    let body = written(slot, |out| {
        let mut out = BufWriter::with_capacity(1 << 18, out);
        io::copy(&mut spool.into_reader()?, &mut out)?;
        out.flush()
    });
    Ok((content_type, [(header::CONTENT_LENGTH, length)], body).into_response())
}

/// Stops the work of a caller who has gone.
pub struct CancelOnDrop(pub Progress);

impl CancelOnDrop {
    pub fn new() -> (CancelOnDrop, Progress) {
        let progress = Progress::default();
        (CancelOnDrop(progress.clone()), progress)
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs work off the async threads. A panic in it is the request's error.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}
