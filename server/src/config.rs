//! What a server is started with.
//!
//! `Limits` bound what one program may do, and hold for the commands with no server too. `Capacity`
//! bounds how much work and how large a request the server accepts.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use klog_engine::{Cluster, ServiceConfig};
use klog_lang::Limits;

use crate::{ConnectionLimits, Tls, Tokens};

#[derive(Clone, Debug)]
pub struct Config {
    pub listen: SocketAddr,
    pub tls: Option<Tls>,
    pub connections: ConnectionLimits,
    /// Where the store lies. Without one, all is lost when the server stops.
    pub data_dir: Option<PathBuf>,
    /// Dataflow threads.
    pub workers: usize,
    /// The cluster whose process 0 this is, if any.
    pub cluster: Option<Cluster>,
    pub tokens: Tokens,
    /// Whether a server with no tokens may listen beyond loopback.
    pub allow_anonymous: bool,
    pub limits: Limits,
    pub capacity: Capacity,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            listen: (Ipv4Addr::LOCALHOST, 7341).into(),
            tls: None,
            connections: ConnectionLimits::default(),
            data_dir: None,
            workers: ServiceConfig::default().workers,
            cluster: None,
            tokens: Tokens::default(),
            allow_anonymous: false,
            limits: Limits::default(),
            capacity: Capacity::default(),
        }
    }
}

impl Config {
    pub(crate) fn service(&self) -> ServiceConfig {
        ServiceConfig {
            workers: self.workers,
            cluster: self.cluster.clone(),
            limits: Limits { task_bytes: self.capacity.task_bytes, ..self.limits },
            most_domains: self.capacity.domains,
            models_kept: self.capacity.models,
        }
    }
}

/// How much a server takes on. It refuses more at once, rather than queueing it.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    /// The size of a body of facts, after gunzip.
    pub body_bytes: u64,
    /// The facts in one body.
    pub batch_facts: u64,
    /// The size of any other JSON body.
    pub json_bytes: u64,
    /// Writes that are being read or are waiting for their commit.
    pub writes: usize,
    /// Other calls that wait for a domain.
    pub queries: usize,
    /// Open subscriptions, exports and backups.
    pub streams: usize,
    /// Trainings, evaluations and tunings in progress.
    pub jobs: usize,
    pub domains: usize,
    /// The newest versions that a task keeps beside its live one.
    pub models: usize,
    /// The memory of the process. By default it is three quarters of what the process may have.
    pub memory: Option<u64>,
    /// What one change may give one task in vectors, beyond 4 KiB for each case.
    pub task_bytes: u64,
    /// The time of a prediction, a what-if or another read.
    pub query_seconds: u64,
    /// The time of a job, a task, a program or a write.
    pub job_seconds: u64,
    /// The least time from one computing of the models' metrics to the next. Zero is never.
    pub monitor_seconds: u64,
}

impl Default for Capacity {
    fn default() -> Capacity {
        let service = ServiceConfig::default();
        Capacity {
            body_bytes: 512 << 20,
            batch_facts: 8_000_000,
            json_bytes: 8 << 20,
            writes: 256,
            queries: 256,
            streams: 128,
            jobs: 32,
            domains: service.most_domains,
            models: service.models_kept,
            memory: None,
            task_bytes: 1 << 30,
            query_seconds: 600,
            job_seconds: 6 * 3600,
            monitor_seconds: 300,
        }
    }
}
