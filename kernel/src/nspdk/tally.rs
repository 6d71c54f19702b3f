//! Exact sums by key, so that no order of adding can change a bit.
//!
//! A weight is an integer times a power of two, and the key's last byte, its band, says which.
//! Counts and the weights of bins share one band; a raw number takes the band of its exponent.

const BAND: u64 = 0xff;
const BAND_WIDTH: i32 = 16;
/// The exponent of band 0, at or below that of every float's last bit.
const LEAST_EXPONENT: i32 = -1088;
const UNIT_EXPONENT: i32 = -48;
pub(super) const UNIT_BAND: u8 = ((UNIT_EXPONENT - LEAST_EXPONENT) / BAND_WIDTH) as u8;
/// The weight 1, in `UNIT_BAND`.
pub(super) const UNIT: i128 = 1 << -UNIT_EXPONENT;

/// A weight under a key whose first bits are evenly spread.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(8))]
pub(super) struct Entry {
    pub key: u64,
    pub weight: i128,
}

#[inline]
pub(super) fn in_band(hash: u64, band: u8) -> u64 {
    hash & !BAND | u64::from(band)
}

/// The band and the weight that hold a float exactly.
pub(super) fn exactly(number: f64) -> (u8, i128) {
    let (biased, fraction) = (number.abs().to_bits() >> 52, number.to_bits() & ((1 << 52) - 1));
    let mantissa = i128::from(if biased == 0 { fraction } else { fraction | 1 << 52 });
    let above_least = biased.max(1) as i32 - 1075 - LEAST_EXPONENT;
    let weight = mantissa << (above_least % BAND_WIDTH);
    ((above_least / BAND_WIDTH) as u8, if number < 0.0 { -weight } else { weight })
}

/// The nearest finite float.
#[inline]
pub(super) fn finite(number: f64) -> f64 {
    number.clamp(f64::MIN, f64::MAX)
}

impl Entry {
    #[inline]
    pub fn times(self, factor: i64) -> Entry {
        Entry { key: self.key, weight: self.weight.wrapping_mul(factor.into()) }
    }

    /// Whether two entries are parts of one sum.
    #[inline]
    pub fn is_like(&self, other: &Entry) -> bool {
        self.key | BAND == other.key | BAND
    }

    #[inline]
    pub fn value(self) -> f64 {
        let band = self.key as u8;
        match i64::try_from(self.weight) {
            Ok(weight) if band == UNIT_BAND => weight as f64 * (1.0 / UNIT as f64),
            _ => Entry::wide_value(band, self.weight),
        }
    }

    #[inline(never)]
    fn wide_value(band: u8, weight: i128) -> f64 {
        finite(libm::scalbn(weight as f64, LEAST_EXPONENT + BAND_WIDTH * i32::from(band)))
    }
}

#[derive(Default)]
pub(super) struct Tally {
    entries: Vec<Entry>,
    /// How many entries there were after the last summing.
    summed: usize,
    buckets: Vec<u32>,
    /// The positions of the entries, sorted by the first bits of their keys.
    order: Vec<u32>,
    spare: Vec<Entry>,
}

impl Tally {
    /// Summing after this many more entries keeps them in the processor's cache.
    const BATCH: usize = 1 << 14;

    pub fn clear(&mut self) {
        self.entries.clear();
        self.summed = 0;
    }

    #[inline]
    pub fn extend(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.entries.extend(entries);
        if self.entries.len() > 2 * self.summed + Tally::BATCH {
            self.sums();
        }
    }

    /// The sums that are not zero, by key.
    pub fn sums(&mut self) -> &[Entry] {
        if self.entries.len() > self.summed.max(1) {
            self.sort_roughly();
            self.gather();
        }
        self.entries.retain(|entry| { entry.weight } != 0);
        self.summed = self.entries.len();
        &self.entries
    }

    /// A counting sort, with two to four buckets for each entry.
    fn sort_roughly(&mut self) {
        let bits = (self.entries.len().ilog2() + 2).min(26);
        let bucket = |entry: &Entry| (entry.key >> (64 - bits)) as usize;
        self.buckets.clear();
        self.buckets.resize(1 << bits, 0);
        self.order.resize(self.entries.len(), 0);
        let (buckets, order) = (&mut self.buckets[..], &mut self.order[..]);
        self.entries.iter().for_each(|entry| buckets[bucket(entry)] += 1);
        let mut start = 0;
        for size in buckets.iter_mut() {
            start += std::mem::replace(size, start);
        }
        for (entry, position) in self.entries.iter().zip(0..) {
            let next = &mut buckets[bucket(entry)];
            order[*next as usize] = position;
            *next += 1;
        }
    }

    /// Finishes the sort by insertion, which seldom moves an entry, and joins equal keys.
    fn gather(&mut self) {
        std::mem::swap(&mut self.entries, &mut self.spare);
        let (sums, entries) = (&mut self.entries, &self.spare[..]);
        sums.clear();
        for &position in &self.order {
            let entry = entries[position as usize];
            let mut at = sums.len();
            while at > 0 && sums[at - 1].key > entry.key {
                at -= 1;
            }
            if at > 0 && sums[at - 1].key == entry.key {
                sums[at - 1].weight = sums[at - 1].weight.wrapping_add(entry.weight);
                continue;
            }
            sums.push(entry);
            (at..sums.len() - 1).rev().for_each(|moved| sums.swap(moved, moved + 1));
        }
    }
}
