//! A server's place in a cluster.

use std::time::Duration;

use clap::{Args, value_parser};
use klog_engine::Cluster;

use crate::failure::{Failure, Result};

/// With the most workers in each, their numbers still fit 16 bits.
const MOST_PROCESSES: usize = 128;

#[derive(Args)]
#[command(next_help_heading = "Cluster")]
pub struct ClusterFlags {
    /// Every process of a cluster, in order. These ports have no authentication: keep them private
    #[arg(long, env = "KLOG_PEERS", value_name = "HOST:PORT,...", value_delimiter = ',')]
    #[arg(value_parser = entry, requires = "process")]
    peers: Vec<String>,
    /// This process's place in --peers. Process 0 has HTTP and the store, and the others only compute
    #[arg(long, env = "KLOG_PROCESS", value_name = "N", requires = "peers")]
    process: Option<usize>,
    /// How long a process may be silent before it counts as lost
    #[arg(long, env = "KLOG_PEER_TIMEOUT", value_name = "SECONDS", default_value_t = 10)]
    #[arg(value_parser = value_parser!(u32).range(1..=3600))]
    peer_timeout: u32,
}

/// The name is looked up only when it is needed, since its machine may not have started yet.
fn entry(text: &str) -> std::result::Result<String, &'static str> {
    let is_host = |host: &str| !host.is_empty() && !host.contains(['/', ' ']);
    match text.trim().rsplit_once(':') {
        Some((host, port)) if is_host(host) && port.parse().is_ok_and(|port: u16| port > 0) => {
            Ok(text.trim().into())
        }
        _ => Err("write HOST:PORT, such as 10.0.0.2:7342"),
    }
}

impl ClusterFlags {
    /// The cluster that these flags describe, unless the server is on its own.
    pub fn cluster(&self, workers: usize) -> Result<Option<Cluster>> {
        let ClusterFlags { ref peers, process, peer_timeout } = *self;
        let (Some(process), count) = (process, peers.len()) else { return Ok(None) };
        let twice = (1..count).find(|&at| peers[..at].contains(&peers[at]));
        let mistake = match twice {
            Some(at) => format!("--peers lists {} twice", peers[at]),
            None if count > MOST_PROCESSES => {
                format!("--peers lists {count} processes, and the most is {MOST_PROCESSES}")
            }
            None if process >= count => {
                format!("--process is {process}, but --peers lists {count}, and they count from 0")
            }
            None => {
                let timeout = Duration::from_secs(peer_timeout.into());
                return Ok((count > 1).then_some(Cluster {
                    addresses: peers.clone(),
                    process,
                    workers,
                    timeout,
                }));
            }
        };
        Err(Failure::Usage(mistake))
    }
}
