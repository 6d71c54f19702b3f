//! Many lines of numbers. Printing them is most of an export's work, so it is done in parallel.

use std::io::{self, Write};

use rayon::prelude::*;

/// About how many values one thread prints at a time.
const CHUNK_VALUES: usize = 30_000;
const CHUNKS_AT_ONCE: usize = 8;

/// Writes what `line` prints for each item, given its place. Together they hold about so many
/// `values`. It writes in large pieces, so `out` needs no buffer.
pub fn print_lines<T: Sync>(
    items: &[T],
    values: usize,
    out: &mut impl Write,
    line: impl Fn(usize, &T, &mut Vec<u8>) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let chunk = (CHUNK_VALUES * items.len() / values.max(1)).max(1);
    let round = chunk * CHUNKS_AT_ONCE;
    let print = |first: usize, items: &[T], texts: &mut [Vec<u8>]| {
        texts.iter_mut().for_each(Vec::clear);
        items.par_chunks(chunk).zip(texts).enumerate().try_for_each(|(at, (items, text))| {
            (first + at * chunk..).zip(items).try_for_each(|(place, item)| line(place, item, text))
        })
    };
    // One round is printed while the one before it is written.
    let [mut ready, mut next] = [(); 2].map(|()| vec![Vec::new(); CHUNKS_AT_ONCE]);
    for (at, items) in items.chunks(round).chain([&[][..]]).enumerate() {
        let mut printed = Ok(());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| printed = print(at * round, items, &mut next));
            ready.iter().try_for_each(|text| out.write_all(text))
        })?;
        printed?;
        std::mem::swap(&mut ready, &mut next);
    }
    out.flush()
}
