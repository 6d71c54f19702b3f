//! Items with small numbers, which can also be found by their contents.

use std::ops::{Index, IndexMut};

use hashbrown::HashTable;
use slab::Slab;

/// The numbers of removed items are used again. The caller hashes and compares the contents.
pub(crate) struct Arena<T> {
    items: Slab<T>,
    /// Each item's hash and number, so that growing reads no item.
    table: HashTable<(u32, u32)>,
}

/// The table reads both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<T> Arena<T> {
    #[inline]
    pub(super) fn find(&self, hash: u32, is_it: impl Fn(&T) -> bool) -> Option<u32> {
        let entry = self.table.find(widen(hash), |entry| entry.0 == hash && is_it(&self[entry.1]));
        entry.map(|entry| entry.1)
    }

    pub(super) fn insert(&mut self, hash: u32, item: T) -> u32 {
        let number = self.items.insert(item) as u32;
        self.table.insert_unique(widen(hash), (hash, number), |entry| widen(entry.0));
        number
    }

    pub(super) fn remove(&mut self, hash: u32, number: u32) -> T {
        if let Ok(entry) = self.table.find_entry(widen(hash), |entry| entry.1 == number) {
            entry.remove();
        }
        self.items.remove(number as usize)
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.items.iter().map(|(number, item)| (number as u32, item))
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Arena<T> {
        Arena { items: Slab::new(), table: HashTable::new() }
    }
}

impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: u32) -> &T {
        &self.items[number as usize]
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, number: u32) -> &mut T {
        &mut self.items[number as usize]
    }
}
