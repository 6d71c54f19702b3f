//! How long to wait for a client that is sending a body or reading an answer.
//!
//! A transfer has a credit of time. Waiting for the client spends it, and bytes earn it back at the
//! least rate, up to the timeout. So a pause ends the transfer, and so does a trickle, however fast
//! it began.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::Stopping;

/// The most credit once the server is stopping.
const WHILE_STOPPING: Duration = Duration::from_secs(3);

pub struct Pace {
    timeout: Duration,
    least_rate: u32,
    stopping: Stopping,
    credit: Duration,
    wait: Option<Wait>,
}

struct Wait {
    since: Instant,
    expiry: Pin<Box<dyn Future<Output = ()> + Send + Sync>>,
}

impl Pace {
    pub(super) fn new(timeout: Duration, least_rate: u32, stopping: Stopping) -> Pace {
        Pace { timeout, least_rate, stopping, credit: timeout, wait: None }
    }

    /// To be called while the client keeps us waiting. It is ready once the credit is spent.
    pub fn poll_expired(&mut self, context: &mut Context) -> Poll<()> {
        let (credit, stopping) = (self.credit, &self.stopping);
        let wait = self.wait.get_or_insert_with(|| {
            let (since, stopping) = (Instant::now(), stopping.clone());
            let expiry = async move {
                let hurried = async {
                    stopping.begun().await;
                    sleep_until(since + WHILE_STOPPING).await;
                };
                let _ = tokio::time::timeout_at(since + credit, hurried).await;
            };
            Wait { since, expiry: Box::pin(expiry) }
        });
        let expired = wait.expiry.as_mut().poll(context);
        if expired.is_ready() {
            (self.wait, self.credit) = (None, Duration::ZERO);
        }
        expired
    }

    /// Ends the wait, if there was one.
    pub fn advance(&mut self, bytes: usize) {
        let waited = self.wait.take().map_or(Duration::ZERO, |wait| wait.since.elapsed());
        let earned = Duration::from_secs(bytes as u64).checked_div(self.least_rate);
        let credit = self.credit.saturating_sub(waited);
        self.credit =
            credit.saturating_add(earned.unwrap_or(Duration::MAX)).min(self.most_credit());
    }

    pub fn is_stopping(&self) -> bool {
        *self.stopping.0.borrow()
    }

    /// What the client did, once the credit is spent.
    pub fn complaint(&self) -> String {
        let (timeout, rate) = (self.most_credit(), self.least_rate);
        format!("paused for {timeout:?}, or fell that far behind {rate} bytes a second")
    }

    fn most_credit(&self) -> Duration {
        if self.is_stopping() { self.timeout.min(WHILE_STOPPING) } else { self.timeout }
    }
}

/// A request's extensions must be `Clone`. The clone is of the settings, and starts afresh.
impl Clone for Pace {
    fn clone(&self) -> Pace {
        Pace::new(self.timeout, self.least_rate, self.stopping.clone())
    }
}
