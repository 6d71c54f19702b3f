//! Work on threads of its own, so that no write's parallel part waits behind it in a pool.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The results of some items, in order. Each thread makes a state with `start`, and takes a batch of
/// so many items at a time. A single batch stays on the caller's thread.
pub fn in_parallel<Item: Sync, State, Out: Send>(
    items: &[Item],
    batch: usize,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, &Item) -> Out + Sync,
) -> Vec<Out> {
    if items.len() <= batch {
        let mut state = start();
        return items.iter().map(|item| work(&mut state, item)).collect();
    }
    let (batches, next) = (Vec::from_iter(items.chunks(batch)), AtomicUsize::new(0));
    let run = || {
        let (mut state, mut done) = (start(), Vec::new());
        loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            let Some(batch) = batches.get(at) else { return done };
            done.push((at, Vec::from_iter(batch.iter().map(|item| work(&mut state, item)))));
        }
    };
    let threads = batches.len().min(std::thread::available_parallelism().map_or(1, usize::from));
    let mut done = std::thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map(|_| scope.spawn(run)).collect();
        let mut done = run();
        for thread in others {
            done.extend(thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(at, _)| *at);
    done.into_iter().flat_map(|(_, results)| results).collect()
}
