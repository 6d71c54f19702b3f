//! The threads of one flow in this process.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use timely::WorkerConfig;
use timely::communication::{Allocator, AllocatorBuilder, WorkerGuards, initialize_from};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::core::UnorderedInput;
use timely::worker::Worker;

use super::guard::Meters;
use super::time::Time;
use super::{Blueprint, Failure, Outbox, Reply, Request, render};

/// Worker 0 lets the dataflow take in so many chunks at a time, so that they do not pile up.
const CHUNKS_PER_STEP: usize = 16;

/// The way in and out. Only worker 0 has requests and replies; any worker can report a failure.
struct Door {
    inbox: Mutex<Option<Receiver<Request>>>,
    outbox: Outbox,
}

/// Dropping them stops them.
pub(crate) struct Workers {
    /// Taken only to be joined.
    threads: Option<WorkerGuards<()>>,
    meters: Arc<Meters>,
}

impl Workers {
    pub fn spawn(
        (builders, network): (Vec<AllocatorBuilder>, Box<dyn Any + Send>),
        blueprint: Blueprint,
        inbox: Option<Receiver<Request>>,
        outbox: Outbox,
    ) -> Result<Workers, Failure> {
        let (meters, door) = (Arc::<Meters>::default(), Door { inbox: inbox.into(), outbox });
        let shared = meters.clone();
        let live = move |allocator| live(allocator, &blueprint, &shared, &door);
        let threads = initialize_from(builders, network, live).map_err(Failure::Lost)?;
        Ok(Workers { threads: Some(threads), meters })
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

fn live(allocator: Allocator, blueprint: &Blueprint, meters: &Arc<Meters>, door: &Door) {
    // The worker is dropped outside the unwinding, where a second panic would end the process.
    // Without a clock it would never park.
    let mut worker = Worker::new(WorkerConfig::default(), allocator, Some(Instant::now()));
    let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut worker, blueprint, meters, door)));
    // Only the first failure is a cause.
    if let Err(payload) = outcome
        && !meters.stop.swap(true, Relaxed)
    {
        door.outbox.send(Err(failure(payload))).ok();
    }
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

fn work(worker: &mut Worker, blueprint: &Blueprint, meters: &Arc<Meters>, door: &Door) {
    let outbox = door.outbox.clone();
    let (mut chunks, mut commands) = worker.dataflow::<Time, _, _>(|scope| {
        let (chunks, chunk_stream) = scope.new_unordered_input::<CapacityContainerBuilder<_>>();
        let (commands, command_stream) = scope.new_unordered_input::<CapacityContainerBuilder<_>>();
        let replies = render::render(chunk_stream, command_stream, blueprint, meters);
        replies.sink(Exchange::new(|_: &Reply| 0), "Replies", move |(input, _)| {
            input.for_each(|_, replies| {
                replies.drain(..).for_each(|reply| drop(outbox.send(Ok(reply))))
            });
        });
        (chunks, commands)
    });
    let stopped = || meters.stop.load(Relaxed);
    let inbox = (worker.index() == 0).then(|| door.inbox.lock().ok()?.take()).flatten();
    let Some(inbox) = inbox else {
        drop((chunks, commands));
        return worker.step_or_park_while(None, || !stopped());
    };
    let mut lane = 0;
    while !stopped() {
        if let Ok(request) = inbox.try_recv() {
            for (sent, chunk) in request.chunks.into_iter().enumerate() {
                lane = (lane + 1) % worker.peers();
                chunks.0.activate().session(&chunks.1).give((lane, chunk));
                if sent % CHUNKS_PER_STEP == CHUNKS_PER_STEP - 1 {
                    worker.step();
                }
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
