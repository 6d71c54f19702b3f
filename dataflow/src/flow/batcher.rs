//! Gathers the updates of an arrangement, and sorts them once when their time is complete.
//!
//! Differential's own batcher merges sorted runs as they arrive, and so moves each update once for
//! every doubling of the input. Updates are large. Here only a number for each is sorted, made of
//! the first bytes of its key and its position, and the updates move once.

use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::consolidation::consolidate_updates_slice;
use differential_dataflow::trace::Builder;
use differential_dataflow::trace::implementations::ValBuilder;
use klog_lang::Row;
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use super::arrange::Change;
use super::time::Time;

type Update = Change<(Row, Row)>;
type BatchBuilder = ValBuilder<Row, Row, Time, i64>;

/// Updates are held in blocks of so many, so that holding more never copies them.
const BLOCK: usize = 512;
/// So many updates may wait without being added up.
const FEWEST_TO_ADD_UP: usize = 1 << 15;
/// The bytes of a key that fit in a `u128` beside a position.
const SORTED_BYTES: usize = 11;
const POSITION_BITS: usize = 128 - 8 * SORTED_BYTES;

#[derive(Default)]
pub(super) struct SortingBatcher {
    waiting: Updates,
    /// The number of waiting updates at which they are added up, to bound their memory.
    add_up_at: usize,
    /// The least times of the updates that were left waiting.
    lower: Antichain<Time>,
}

impl Batcher<Vec<Update>> for SortingBatcher {
    fn insert(&mut self, updates: &mut Vec<Update>) {
        updates.drain(..).for_each(|update| self.waiting.push(update));
        let before = self.waiting.len;
        if before >= self.add_up_at.max(FEWEST_TO_ADD_UP) {
            let all = std::mem::take(&mut self.waiting);
            all.in_order(|sorted| sorted.drain(..).for_each(|update| self.waiting.push(update)));
            // Where little was gained, little will be the next time.
            let after = self.waiting.len;
            self.add_up_at = after * if 2 * after < before { 3 } else { 32 };
        }
    }
}

impl Extract for SortingBatcher {
    type Time = Time;
    type Output = <BatchBuilder as Builder>::Output;

    fn extract<'a>(
        &'a mut self,
        upper: AntichainRef<'_, Time>,
    ) -> (Option<Self::Output>, AntichainRef<'a, Time>) {
        let mut ready = std::mem::take(&mut self.waiting);
        self.lower.clear();
        if ready.iter().any(|update| upper.less_equal(&update.1)) {
            for update in std::mem::take(&mut ready).blocks.into_iter().flatten() {
                if upper.less_equal(&update.1) {
                    self.lower.insert(update.1);
                    self.waiting.push(update);
                } else {
                    ready.push(update);
                }
            }
        }
        self.add_up_at = 3 * self.waiting.len;
        let mut builder = BatchBuilder::with_capacity(ready.len + 1, ready.len, ready.len);
        ready.in_order(|sorted| builder.push(sorted));
        let mut batch = builder.done();
        if let Some(storage) = batch.as_mut().map(|batch| &mut batch.storage) {
            storage.keys.shrink_to_fit();
            storage.vals.vals.shrink_to_fit();
            storage.upds.times.shrink_to_fit();
            storage.upds.diffs.shrink_to_fit();
        }
        (batch, self.lower.borrow())
    }
}

#[derive(Default)]
struct Updates {
    blocks: Vec<Vec<Update>>,
    len: usize,
}

impl Updates {
    #[inline]
    fn push(&mut self, update: Update) {
        if self.len.is_multiple_of(BLOCK) {
            self.blocks.push(Vec::with_capacity(if self.len == 0 { 0 } else { BLOCK }));
        }
        self.blocks[self.len / BLOCK].push(update);
        self.len += 1;
    }

    fn iter(&self) -> impl Iterator<Item = &Update> + Clone {
        self.blocks.iter().flatten()
    }

    /// Each position, after those bytes of its key that follow the ones which all keys share.
    fn ranks(&self) -> Vec<u128> {
        let keys = self.iter().map(|((key, _), _, _)| key.as_bytes());
        let shared = keys.clone().reduce(|shared, key| {
            &shared[..shared.iter().zip(key).take_while(|(a, b)| a == b).count()]
        });
        let shared = shared.map_or(0, <[u8]>::len);
        let mut ranks = Vec::with_capacity(self.len);
        ranks.extend(keys.zip(0..).map(|(key, position): (_, u128)| {
            let (mut bytes, own) = ([0; 16], &key[shared..key.len().min(shared + SORTED_BYTES)]);
            bytes[..own.len()].copy_from_slice(own);
            u128::from_be_bytes(bytes) | position
        }));
        ranks
    }

    /// Gives the updates sorted and added up, some at a time. `take` must empty the list.
    fn in_order(mut self, mut take: impl FnMut(&mut Vec<Update>)) {
        let mut ranks = self.ranks();
        ranks.sort_unstable();
        let mut sorted = Vec::new();
        for alike in ranks.chunk_by(|a, b| a >> POSITION_BITS == b >> POSITION_BITS) {
            let start = sorted.len();
            for rank in alike {
                let position = (rank & ((1 << POSITION_BITS) - 1)) as usize;
                sorted.push(std::mem::take(&mut self.blocks[position / BLOCK][position % BLOCK]));
            }
            let left = consolidate_updates_slice(&mut sorted[start..]);
            sorted.truncate(start + left);
            if sorted.len() >= BLOCK {
                take(&mut sorted);
            }
        }
        take(&mut sorted);
    }
}

#[cfg(test)]
mod tests {
    use differential_dataflow::consolidation::consolidate_updates;
    use klog_lang::Value;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn updates_come_sorted_and_added_up_however_alike_their_keys_are() {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        for (count, longest) in [(0, 1), (1, 1), (700, 3), (5000, 40)] {
            let mut row = || {
                let text = Value::atom("a".repeat(rng.random_range(0..longest)));
                let ints = [(); 2].map(|()| Value::Int(rng.random_range(-1..3) << 8));
                Row::new([&Value::atom("default"), &text, &ints[0], &ints[1]])
                    .prefix(rng.random_range(1..5))
            };
            let update = |n: u32| ((row(), row()), Time::of_step(n % 2), i64::from(n % 3) - 1);
            let mut expected: Vec<Update> = (0..count).map(update).collect();
            let (mut updates, mut found) = (Updates::default(), Vec::new());
            expected.iter().for_each(|update| updates.push(update.clone()));
            updates.in_order(|sorted| found.append(sorted));
            consolidate_updates(&mut expected);
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn repeated_updates_do_not_pile_up() {
        let mut batcher = SortingBatcher::default();
        for _ in 0..200 {
            batcher.insert(&mut vec![((Row::EMPTY, Row::EMPTY), Time::default(), 1); 1000]);
            assert!(batcher.waiting.len < FEWEST_TO_ADD_UP);
        }
        let (batch, _) = batcher.extract(Antichain::new().borrow());
        assert_eq!(batch.map(|batch| batch.storage.upds.diffs), Some(vec![200_000]));
    }
}
