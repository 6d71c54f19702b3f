//! A run: records in order of key, end to end in a few bytes.
//!
//! A record is how many bytes its key shares with the one before, the length of the rest, that
//! rest, and its count. Numbers are LEB128, and counts zigzag. The first record shares nothing.
//! Stores hold runs, so this encoding must not change.

#[inline]
pub(super) fn push_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline]
fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let (&first, rest) = bytes.split_first()?;
    *bytes = rest;
    if first < 0x80 { Some(first.into()) } else { take_long_number(bytes, first) }
}

#[cold]
fn take_long_number(bytes: &mut &[u8], first: u8) -> Option<u64> {
    let mut number = u64::from(first & 0x7f);
    for shift in (7..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// Adds some bytes, after their length, and then a count.
#[inline]
pub(super) fn push_counted(bytes: &mut Vec<u8>, key: &[u8], count: i64) {
    push_number(bytes, key.len() as u64);
    bytes.extend_from_slice(key);
    push_number(bytes, (count << 1 ^ count >> 63) as u64);
}

#[inline]
pub(super) fn take_counted<'a>(bytes: &mut &'a [u8]) -> Option<(&'a [u8], i64)> {
    let length = take_number(bytes)? as usize;
    let key = bytes.split_off(..length)?;
    let count = take_number(bytes)?;
    Some((key, (count >> 1) as i64 ^ -((count & 1) as i64)))
}

/// The next record: the bytes that its key shares, the rest of the key, and the count.
#[inline]
pub(super) fn take_record<'a>(run: &mut &'a [u8]) -> Option<(usize, &'a [u8], i64)> {
    let shared = take_number(run)? as usize;
    take_counted(run).map(|(rest, count)| (shared, rest, count))
}

pub(super) fn first_key(mut run: &[u8]) -> &[u8] {
    take_record(&mut run).map_or(&[], |record| record.1)
}

/// Visits the records, and says whether the bytes were a whole run.
pub(crate) fn read(mut run: &[u8], mut visit: impl FnMut(&[u8], i64)) -> bool {
    let mut key = Vec::new();
    while !run.is_empty() {
        let Some((shared, rest, count)) = take_record(&mut run).filter(|r| r.0 <= key.len()) else {
            return false;
        };
        key.truncate(shared);
        key.extend_from_slice(rest);
        visit(&key, count);
    }
    true
}

/// How many bytes two keys start with alike.
#[inline]
pub(super) fn shared_length(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let differing = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if differing != 0 {
            return length + differing.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + a[length..].iter().zip(&b[length..]).take_while(|(a, b)| a == b).count()
}

/// `a <= b`. Keys are short, so this is faster than a call to `memcmp`.
#[inline]
pub(super) fn is_at_most(a: &[u8], b: &[u8]) -> bool {
    let shared = shared_length(a, b);
    a.get(shared) <= b.get(shared)
}

/// Writes one run at a time. Keys must ascend.
#[derive(Default)]
pub(crate) struct RunWriter {
    bytes: Vec<u8>,
    last: Vec<u8>,
    records: u64,
}

impl RunWriter {
    #[inline]
    pub fn push(&mut self, key: &[u8], count: i64) {
        let shared = shared_length(&self.last, key);
        push_number(&mut self.bytes, shared as u64);
        push_counted(&mut self.bytes, &key[shared..], count);
        self.last.truncate(shared);
        self.last.extend_from_slice(&key[shared..]);
        self.records += 1;
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn records(&self) -> u64 {
        self.records
    }

    /// Starts the next run.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.last.clear();
        self.records = 0;
    }
}
