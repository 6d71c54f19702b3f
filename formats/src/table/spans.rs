//! Rows of one table that give the same fact, each for a span of time.
//!
//! A write takes a fact that it has seen in the same slice as a correction of its `until`, and one
//! that ends in its own slice as the end of the earlier ones. The rows of a table correct nothing:
//! a firm is there for as long as any of its staff's rows says so. So before the rows become a
//! write, each `until` that would cut another row short is moved to where that row ends.

use klog_lang::{Change, Slice};

/// Lets each fact hold wherever any of its changes says so. Gives the first line that got longer.
pub(super) fn add_up<'a>(changes: impl Iterator<Item = &'a mut Change>) -> Option<u32> {
    // One that ends before it begins is left for the write to refuse.
    let mut sound: Vec<&mut Change> =
        changes.filter(|change| end(change.until) >= start(change.slice)).collect();
    sound.sort_unstable_by(|a, b| {
        (a.predicate, &a.row, a.slice).cmp(&(b.predicate, &b.row, b.slice))
    });
    let mut lengthened: Option<u32> = None;
    for atom in sound.chunk_by_mut(|a, b| a.predicate == b.predicate && a.row == b.row) {
        // How far the copies so far reach.
        let mut reach = 0;
        for copies in atom.chunk_by_mut(|a, b| a.slice == b.slice) {
            let own = copies.iter().map(|change| end(change.until)).max().unwrap_or(0);
            reach = reach.max(own);
            let is_empty = own == start(copies[0].slice);
            let until = Slice::from_ordinal(if is_empty { reach } else { own });
            for change in copies.iter_mut().filter(|change| change.until != until) {
                change.until = until;
                lengthened = Some(lengthened.map_or(change.line, |line| line.min(change.line)));
            }
        }
    }
    lengthened
}

fn start(slice: Option<Slice>) -> u64 {
    slice.map_or(0, Slice::ordinal)
}

/// With no `until`, a number past every slice's.
fn end(until: Option<Slice>) -> u64 {
    until.map_or(u64::MAX, Slice::ordinal)
}
