//! Numbers the rows of a table of events, so that equal rows are different atoms.
//!
//! A row that comes without its serial is a *stem*. The equal rows of one slice are numbered from
//! zero, and each batch starts at zero again: that is why sending a file twice changes nothing.
//! The serial is filed last, so the rows of one stem lie together.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;
use klog_lang::{Row, RowBuilder, Slice, Value};

use crate::entry::Key;
use crate::overlay::Overlay;
use crate::{Entry, Unsorted};

/// A time below this fits the last ten digits of a serial.
const TIMES: i64 = 10_000_000_000;
/// Serials that are integers stay below 2^53, which JSON readers hold exactly.
const NUMBERS: u64 = 900_000;

/// Adds the serial of the equal row with this number. An atom is there from its earliest slice on,
/// so no two slices may share a serial. Stores hold these values, and they must not change.
fn push_serial(row: &mut RowBuilder, slice: Option<Slice>, number: u64) {
    let Some(slice) = slice else { return row.push_int(-1 - number as i64) };
    match slice.as_integer().or_else(|| slice.as_whole_second()) {
        Some(time @ 0..TIMES) if number < NUMBERS => row.push_int(number as i64 * TIMES + time),
        _ => row.push_atom(&format!("{:x}_{number}", slice.ordinal())),
    }
}

/// The serial that klog gives the equal row with this number.
pub fn serial(slice: Option<Slice>, number: u64) -> Value {
    numbered(&Row::EMPTY, slice, number).values().next().unwrap_or(Value::Missing)
}

/// Given a serial that klog gave, that of the first equal row of the same slice.
pub fn first_serial(given: &Value) -> Value {
    let slice = |text: &str| u64::from_str_radix(text.split_once('_')?.0, 16).ok();
    match given {
        Value::Int(..0) => serial(None, 0),
        Value::Int(integer) => Value::Int(integer % TIMES),
        Value::Atom(text) => serial(slice(text).and_then(Slice::from_ordinal), 0),
        other => other.clone(),
    }
}

pub(crate) fn numbered(stem: &Row, slice: Option<Slice>, number: u64) -> Row {
    let mut row = RowBuilder::default();
    row.push_row(stem);
    push_serial(&mut row, slice, number);
    row.finish()
}

/// Given the keys of stems, visits the key of each numbered row, in order.
pub(crate) fn for_each_numbered(stems: Unsorted, mut visit: impl FnMut(&[u8])) {
    // The keys of one stem, which their serials put in another order than their slices.
    let (mut bytes, mut keys) = (Vec::new(), Vec::<Range<usize>>::new());
    let mut flush = |bytes: &mut Vec<u8>, keys: &mut Vec<Range<usize>>| {
        keys.sort_unstable_by_key(|key| &bytes[key.clone()]);
        keys.drain(..).for_each(|key| visit(&bytes[key]));
        bytes.clear();
    };
    let (mut serial, mut length) = (RowBuilder::default(), 0);
    stems.for_each_sum(|key, count| {
        let Key { row: stem, slice, .. } = Key::read(key);
        if bytes.get(..length) != Some(stem) {
            flush(&mut bytes, &mut keys);
            length = stem.len();
        }
        for number in 0..count as u64 {
            serial.clear();
            push_serial(&mut serial, slice, number);
            let start = bytes.len();
            [stem, serial.as_bytes(), &key[length..]].iter().for_each(|part| bytes.extend(*part));
            keys.push(start..bytes.len());
        }
    });
    flush(&mut bytes, &mut keys);
}

/// Numbers the stems of a batch whose changes apply one after another.
#[derive(Default)]
pub(crate) struct Numbering {
    inserted: HashMap<(Row, Option<Slice>), u64>,
    /// The rows of the stems that had to be searched, by slice. Some may have gone since.
    found: HashMap<Row, BTreeMap<Option<Slice>, Vec<Entry>>>,
}

impl Numbering {
    /// The row that an insertion of this stem means.
    pub fn next_in_batch(&mut self, stem: Row, slice: Option<Slice>) -> Row {
        let count = self.inserted.entry((stem.clone(), slice)).or_default();
        *count += 1;
        numbered(&stem, slice, *count - 1)
    }

    /// A row of this stem that is not there yet.
    pub fn next_free(overlay: &Overlay<'_>, stem: &Row, slice: Option<Slice>) -> Row {
        numbered(stem, slice, free_number(overlay, stem, slice))
    }

    /// Must be told of each row that is added, since a search may have missed it.
    pub fn forget_searches(&mut self) {
        if !self.found.is_empty() {
            self.found = HashMap::default();
        }
    }

    /// Erases one of the equal rows of a slice: the last, so that the numbers keep no gap. With no
    /// slice and no such row, it erases those of every slice, as for any fact.
    pub fn retract(&mut self, overlay: &mut Overlay<'_>, stem: &Row, slice: Option<Slice>) {
        if let Some(last) = free_number(overlay, stem, slice).checked_sub(1) {
            return overlay.retract(&[numbered(stem, slice, last)], slice);
        }
        let found = self.search(overlay, stem);
        let mut within = std::iter::from_fn(|| found.get_mut(&slice)?.pop());
        let rows = match within.find(|entry| overlay.copies(&entry.row).contains(entry)) {
            Some(entry) => vec![entry.row],
            None if slice.is_some() => Vec::new(),
            None => std::mem::take(found).into_values().flatten().map(|entry| entry.row).collect(),
        };
        overlay.retract(&rows, slice);
    }

    /// Ends the equal rows that have begun by `slice`, and says whether there were any.
    pub fn end(&mut self, overlay: &mut Overlay<'_>, stem: &Row, slice: Slice) -> bool {
        let mut is_found = false;
        for entry in self.search(overlay, stem).range(..=Some(slice)).flat_map(|found| found.1) {
            if overlay.end_of(entry).is_none_or(|end| end >= slice) {
                overlay.end(&entry.row, slice, true);
                is_found = true;
            }
        }
        overlay.counts.unchanged += u64::from(!is_found);
        is_found
    }

    fn search(
        &mut self,
        overlay: &Overlay<'_>,
        stem: &Row,
    ) -> &mut BTreeMap<Option<Slice>, Vec<Entry>> {
        self.found.entry(stem.clone()).or_insert_with(|| {
            let mut found = BTreeMap::<_, Vec<Entry>>::new();
            overlay
                .copies(stem)
                .into_iter()
                .for_each(|e| found.entry(e.slice).or_default().push(e));
            found
        })
    }
}

/// A number that is free, and is zero or follows one that is taken.
fn free_number(overlay: &Overlay<'_>, stem: &Row, slice: Option<Slice>) -> u64 {
    let is_taken = |number| !overlay.copies(&numbered(stem, slice, number)).is_empty();
    let (mut least, mut free) = (0, 0);
    while free < u64::from(u32::MAX) && is_taken(free) {
        (least, free) = (free + 1, 2 * free + 1);
    }
    while least < free {
        let middle = least.midpoint(free);
        if is_taken(middle) { least = middle + 1 } else { free = middle }
    }
    free
}
