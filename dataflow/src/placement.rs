//! Where dataflows run.

use std::io;
use std::sync::Arc;

use crate::Cluster;
use crate::cluster::Leader;

/// The workers that each domain gets.
#[derive(Clone, Debug)]
pub struct Placement {
    /// In each process.
    pub(crate) workers: usize,
    pub(crate) leader: Option<Arc<Leader>>,
}

impl Placement {
    /// So many threads of this process.
    pub fn local(workers: usize) -> Placement {
        Placement { workers: workers.max(1), leader: None }
    }

    /// The threads of every process of a cluster, for its process 0. The others may come later.
    pub fn cluster(cluster: Cluster) -> io::Result<Placement> {
        Ok(Placement { workers: cluster.workers, leader: Some(Leader::start(cluster)?.into()) })
    }

    /// Why no dataflow can run now, if a peer is missing.
    pub fn outage(&self) -> Option<String> {
        self.leader.as_ref()?.outage()
    }

    pub(crate) fn processes(&self) -> usize {
        self.leader.as_ref().map_or(1, |leader| leader.cluster.addresses.len())
    }
}
