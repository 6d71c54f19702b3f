//! What the workers of one process share: its one graph, and the listing.
//!
//! In a step, each worker first changes its own shard, and once all have, each reads the whole. The
//! dataflow's frontiers keep those two apart. The lock is held only to clone or to swap.

use std::sync::{Mutex, MutexGuard, PoisonError};

use klog_facts::Multiset;
use klog_kernel::{Graph, Hubs};

use crate::listing::Listing;

pub(crate) struct Shards {
    count: usize,
    state: Mutex<State>,
}

struct State {
    graph: Vec<Multiset>,
    /// What the step in progress has added to the graph.
    changes: Vec<Multiset>,
    /// The same for the last whole step, until they are taken.
    last_changes: Vec<Multiset>,
    listing: Vec<Multiset>,
    /// How many workers have reviewed their cases in this step, and those cases by frame.
    reviewed: usize,
    cases: Vec<u64>,
    /// By frame, the first worker's.
    hubs: Vec<Hubs>,
}

impl Shards {
    /// There is a worker for each of the graph's shards.
    pub(super) fn new(graph: &Graph, frames: usize) -> Shards {
        let none = vec![Multiset::default(); graph.shards().len()];
        let state = State {
            graph: graph.shards().into(),
            changes: none.clone(),
            last_changes: none.clone(),
            listing: none,
            reviewed: 0,
            cases: vec![0; frames],
            hubs: vec![Hubs::default(); frames],
        };
        Shards { count: graph.shards().len(), state: Mutex::new(state) }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&self, shard: usize, changes: Multiset, listed: &Multiset) {
        let (graph, listing) = {
            let state = self.state();
            (state.graph[shard].clone(), state.listing[shard].clone())
        };
        let (graph, listing) = (graph.plus(&changes), listing.plus(listed));
        let mut state = self.state();
        (state.graph[shard], state.changes[shard], state.listing[shard]) =
            (graph, changes, listing);
    }

    /// The graph, and what this step has added to it.
    pub(super) fn graphs(&self) -> [Graph; 2] {
        let state = self.state();
        [&state.graph, &state.changes].map(|shards| Graph::new(shards.iter().cloned()))
    }

    /// Takes one worker's numbers of cases, by frame. The last to call is given the largest sum,
    /// with its frame.
    pub(super) fn reviewed(
        &self,
        counts: impl Iterator<Item = (usize, u64)>,
    ) -> Option<(u64, usize)> {
        let mut state = self.state();
        counts.for_each(|(frame, count)| state.cases[frame] += count);
        state.reviewed = (state.reviewed + 1) % self.count;
        (state.reviewed == 0).then(|| {
            state.last_changes = std::mem::replace(&mut state.changes, self.none());
            state.cases.iter_mut().map(std::mem::take).zip(0..).max().unwrap_or_default()
        })
    }

    fn none(&self) -> Vec<Multiset> {
        vec![Multiset::default(); self.count]
    }

    /// What the last step added to the graph, once every worker has replied.
    pub fn take_changes(&self) -> Graph {
        Graph::new(std::mem::replace(&mut self.state().last_changes, self.none()))
    }

    pub(super) fn share_hubs(&self, frame: usize, hubs: Hubs) {
        self.state().hubs[frame] = hubs;
    }

    /// All that readers need, once every worker has replied.
    pub fn results(&self) -> (Graph, Listing, Vec<Hubs>) {
        let state = self.state();
        (
            Graph::new(state.graph.iter().cloned()),
            Listing(state.listing.clone()),
            state.hubs.clone(),
        )
    }
}
