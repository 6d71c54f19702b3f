//! How much a server takes on.

use clap::Args;
use klog_server::Capacity;

#[derive(Args)]
#[command(next_help_heading = "Capacity")]
pub struct CapacityFlags {
    /// The largest body of facts, after gunzip
    #[arg(long, env = "KLOG_MAX_BODY_BYTES", value_name = "N")]
    #[arg(default_value_t = Capacity::default().body_bytes)]
    max_body_bytes: u64,
    /// The most facts in one body
    #[arg(long, env = "KLOG_MAX_BATCH_FACTS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().batch_facts)]
    max_batch_facts: u64,
    /// The largest other JSON body
    #[arg(long, env = "KLOG_MAX_JSON_BYTES", value_name = "N")]
    #[arg(default_value_t = Capacity::default().json_bytes)]
    max_json_bytes: u64,
    /// The most writes in hand at once
    #[arg(long, env = "KLOG_MAX_WRITES", value_name = "N")]
    #[arg(default_value_t = Capacity::default().writes)]
    max_writes: usize,
    /// The most queries in hand at once
    #[arg(long, env = "KLOG_MAX_QUERIES", value_name = "N")]
    #[arg(default_value_t = Capacity::default().queries)]
    max_queries: usize,
    /// The most open subscriptions, exports and backups
    #[arg(long, env = "KLOG_MAX_STREAMS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().streams)]
    max_streams: usize,
    /// The most trainings, evaluations and tunings at once
    #[arg(long, env = "KLOG_MAX_JOBS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().jobs)]
    max_jobs: usize,
    /// The most domains
    #[arg(long, env = "KLOG_MAX_DOMAINS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().domains)]
    max_domains: usize,
    /// The newest versions that a task keeps beside its live one
    #[arg(long, env = "KLOG_MAX_MODELS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().models)]
    max_models: usize,
}

impl CapacityFlags {
    pub fn capacity(&self) -> Capacity {
        Capacity {
            body_bytes: self.max_body_bytes,
            batch_facts: self.max_batch_facts,
            json_bytes: self.max_json_bytes,
            writes: self.max_writes,
            queries: self.max_queries,
            streams: self.max_streams,
            jobs: self.max_jobs,
            domains: self.max_domains,
            models: self.max_models,
        }
    }
}
