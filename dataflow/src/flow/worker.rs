//! The threads of one flow in this process.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use klog_kernel::Graph;
use timely::WorkerConfig;
use timely::communication::{Allocator, AllocatorBuilder, WorkerGuards, initialize_from};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::core::UnorderedInput;
use timely::worker::Worker;

use super::guard::{Meters, fail};
use super::input::PortUse;
use super::shards::Shards;
use super::time::Time;
use super::{Blueprint, Failure, Outbox, Reply, Request, render};

/// Worker 0 lets the dataflow take in so many chunks at a time, so that they do not pile up.
const CHUNKS_PER_STEP: usize = 16;

/// What the threads have in common. Only worker 0 has requests and replies, but any worker can
/// report a failure.
struct Common {
    blueprint: Blueprint,
    meters: Arc<Meters>,
    shards: Arc<Shards>,
    inbox: Mutex<Option<Receiver<Request>>>,
    outbox: Outbox,
}

/// Dropping them stops them.
pub(crate) struct Workers {
    /// Taken only to be joined.
    threads: Option<WorkerGuards<()>>,
    meters: Arc<Meters>,
    shards: Arc<Shards>,
}

impl Workers {
    /// They start from `graph`, which has a shard for each of them.
    pub fn spawn(
        (builders, network): (Vec<AllocatorBuilder>, Box<dyn Any + Send>),
        blueprint: Blueprint,
        graph: Graph,
        inbox: Option<Receiver<Request>>,
        outbox: Outbox,
    ) -> Result<Workers, Failure> {
        let meters = Arc::new(Meters::new(&blueprint.plan));
        let shards = Arc::new(Shards::new(&graph, blueprint.plan.frames.len()));
        let common = Common {
            blueprint,
            meters: meters.clone(),
            shards: shards.clone(),
            inbox: inbox.into(),
            outbox,
        };
        let live = move |allocator| live(allocator, &common);
        let threads = initialize_from(builders, network, live).map_err(Failure::Lost)?;
        Ok(Workers { threads: Some(threads), meters, shards })
    }

    pub fn shards(&self) -> &Shards {
        &self.shards
    }

    pub fn rows_made(&self) -> u64 {
        self.meters.made_before.load(Relaxed).unsigned_abs()
    }

    /// Wakes the first `count` workers.
    pub fn wake(&self, count: usize) {
        let threads = self.threads.iter().flat_map(|threads| threads.guards());
        threads.take(count).for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.meters.stop.store(true, Relaxed);
        self.wake(usize::MAX);
        self.threads.take().map(WorkerGuards::join);
    }
}

fn live(allocator: Allocator, common: &Common) {
    // The worker is dropped outside the unwinding, where a second panic would end the process.
    // Without a clock it would never park.
    let mut worker = Worker::new(WorkerConfig::default(), allocator, Some(Instant::now()));
    let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut worker, common)));
    // Only the first failure is a cause.
    if let Err(payload) = outcome
        && !common.meters.stop.swap(true, Relaxed)
    {
        common.outbox.send(Err(failure(payload))).ok();
    }
}

/// The worker that takes a request's chunk with this number. Worker 0 takes the first few, which
/// spares a small request a wait for other threads. It has to make them all, so then it takes half
/// as many as each of the others.
fn lane(chunk: usize, peers: usize) -> usize {
    if chunk < CHUNKS_PER_STEP { 0 } else { (chunk % (2 * peers - 1)).div_ceil(2) }
}

fn failure(payload: Box<dyn Any + Send>) -> Failure {
    payload.downcast::<Failure>().map_or_else(
        |panic| {
            let text = panic.downcast_ref::<&str>().copied();
            let text = text.or(panic.downcast_ref::<String>().map(String::as_str));
            Failure::Lost(format!("a worker failed: {}", text.unwrap_or("no reason given")))
        },
        |failure| *failure,
    )
}

fn work(worker: &mut Worker, Common { blueprint, meters, shards, inbox, outbox }: &Common) {
    let outbox = outbox.clone();
    let (mut chunks, mut commands) = worker.dataflow::<Time, _, _>(|scope| {
        let (chunks, chunk_stream) = scope.new_unordered_input::<CapacityContainerBuilder<_>>();
        let (commands, command_stream) = scope.new_unordered_input::<CapacityContainerBuilder<_>>();
        let replies = render::render(chunk_stream, command_stream, blueprint, meters, shards);
        replies.sink(Exchange::new(|_: &Reply| 0), "Replies", move |(input, _)| {
            input.for_each(|_, replies| {
                replies.drain(..).for_each(|reply| drop(outbox.send(Ok(reply))))
            });
        });
        (chunks, commands)
    });
    let stopped = || meters.stop.load(Relaxed);
    let inbox = (worker.index() == 0).then(|| inbox.lock().ok()?.take()).flatten();
    let Some(inbox) = inbox else {
        drop((chunks, commands));
        return worker.step_or_park_while(None, || !stopped());
    };
    let (uses, peers, tickets) = (PortUse::of_each(blueprint), worker.peers(), Arc::new(()));
    while !stopped() {
        if let Ok(request) = inbox.try_recv() {
            let (is_first, mut sent) = (commands.1.time().step == 0, 0);
            let ports = blueprint.plan.ports.iter().enumerate();
            for (index, port) in ports.filter(|(index, _)| !is_first || uses[*index].needs_all()) {
                let Some(delta) = &request.delta else { break };
                delta.feed(index, port, |mut chunk| {
                    sent += 1;
                    // While the others lag, this worker does their share, so that no queue grows.
                    let is_queued = Arc::strong_count(&tickets) > 2 * CHUNKS_PER_STEP * peers;
                    let lane = if is_queued { 0 } else { lane(sent, peers) };
                    chunk.ticket = tickets.clone();
                    chunks.0.activate().session(&chunks.1).give((lane, chunk));
                    if sent % CHUNKS_PER_STEP == 0 {
                        worker.step();
                        if stopped() {
                            fail(Failure::Stopped);
                        }
                    }
                });
            }
            let copies = (0..worker.peers()).map(|lane| (lane, request.command.clone()));
            commands.0.activate().session(&commands.1).give_iterator(copies);
            let next = Time::of_step(commands.1.time().step + 1);
            chunks.1.downgrade(&next);
            commands.1.downgrade(&next);
        }
        worker.step_or_park(None);
    }
}
