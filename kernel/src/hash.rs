//! The hashes behind feature indices. Stored models depend on every bit of them.

use xxhash_rust::xxh3::xxh3_64;

/// The hash of a name. It is odd, so that a product of it with another hash loses nothing.
pub(crate) fn of_text(text: &str) -> u64 {
    xxh3_64(text.as_bytes()) | 1
}

#[inline]
pub(crate) fn of_words<const N: usize>(words: [u64; N]) -> u64 {
    xxh3_64(words.map(u64::to_le_bytes).as_flattened())
}
