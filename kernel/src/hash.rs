//! The hashes behind feature indices. Stored models depend on every bit of them.

use xxhash_rust::xxh3::xxh3_64;

pub(crate) fn of_text(text: &str) -> u64 {
    xxh3_64(text.as_bytes())
}

#[inline]
pub(crate) fn of_words<const N: usize>(words: [u64; N]) -> u64 {
    xxh3_64(words.map(u64::to_le_bytes).as_flattened())
}
