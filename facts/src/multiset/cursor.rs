//! Reads a multiset's records in order. A key is lent only until the cursor moves, since runs hold
//! just the part that differs from the key before.

use smallvec::SmallVec;

use super::node::{Branch, Content, Node};
use super::run::{shared_length, take_record};

pub struct Cursor<'a> {
    root: Option<&'a Node>,
    /// The branches above the run in hand, each with the child that was taken.
    path: SmallVec<[(&'a Branch, usize); 6]>,
    /// What follows the record in hand in its run.
    rest: &'a [u8],
    /// The records of that run that come before the one in hand.
    passed: u64,
    key: Vec<u8>,
    /// Zero past the last record.
    count: i64,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(root: Option<&'a Node>, from: &[u8]) -> Cursor<'a> {
        let (path, key) = (SmallVec::new(), Vec::with_capacity(from.len() + 48));
        let mut cursor = Cursor { root, path, rest: &[], passed: 0, key, count: 0 };
        cursor.descend(root, from);
        cursor
    }

    /// The key and the count of the record in hand.
    #[inline]
    pub fn get(&self) -> Option<(&[u8], i64)> {
        (self.count != 0).then_some((&self.key, self.count))
    }

    /// The same without `prefix`, if the key starts with that.
    #[inline]
    pub fn within(&self, prefix: &[u8]) -> Option<(&[u8], i64)> {
        self.get().and_then(|(key, count)| Some((key.strip_prefix(prefix)?, count)))
    }

    #[inline]
    pub(super) fn before(&self, end: Option<&[u8]>) -> Option<(&[u8], i64)> {
        self.get().filter(|(key, _)| end.is_none_or(|end| *key < end))
    }

    #[inline]
    pub fn step(&mut self) {
        match take_record(&mut self.rest) {
            Some(record) => self.take(record),
            None => self.next_run(),
        }
    }

    /// Steps, and says whether the next key has the first `length` bytes of the one in hand.
    #[inline]
    pub fn step_within(&mut self, length: usize) -> bool {
        match take_record(&mut self.rest) {
            Some(record) => {
                self.take(record);
                record.0 >= length
            }
            None => {
                let prefix = SmallVec::<[u8; 64]>::from_slice(&self.key[..length]);
                self.next_run();
                self.within(&prefix).is_some()
            }
        }
    }

    #[inline]
    fn take(&mut self, (shared, rest, count): (usize, &[u8], i64)) {
        self.key.truncate(shared);
        self.key.extend_from_slice(rest);
        (self.count, self.passed) = (count, self.passed + 1);
    }

    /// Moves on to the first key that is not before `target`. It never moves back.
    pub fn seek(&mut self, target: &[u8]) {
        if self.before(Some(target)).is_none() {
            return;
        }
        let end = self.path.iter().rev().find_map(|(branch, child)| branch.end_of(*child));
        if end.is_some_and(|end| end <= target) {
            self.path.clear();
            return self.descend(self.root, target);
        }
        self.passed += 1;
        self.search(shared_length(&self.key, target), target);
    }

    /// Moves past all keys that start with the first `length` bytes of the one in hand.
    pub fn leave(&mut self, length: usize) {
        while let Some(record) = take_record(&mut self.rest) {
            if record.0 < length {
                return self.take(record);
            }
            self.passed += 1;
        }
        // The least key after them is the prefix with its last byte raised.
        let mut next = SmallVec::<[u8; 64]>::from_slice(&self.key[..length]);
        while next.last() == Some(&u8::MAX) {
            next.pop();
        }
        self.next_run();
        match next.last_mut() {
            Some(last) => {
                *last += 1;
                self.seek(&next);
            }
            None => self.end(),
        }
    }

    /// How many records come before the one in hand.
    pub fn rank(&self) -> u64 {
        if self.count == 0 {
            return self.root.map_or(0, |root| root.records);
        }
        let earlier = self.path.iter().flat_map(|(branch, child)| &branch.children[..*child]);
        self.passed + earlier.map(|node| node.records).sum::<u64>()
    }

    fn end(&mut self) {
        self.path.clear();
        (self.rest, self.count) = (&[], 0);
    }

    fn descend(&mut self, mut node: Option<&'a Node>, target: &[u8]) {
        while let Some(Node { content, .. }) = node {
            match content {
                Content::Run(run) => {
                    (self.rest, self.passed) = (run, 0);
                    return self.search(0, target);
                }
                Content::Branch(branch) => {
                    let child = if target.is_empty() { 0 } else { branch.child_of(target) };
                    self.path.push((branch, child));
                    node = Some(&branch.children[child]);
                }
            }
        }
    }

    /// Searches the rest of the run, without putting keys together. The key before that rest is
    /// less than the target, and has its first `matched` bytes.
    fn search(&mut self, mut matched: usize, target: &[u8]) {
        while let Some((shared, rest, count)) = take_record(&mut self.rest) {
            if shared <= matched {
                let wanted = &target[shared..];
                let more = shared_length(rest, wanted);
                if rest.get(more) >= wanted.get(more) {
                    self.key.clear();
                    self.key.extend_from_slice(&target[..shared]);
                    self.key.extend_from_slice(rest);
                    self.count = count;
                    return;
                }
                matched = shared + more;
            }
            self.passed += 1;
        }
        self.next_run();
    }

    fn next_run(&mut self) {
        while let Some((branch, child)) = self.path.pop() {
            if let Some(next) = branch.children.get(child + 1) {
                self.path.push((branch, child + 1));
                return self.descend(Some(next), &[]);
            }
        }
        self.end();
    }
}
