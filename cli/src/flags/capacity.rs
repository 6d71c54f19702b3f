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
    /// The most memory, such as 8G [default: three quarters of the control group's or the machine's]
    #[arg(long, env = "KLOG_MAX_MEMORY", value_name = "BYTES", value_parser = bytes)]
    max_memory: Option<u64>,
    /// The most bytes of vectors that one change gives one task, beyond 4 KiB for each case
    #[arg(long, env = "KLOG_MAX_TASK_BYTES", value_name = "BYTES", value_parser = bytes)]
    #[arg(default_value_t = Capacity::default().task_bytes)]
    max_task_bytes: u64,
    /// The longest prediction, what-if or other read
    #[arg(long, env = "KLOG_MAX_QUERY_SECONDS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().query_seconds)]
    max_query_seconds: u64,
    /// The longest job, write, or putting of a task or a program
    #[arg(long, env = "KLOG_MAX_JOB_SECONDS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().job_seconds)]
    max_job_seconds: u64,
    /// How often a scrape has the live models' scores and drift computed anew; 0 for never
    #[arg(long, env = "KLOG_MONITOR_SECONDS", value_name = "N")]
    #[arg(default_value_t = Capacity::default().monitor_seconds)]
    monitor_seconds: u64,
}

/// Reads `1000000`, `512M`, `1.5GB` or `2GiB`. Every unit is a power of 1,024.
fn bytes(text: &str) -> Result<u64, String> {
    let lowercase = text.to_lowercase();
    let (number, unit) =
        lowercase.split_at(lowercase.find(char::is_alphabetic).unwrap_or(lowercase.len()));
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|own| *own == unit.trim_end_matches('b').trim_end_matches('i'));
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024_f64.powi(power as i32));
    bytes
        .filter(|bytes| *bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "write a size such as 512M or 8G".into())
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
            memory: self.max_memory,
            task_bytes: self.max_task_bytes,
            query_seconds: self.max_query_seconds,
            job_seconds: self.max_job_seconds,
            monitor_seconds: self.monitor_seconds,
        }
    }
}
