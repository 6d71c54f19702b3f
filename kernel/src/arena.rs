//! Items with small numbers, and an index that finds a number by the item's contents.

use std::hash::{BuildHasher, Hash};
use std::ops;
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use slab::Slab;

/// The numbers of removed items are used again.
pub(crate) struct Arena<T>(Slab<T>);

/// Holds each item's hash beside its number, so that growing reads no item.
#[derive(Default)]
pub(crate) struct Index(HashTable<(u32, u32)>);

impl<T> Arena<T> {
    #[inline]
    pub fn insert(&mut self, item: T) -> u32 {
        self.0.insert(item) as u32
    }

    pub fn remove(&mut self, number: u32) -> T {
        self.0.remove(number as usize)
    }

    pub fn get(&self, number: u32) -> Option<&T> {
        self.0.get(number as usize)
    }

    pub fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        self.0.iter().map(|(number, item)| (number as u32, item))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().map(|(_, item)| item)
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Arena<T> {
        Arena(Slab::new())
    }
}

impl<T> ops::Index<u32> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: u32) -> &T {
        &self.0[number as usize]
    }
}

impl<T> ops::IndexMut<u32> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, number: u32) -> &mut T {
        &mut self.0[number as usize]
    }
}

impl Index {
    /// It differs from process to process.
    #[inline]
    pub fn hash(contents: impl Hash) -> u32 {
        static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);
        HASHER.hash_one(contents) as u32
    }

    #[inline]
    pub fn find(&self, hash: u32, is_it: impl Fn(u32) -> bool) -> Option<u32> {
        self.0.find(widen(hash), |entry| entry.0 == hash && is_it(entry.1)).map(|entry| entry.1)
    }

    pub fn insert(&mut self, hash: u32, number: u32) {
        self.0.insert_unique(widen(hash), (hash, number), |entry| widen(entry.0));
    }

    /// Does nothing if the number is not here.
    pub fn remove(&mut self, hash: u32, number: u32) {
        if let Ok(entry) = self.0.find_entry(widen(hash), |entry| entry.1 == number) {
            entry.remove();
        }
    }
}

/// The table reads both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
