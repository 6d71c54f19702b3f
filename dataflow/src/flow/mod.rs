//! One running dataflow, from the outside: requests go in, and each worker replies to each.
//!
//! A request takes one step of the dataflow's time, and only one is under way at once. It enters
//! at worker 0, and its updates and its command reach the others through the dataflow.

mod aggregate;
mod arrange;
mod batcher;
mod blueprint;
mod features;
mod guard;
mod listing;
mod message;
mod operators;
mod reducer;
mod render;
mod sweep;
mod tally;
mod time;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use timely::CommunicationConfig;

pub(crate) use blueprint::{Blueprint, Coverage, Order};
pub(crate) use message::{Chunk, Command, Failure, Outbox, Reply, Request, RowsWanted, Trouble};
pub(crate) use worker::Workers;

use crate::Engine;
use crate::cluster::Mesh;

/// How soon a wait notices that it has been interrupted.
const PATIENCE: Duration = Duration::from_millis(20);

/// Dropping it stops the workers, in every process, and frees their memory.
pub(crate) struct Flow {
    requests: Sender<Request>,
    replies: Receiver<Result<Reply, Failure>>,
    /// Stands before `workers`, to be dropped first.
    _mesh: Option<Mesh>,
    workers: Workers,
    /// The workers of all processes.
    peers: usize,
    steps: u32,
}

impl Flow {
    pub fn start(engine: &Engine, blueprint: Blueprint) -> Result<Flow, Failure> {
        let ((requests, inbox), (outbox, replies)) = (channel(), channel());
        let leader = engine.leader.as_ref();
        let mesh = leader.map(|it| it.summon(&blueprint.order(), outbox.clone())).transpose()?;
        let allocators = match &mesh {
            Some(mesh) => mesh.allocators()?,
            None => {
                CommunicationConfig::Process(engine.workers).try_build().map_err(Failure::Lost)?
            }
        };
        let peers = engine.workers * blueprint.processes;
        let workers = Workers::spawn(allocators, blueprint, Some(inbox), outbox)?;
        Ok(Flow { requests, replies, _mesh: mesh, workers, peers, steps: 0 })
    }

    /// Why the flow has ended, if it has since the last request's replies.
    pub fn failure(&self) -> Option<Failure> {
        self.replies.try_recv().ok()?.err()
    }

    pub fn peers(&self) -> usize {
        self.peers
    }

    pub fn rows_made(&self) -> u64 {
        self.workers.rows_made()
    }

    /// Whether the dataflow's clock is about to run out, so that it should be built anew.
    pub fn is_worn(&self) -> bool {
        self.steps > u32::MAX / 2
    }

    /// Starts a request. Its replies must be awaited before the next.
    pub fn send(&mut self, request: Request) {
        self.steps += 1;
        // If worker 0 is gone, it has left the reason among the replies.
        self.requests.send(request).ok();
        self.workers.wake(1);
    }

    /// Each worker's reply to the last request. After a failure the flow is of no more use.
    pub fn wait(&mut self, interrupt: &AtomicBool) -> Result<Vec<Reply>, Failure> {
        let mut replies = Vec::with_capacity(self.peers);
        while replies.len() < self.peers {
            match self.replies.recv_timeout(PATIENCE) {
                Ok(reply) => replies.push(reply?),
                Err(RecvTimeoutError::Timeout) if !interrupt.load(Ordering::Relaxed) => {}
                Err(RecvTimeoutError::Timeout) => return Err(Failure::Stopped),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::Lost("the workers have stopped".into()));
                }
            }
        }
        Ok(replies)
    }
}
