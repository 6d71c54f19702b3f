//! What a domain counts as it commits. The counts live in the domain, and so go when it does.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};

/// A histogram of seconds, from 0.1 ms to about a minute.
pub fn latency_histogram() -> Histogram {
    Histogram::new(exponential_buckets(0.0001, 2.0, 20))
}

pub struct CommitMetrics {
    pub seconds: Histogram,
    pub cases_recomputed: Counter,
}

impl Default for CommitMetrics {
    fn default() -> CommitMetrics {
        CommitMetrics { seconds: latency_histogram(), cases_recomputed: Counter::default() }
    }
}
