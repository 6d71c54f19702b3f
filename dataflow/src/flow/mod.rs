//! One running dataflow, from the outside: requests go in, and each worker replies to each.
//!
//! A request takes one step of the dataflow's time, and only one is under way at once. It enters
//! at worker 0, and its updates and its command reach the others through the dataflow.

mod arrange;
mod features;
mod guard;
mod listing;
mod message;
mod operators;
mod render;
mod sweep;
mod time;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use klog_lang::{Limits, Plan};

pub(crate) use message::{Chunk, Command, Failure, Reply, Request, RowsWanted, Trouble};
use worker::{Door, Workers};

use crate::Engine;

/// How soon a wait notices that it has been interrupted.
const PATIENCE: Duration = Duration::from_millis(20);

/// What every worker builds its dataflow from.
#[derive(Clone)]
pub(crate) struct Blueprint {
    pub plan: Arc<Plan>,
    pub limits: Limits,
    /// The first facts were accepted before, bit by bit, and may not be refused for their bulk.
    pub trusted: bool,
}

/// Dropping it stops the workers and frees their memory.
pub(crate) struct Flow {
    requests: Sender<Request>,
    replies: Receiver<Result<Reply, Failure>>,
    workers: Workers,
    peers: usize,
    steps: u32,
}

impl Flow {
    pub fn start(engine: &Engine, blueprint: Blueprint) -> Result<Flow, Failure> {
        let ((requests, inbox), (outbox, replies)) = (channel(), channel());
        let config = timely::CommunicationConfig::Process(engine.workers);
        let (builders, _) = config.try_build().map_err(Failure::Lost)?;
        let workers =
            Workers::spawn(builders, blueprint, Door { inbox: Some(inbox).into(), outbox })?;
        Ok(Flow { requests, replies, workers, peers: engine.workers, steps: 0 })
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
