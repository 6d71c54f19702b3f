//! Records in any order, packed in blocks, on their way into a multiset.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::Multiset;
use super::run::{is_at_most, push_counted, take_counted};

const BLOCK_BYTES: usize = 32 << 10;
const BLOCKS_IN_RANGE: usize = 64;
const MOST_RANGES: usize = 256;
/// Fewer keys than this are compared whole.
const FEW: usize = 4;
/// Records lie all over memory, and the processor fetches so many side by side.
const AT_ONCE: usize = 64;
/// The bytes of a key that one pass of the sort looks at.
const STRIDE: usize = 7;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unsorted {
    blocks: Vec<ByteBuf>,
    records: usize,
}

/// Where a record is, and the part of its key that is being sorted by.
#[derive(Clone, Copy)]
struct Item {
    word: u64,
    block: u32,
    offset: u32,
}

impl Unsorted {
    #[inline]
    pub fn push(&mut self, key: &[u8], count: i64) {
        // A length and a count take 20 bytes at most.
        if self.blocks.last().is_none_or(|last| last.len() + key.len() + 20 > BLOCK_BYTES) {
            let room = if self.blocks.is_empty() { 0 } else { BLOCK_BYTES };
            self.blocks.push(ByteBuf::with_capacity(room));
        }
        if let Some(last) = self.blocks.last_mut() {
            push_counted(last, key, count);
            self.records += 1;
        }
    }

    pub fn append(&mut self, mut other: Unsorted) {
        self.blocks.append(&mut other.blocks);
        self.records += other.records;
    }

    pub fn len(&self) -> usize {
        self.records
    }

    pub fn is_empty(&self) -> bool {
        self.records == 0
    }

    pub fn into_multiset(self) -> Multiset {
        Multiset::from_sorted(|push| self.for_each_sum(push))
    }

    /// Visits each key once, in order, with the sum of its counts.
    pub fn for_each_sum(self, mut visit: impl FnMut(&[u8], i64)) {
        match self.blocks.len() < 4 * BLOCKS_IN_RANGE {
            true => self.sum_up(&mut visit),
            false => self.into_ranges().into_iter().for_each(|range| range.sum_up(&mut visit)),
        }
    }

    /// Deals the records into ranges of keys. Each is sorted within the processor's cache, and
    /// freed before the next, so the records and what is made of them are never both held whole.
    fn into_ranges(self) -> Vec<Unsorted> {
        let first = |block: &ByteBuf| Some(take_counted(&mut &block[..])?.0.to_vec());
        let mut firsts: Vec<Vec<u8>> = self.blocks.iter().filter_map(first).collect();
        firsts.sort_unstable();
        let step = BLOCKS_IN_RANGE.max(firsts.len() / MOST_RANGES);
        let starts: Vec<Vec<u8>> = firsts.into_iter().step_by(step).skip(1).collect();
        let mut ranges = vec![Unsorted::default(); starts.len() + 1];
        for block in self.blocks {
            let mut rest = &block[..];
            while let Some((key, count)) = take_counted(&mut rest) {
                ranges[starts.partition_point(|start| is_at_most(start, key))].push(key, count);
            }
        }
        ranges
    }

    fn sum_up(&self, visit: &mut impl FnMut(&[u8], i64)) {
        let (mut pending, mut records) =
            (None::<(&[u8], i64)>, Vec::with_capacity(AT_ONCE.min(self.records)));
        for items in self.sorted().chunks(AT_ONCE) {
            records.extend(items.iter().map(|item| self.record(*item)));
            for (key, count) in records.drain(..) {
                match &mut pending {
                    Some((last, sum)) if *last == key => *sum += count,
                    _ => pending
                        .replace((key, count))
                        .into_iter()
                        .for_each(|(key, sum)| visit(key, sum)),
                }
            }
        }
        pending.into_iter().for_each(|(key, sum)| visit(key, sum));
    }

    #[inline]
    fn record(&self, item: Item) -> (&[u8], i64) {
        let mut bytes = &self.blocks[item.block as usize][item.offset as usize..];
        take_counted(&mut bytes).unwrap_or_default()
    }

    /// Keys have long prefixes in common, so they are sorted by a few bytes at a time, which lie in
    /// the items, and only those that tie are read further.
    fn sorted(&self) -> Vec<Item> {
        let mut items = Vec::with_capacity(self.records);
        for (bytes, block) in self.blocks.iter().zip(0..) {
            let (mut rest, mut offset) = (&bytes[..], 0);
            while take_counted(&mut rest).is_some() {
                items.push(Item { word: 0, block, offset });
                offset = (bytes.len() - rest.len()) as u32;
            }
        }
        // Ranges that are sorted by their words at some depth, and whose ties are yet to be broken.
        let mut pending = vec![(0..items.len(), 0)];
        self.sort_by_words(&mut items, 0);
        while let Some((range, depth)) = pending.last_mut() {
            let (start, rest, depth) = (range.start, &mut items[range.clone()], *depth + STRIDE);
            let Some(word) = rest.first().map(|first| first.word) else {
                pending.pop();
                continue;
            };
            let count = rest.iter().take_while(|item| item.word == word).count();
            let tied = &mut rest[..count];
            range.start += count;
            if count == 1 || usize::from(word as u8) <= STRIDE {
                continue;
            }
            if count < FEW {
                tied.sort_unstable_by_key(|item| &self.record(*item).0[depth..]);
            } else {
                self.sort_by_words(tied, depth);
                pending.push((start..start + count, depth));
            }
        }
        items
    }

    /// A word's last byte says how much of the key is left, so that a key sorts before longer ones.
    fn sort_by_words(&self, items: &mut [Item], depth: usize) {
        for item in items.iter_mut() {
            let rest = &self.record(*item).0[depth..];
            let mut word = rest.first_chunk().copied().unwrap_or_else(|| {
                let mut word = [0; 8];
                word[..rest.len()].copy_from_slice(rest);
                word
            });
            word[STRIDE] = rest.len().min(STRIDE + 1) as u8;
            item.word = u64::from_be_bytes(word);
        }
        items.sort_unstable_by_key(|item| item.word);
    }
}
