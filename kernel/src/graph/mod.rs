//! The graph of every interpretation, at every tick at once, for every frame.
//!
//! The vertices are atoms: links, which are the atoms of relationships, and versions, which are
//! those of entity sets. A link is joined to entities, and at any tick an entity stands for its one
//! version there. The graph holds only when each atom is *stated*, under each entity that it names.
//! Whether a link's entities exist is worked out on reading, since that can differ between frames.
//!
//! Entities have no numbers, and are asked for by key, one at a time. So the shards are built side
//! by side, and nothing relies on all of them being at hand.

mod frame_graph;
mod layer;
mod records;
mod region;
mod timeline;

use std::sync::Arc;

use klog_facts::Multiset;
use klog_lang::Row;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) use frame_graph::{FrameGraph, Link, entity_key, entity_of};
pub(crate) use layer::fits;
pub use layer::{Layer, LayerId, RecordWriter};
pub(crate) use records::{Records, Slot};
pub(crate) use region::{AtomId, EntityId, Region};
pub(crate) use timeline::{Period, Timeline};

/// Immutable, and cheap to clone. The changes to a graph are a graph too, with negative counts.
#[derive(Clone, Debug)]
pub struct Graph {
    shards: Arc<[Multiset]>,
}

#[inline]
fn shard_of(owner: &[u8], shards: usize) -> usize {
    if shards == 1 { 0 } else { (xxh3_64(owner) % shards as u64) as usize }
}

impl Graph {
    /// Each shard must hold the records that a [`RecordWriter`] gave for it. There is at least one.
    pub fn new(shards: impl IntoIterator<Item = Multiset>) -> Graph {
        Graph { shards: shards.into_iter().collect() }
    }

    pub fn empty(shards: usize) -> Graph {
        Graph::new(vec![Multiset::default(); shards])
    }

    pub fn shards(&self) -> &[Multiset] {
        &self.shards
    }

    /// The graph without the other layers. It is written anew.
    #[must_use]
    pub fn with_layers(&self, is_kept: impl Fn(LayerId) -> bool) -> Graph {
        Graph::new(self.shards.iter().map(|shard| {
            Multiset::from_sorted(|push| {
                shard.for_each(&[], |key, count| {
                    if is_kept(records::layer_of(key)) {
                        push(key, count);
                    }
                });
            })
        }))
    }

    #[inline]
    fn shard(&self, owner: &Row) -> &Multiset {
        &self.shards[shard_of(owner.as_bytes(), self.shards.len())]
    }

    pub(crate) fn has(&self, interpretation: &Row) -> bool {
        let prefix = interpretation.as_bytes();
        self.shards.iter().any(|shard| shard.from(prefix).within(prefix).is_some())
    }

    /// About how many links an entity has had, in all layers.
    pub(crate) fn size_of(&self, entity: &Row) -> usize {
        self.shard(entity).len_within(entity.as_bytes()) as usize
    }
}
