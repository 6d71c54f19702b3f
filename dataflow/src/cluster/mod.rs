//! Timely's cluster mode, with what it leaves out: finding peers, and outliving them.
//!
//! Process 0 is the [`Leader`]. For each flow it sends every [`Peer`] an order, from which they
//! build the same dataflow, and each pair of processes gets a [`link`] for that flow alone. So a
//! flow that fails ends on all of them, and takes nothing else with it. One more link to each peer
//! carries nothing, and tells whether it is there.

mod greeting;
mod leader;
mod link;
mod mesh;
mod peer;

use std::time::Duration;

pub(crate) use leader::Leader;
pub(crate) use mesh::Mesh;
pub use peer::Peer;

/// One process's place in a cluster.
#[derive(Clone, Debug)]
pub struct Cluster {
    /// Each process's `HOST:PORT`.
    pub addresses: Vec<String>,
    /// An index into `addresses`.
    pub process: usize,
    /// Threads for each flow, the same in every process.
    pub workers: usize,
    /// After so long a silence, a process counts as lost. That of process 0 holds for all links.
    pub timeout: Duration,
}

impl Cluster {
    /// How messages name a process.
    fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.addresses.get(process).map_or("", String::as_str))
    }
}
