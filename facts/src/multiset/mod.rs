//! Byte strings with counts, in order, in a value that never changes.
//!
//! The records lie in short immutable runs under a shallow tree. Adding one multiset to another
//! writes only the runs that it falls into, and shares the rest, so old values stay readable at no
//! cost. Counts may be negative: a change is a multiset too. Add changes in batches, since each
//! addition writes a path of the tree.

mod cursor;
mod node;
pub(crate) mod run;
mod unsorted;

use std::fmt;

pub use cursor::Cursor;
use node::{Leaves, Node};
use run::RunWriter;
pub use unsorted::Unsorted;

/// No count in it is zero.
#[derive(Clone, Default)]
pub struct Multiset {
    root: Option<Node>,
}

impl Multiset {
    /// The records that `fill` gives, whose keys must ascend. Those that count zero are left out.
    pub fn from_sorted(fill: impl FnOnce(&mut dyn FnMut(&[u8], i64))) -> Multiset {
        let (mut writer, mut level) = (RunWriter::default(), Vec::new());
        let mut leaves = Leaves { writer: &mut writer, level: &mut level };
        fill(&mut |key, count| leaves.push(key, count));
        leaves.finish();
        Multiset { root: Node::root(level) }
    }

    /// The number of keys.
    pub fn len(&self) -> u64 {
        self.root.as_ref().map_or(0, |root| root.records)
    }

    pub fn is_empty(&self) -> bool {
        self.root.is_none()
    }

    /// Each key with the sum of its counts in both. The cost follows the size of `changes`.
    #[must_use]
    pub fn plus(&self, changes: &Multiset) -> Multiset {
        let Some(root) = &self.root else { return changes.clone() };
        let mut level = Vec::new();
        root.merge(&mut changes.from(&[]), None, &mut RunWriter::default(), &mut level);
        Multiset { root: Node::root(level) }
    }

    /// A cursor at the first key that is not before `key`.
    pub fn from(&self, key: &[u8]) -> Cursor<'_> {
        Cursor::new(self.root.as_ref(), key)
    }

    /// The count of a key, which is zero if it is absent.
    pub fn count(&self, key: &[u8]) -> i64 {
        self.from(key).get().filter(|found| found.0 == key).map_or(0, |found| found.1)
    }

    /// Visits the keys that start with `prefix`, each without it.
    #[inline]
    pub fn for_each(&self, prefix: &[u8], mut visit: impl FnMut(&[u8], i64)) {
        let mut cursor = self.from(prefix);
        while let Some((rest, count)) = cursor.within(prefix) {
            visit(rest, count);
            cursor.step();
        }
    }

    /// How many keys start with `prefix`. It takes two searches, however many they are.
    pub fn len_within(&self, prefix: &[u8]) -> u64 {
        let mut cursor = self.from(prefix);
        let before = cursor.rank();
        if cursor.within(prefix).is_some() {
            cursor.leave(prefix.len());
        }
        cursor.rank() - before
    }
}

impl PartialEq for Multiset {
    fn eq(&self, other: &Multiset) -> bool {
        let [mut ours, mut theirs] = [self, other].map(|multiset| multiset.from(&[]));
        while ours.get().is_some() && ours.get() == theirs.get() {
            ours.step();
            theirs.step();
        }
        ours.get() == theirs.get()
    }
}

impl fmt::Debug for Multiset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Multiset of {} keys", self.len())
    }
}
