//! Counted keys in order of time, as a value that never changes.
//!
//! Entries lie in shared chunks, so an edit writes only the chunks that it falls into.

use std::sync::Arc;

use klog_lang::Tick;

/// A chunk that outgrows twice this is cut into pieces of this length.
const CHUNK: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry<K> {
    pub tick: Tick,
    pub key: K,
    pub count: i32,
}

/// No two entries have the same tick and key, and no count is zero.
#[derive(Clone)]
pub struct Log<K>(Vec<Chunk<K>>);

#[derive(Clone)]
struct Chunk<K> {
    /// How many entries come before it.
    start: usize,
    last: Tick,
    entries: Arc<[Entry<K>]>,
}

impl<K: Copy + Ord> Entry<K> {
    fn place(&self) -> (Tick, K) {
        (self.tick, self.key)
    }
}

/// Sorts entries, adds up those of one tick and key, and drops any that come to nothing.
pub fn consolidate<K: Copy + Ord>(entries: &mut Vec<Entry<K>>) {
    entries.sort_unstable_by_key(Entry::place);
    entries.dedup_by(|next, kept| {
        let is_same = next.place() == kept.place();
        kept.count += if is_same { next.count } else { 0 };
        is_same
    });
    entries.retain(|entry| entry.count != 0);
}

impl<K> Default for Log<K> {
    fn default() -> Log<K> {
        Log(Vec::new())
    }
}

impl<K: Copy + Ord> Log<K> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The log with these counts added.
    #[must_use]
    pub fn plus(&self, mut changes: Vec<Entry<K>>) -> Log<K> {
        consolidate(&mut changes);
        let (mut log, mut rest) = (Log(Vec::with_capacity(self.0.len().max(1))), &changes[..]);
        for (at, Chunk { entries, last, .. }) in self.0.iter().enumerate() {
            let is_within =
                |change: &Entry<K>| change.place() <= entries[entries.len() - 1].place();
            let count = match rest.first() {
                _ if at + 1 == self.0.len() => rest.len(),
                Some(next) if next.tick <= *last => rest.partition_point(is_within),
                _ => 0,
            };
            let (own, later) = rest.split_at(count);
            rest = later;
            if own.is_empty() {
                log.push(*last, entries.clone());
            } else {
                let mut merged = [entries, own].concat();
                consolidate(&mut merged);
                log.extend(&merged);
            }
        }
        log.extend(rest);
        log
    }

    fn extend(&mut self, entries: &[Entry<K>]) {
        for piece in entries.chunks(if entries.len() > 2 * CHUNK { CHUNK } else { 2 * CHUNK }) {
            self.push(piece[piece.len() - 1].tick, piece.into());
        }
    }

    fn push(&mut self, last: Tick, entries: Arc<[Entry<K>]>) {
        self.0.push(Chunk { start: self.len(), last, entries });
    }

    fn len(&self) -> usize {
        self.0.last().map_or(0, |chunk| chunk.start + chunk.entries.len())
    }

    /// The chunk with the first entry after a tick, and that entry's place in it.
    #[inline]
    fn find(&self, tick: Tick) -> (usize, usize) {
        let at = self.0.partition_point(|chunk| chunk.last <= tick);
        let within = |chunk: &Chunk<K>| chunk.entries.partition_point(|entry| entry.tick <= tick);
        (at, self.0.get(at).map_or(0, within))
    }

    /// How many entries are of a tick or before it.
    #[inline]
    pub fn position(&self, tick: Tick) -> usize {
        let (at, within) = self.find(tick);
        self.0.get(at).map_or_else(|| self.len(), |chunk| chunk.start + within)
    }

    /// Those entries, the newest first.
    pub fn back_from(&self, tick: Tick) -> impl Iterator<Item = &Entry<K>> + Clone {
        let (at, within) = self.find(tick);
        let part = self.0.get(at).map_or(&[][..], |chunk| &chunk.entries[..within]);
        part.iter().rev().chain(self.0[..at].iter().rev().flat_map(|it| it.entries.iter().rev()))
    }

    /// The other entries, the oldest first.
    pub fn after(&self, tick: Tick) -> impl Iterator<Item = &Entry<K>> {
        let (at, within) = self.find(tick);
        let part = self.0.get(at).map_or(&[][..], |chunk| &chunk.entries[within..]);
        part.iter().chain(self.0.iter().skip(at + 1).flat_map(|chunk| chunk.entries.iter()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry<K>> {
        self.0.iter().flat_map(|chunk| chunk.entries.iter())
    }

    pub fn count(&self, tick: Tick, key: K) -> i32 {
        let is_earlier = |entry: &Entry<K>| entry.place() < (tick, key);
        let at = self.0.partition_point(|chunk| chunk.entries.last().is_some_and(is_earlier));
        let next = self.0.get(at).map(|it| it.entries[it.entries.partition_point(is_earlier)]);
        next.filter(|entry| entry.place() == (tick, key)).map_or(0, |entry| entry.count)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn a_log_reads_as_a_sorted_map_after_any_edits() {
        let (mut log, mut map) = (Log::default(), BTreeMap::<(Tick, u64), i32>::new());
        for round in 0..40u64 {
            let change = |at: u64| {
                let hash = xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), round);
                let count = if hash & 1 == 0 { 1 } else { -1 };
                Entry { tick: Tick((hash >> 8) % 100), key: (hash >> 32) % 30, count }
            };
            let changes = Vec::from_iter((0..[3, 900, 40][round as usize % 3]).map(change));
            changes.iter().for_each(|it| *map.entry(it.place()).or_default() += it.count);
            map.retain(|_, count| *count != 0);
            log = log.plus(changes);

            let all = map.iter().map(|(&(tick, key), &count)| Entry { tick, key, count });
            let tick = Tick(round * 3);
            let (early, late): (Vec<_>, Vec<_>) = all.partition(|entry| entry.tick <= tick);
            assert_eq!(log.position(tick), early.len());
            assert!(log.back_from(tick).eq(early.iter().rev()) && log.after(tick).eq(&late));
            for key in 0..30 {
                assert_eq!(log.count(tick, key), map.get(&(tick, key)).copied().unwrap_or(0));
            }
        }
        assert!(log.0.len() > 3);
    }
}
