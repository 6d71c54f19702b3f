//! The rows of the derived relations and the errors of rules, at every tick, for readers.
//!
//! A record's key starts with its kind and a node of the plan. A row's goes on with the row, a zero
//! byte and a tick, and counts the change at that tick. An error is a row too: the rule's index,
//! the interpretation and the message.

use std::collections::BTreeMap;

use klog_facts::Multiset;
use klog_lang::{Cell, NodeId, Row, Tick};

/// In shards, which process 0's workers fill side by side. Immutable, and cheap to clone.
#[derive(Clone, Debug)]
pub(crate) struct Listing(pub Vec<Multiset>);

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Row,
    /// One record, which counts a node's rows over all facts.
    Count,
    Trouble,
}

pub(crate) fn shard_of(node: NodeId, shards: usize) -> usize {
    node % shards
}

pub(crate) fn prefix(kind: Kind, node: NodeId) -> [u8; 5] {
    let [a, b, c, d] = (node as u32).to_be_bytes();
    [kind as u8, a, b, c, d]
}

/// Writes the key of a row's change in place of `key`.
#[inline]
pub(crate) fn write_key(key: &mut Vec<u8>, prefix: [u8; 5], row: &Row, tick: Tick) {
    key.clear();
    key.extend(prefix);
    key.extend_from_slice(row.as_bytes());
    key.push(0);
    key.extend(tick.0.to_be_bytes());
}

fn read_key(rest: &[u8]) -> (&[u8], Tick) {
    let (row, tick) = Cell::split(rest, usize::MAX);
    (row, Tick(u64::from_be_bytes(tick.last_chunk().copied().unwrap_or_default())))
}

impl Listing {
    fn shard(&self, node: NodeId) -> &Multiset {
        &self.0[shard_of(node, self.0.len())]
    }

    pub fn count(&self, node: NodeId) -> u64 {
        self.shard(node).count(&prefix(Kind::Count, node)).max(0) as u64
    }

    /// A node's rows at `tick` that start with `within`, in order from just past `after`.
    pub fn rows<'a>(
        &'a self,
        node: NodeId,
        tick: Tick,
        within: &Row,
        after: Option<&'a Row>,
    ) -> impl Iterator<Item = Row> + 'a {
        let head = prefix(Kind::Row, node);
        let start = after.map_or(within, |after| after.max(within));
        let mut cursor = self.shard(node).from(&[&head[..], start.as_bytes()].concat());
        let within = [&head[..], within.as_bytes()].concat();
        let counted = std::iter::from_fn(move || {
            cursor.within(&within)?;
            let (row, mut count) = (Row::from_encoded(read_key(cursor.within(&head)?.0).0), 0);
            while let Some((rest, diff)) = cursor.within(&head)
                && let (same, from) = read_key(rest)
                && same == row.as_bytes()
            {
                count += if from <= tick { diff } else { 0 };
                cursor.step();
            }
            Some((row, count))
        });
        counted.filter(move |(row, count)| *count > 0 && Some(row) != after).map(|(row, _)| row)
    }

    /// The errors at these nodes, in order, each with how often it is raised. An error counts if it
    /// is in any as-of world, since each of them may be some case's.
    pub fn troubles(
        &self,
        is_counted: impl Fn(NodeId) -> bool,
    ) -> impl Iterator<Item = (Row, u64)> {
        let mut changes = BTreeMap::<Row, BTreeMap<Tick, i64>>::new();
        for shard in &self.0 {
            shard.for_each(&[Kind::Trouble as u8], |rest, diff| {
                let Some((node, rest)) = rest.split_first_chunk() else { return };
                if is_counted(u32::from_be_bytes(*node) as NodeId) {
                    let (row, tick) = read_key(rest);
                    *changes.entry(Row::from_encoded(row)).or_default().entry(tick).or_default() +=
                        diff;
                }
            });
        }
        changes.into_iter().filter_map(|(row, changes)| {
            let counts = changes.into_values().scan(0, |count, diff| {
                *count += diff;
                Some(*count)
            });
            counts.max().filter(|&most| most > 0).map(|most| (row, most as u64))
        })
    }
}
