//! Rows on their way into the graph and the listing.
//!
//! Whichever worker has a row packs its records. Each worker then sorts those of its own shard, and
//! adds them once their step is complete. Every process gets the whole graph, and process 0 the
//! listing.

use std::sync::Arc;

use klog_facts::Unsorted;
use klog_kernel::{Layer, RecordWriter};
use klog_lang::{NodeId, Row, Tick};
use serde::{Deserialize, Serialize};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Operator;

use super::arrange::{Change, Rows};
use super::shards::Shards;
use super::time::Time;
use crate::listing::{self, Kind};

/// Records for one worker.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Parcel {
    worker: usize,
    graph: Unsorted,
    listing: Unsorted,
}

pub(super) type Parcels<'s> = Stream<'s, Time, Vec<Parcel>>;

/// Carries nothing. Once its frontier has passed a step, every shard has all of that step.
pub(super) type Stored<'s> = Stream<'s, Time, Vec<()>>;

/// Adds the records of some changes.
type Add = Box<dyn FnMut(&mut Packer, &[Change])>;

pub(super) struct Packer {
    writer: RecordWriter,
    /// By shard. It is empty between uses, since there is a packer for each relation.
    parcels: Vec<Parcel>,
    shards: usize,
    processes: usize,
    key: Vec<u8>,
}

impl Packer {
    pub fn new(shards: usize, processes: usize) -> Packer {
        Packer {
            writer: RecordWriter::new(shards),
            parcels: Vec::new(),
            shards,
            processes,
            key: Vec::new(),
        }
    }

    #[inline]
    pub fn add_to_layer(&mut self, layer: &Layer, row: &Row, tick: Tick, diff: i64) {
        self.parcels.resize_with(self.shards, Parcel::default);
        self.writer.write(layer, row, tick, |shard, key| self.parcels[shard].graph.push(key, diff));
    }

    /// Lists changes of a node's rows or errors, and gives their sum.
    pub fn list(&mut self, kind: Kind, node: NodeId, changes: &[Change]) -> i64 {
        self.parcels.resize_with(self.shards, Parcel::default);
        let listing = &mut self.parcels[listing::shard_of(node, self.shards)].listing;
        for (row, time, diff) in changes {
            listing::write_key(&mut self.key, listing::prefix(kind, node), row, time.tick);
            listing.push(&self.key, *diff);
        }
        let sum = changes.iter().map(|change| change.2).sum();
        if let Kind::Row = kind {
            listing.push(&listing::prefix(Kind::Count, node), sum);
        }
        sum
    }

    /// The parcels of all that was added since the last call.
    pub fn finish(&mut self) -> Vec<Parcel> {
        let mut parcels = Vec::new();
        for (shard, parcel) in std::mem::take(&mut self.parcels).into_iter().enumerate() {
            for process in (1..self.processes).filter(|_| !parcel.graph.is_empty()) {
                let (worker, graph) = (process * self.shards + shard, parcel.graph.clone());
                parcels.push(Parcel { worker, graph, listing: Unsorted::default() });
            }
            if !parcel.graph.is_empty() || !parcel.listing.is_empty() {
                parcels.push(Parcel { worker: shard, ..parcel });
            }
        }
        parcels
    }
}

/// Packs a node's rows. The changes of all rounds of a recursion add up in the records.
pub(super) fn pack<'s>(rows: Rows<'s>, mut packer: Packer, mut add: Add) -> Parcels<'s> {
    rows.unary::<CapacityContainerBuilder<Vec<Parcel>>, _, _, _>(Pipeline, "Pack", |_, _| {
        move |input, output| {
            input.for_each_stamp(|stamp, batches| {
                batches.for_each(|changes| add(&mut packer, changes));
                output.session(&stamp).give_container(&mut packer.finish());
            });
        }
    })
}

/// Adds each step's parcels to this worker's shard.
pub(super) fn store(parcels: Parcels<'_>, shards: Arc<Shards>) -> Stored<'_> {
    let shard = parcels.scope().index() % shards.count();
    let by_worker = Exchange::new(|parcel: &Parcel| parcel.worker as u64);
    parcels.unary_frontier::<CapacityContainerBuilder<Vec<()>>, _, _, _>(
        by_worker,
        "Store",
        |_, _| {
            let (mut all, mut held) = (Parcel::default(), None);
            move |(input, frontier), _| {
                input.for_each(|stamp, parcels| {
                    held.get_or_insert_with(|| stamp.retain_stamp(0));
                    for parcel in parcels.drain(..) {
                        all.graph.append(parcel.graph);
                        all.listing.append(parcel.listing);
                    }
                });
                let step =
                    held.iter().flat_map(|held| held.iter()).map(|held| held.time().step).min();
                if step.is_some_and(|step| frontier.frontier().iter().all(|time| time.step > step))
                {
                    let Parcel { graph, listing, .. } = std::mem::take(&mut all);
                    shards.add(shard, graph.into_multiset(), &listing.into_multiset());
                    held = None;
                }
            }
        },
    )
}
