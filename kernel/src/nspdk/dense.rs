//! A map between small numbers that needs no hashing, and is cleared in time with its contents.

#[derive(Default)]
pub(super) struct DenseMap {
    /// By key, one more than its value, or zero.
    slots: Vec<u32>,
    keys: Vec<u32>,
}

impl DenseMap {
    #[inline]
    pub fn get(&self, key: u32) -> Option<u32> {
        self.slots.get(key as usize).and_then(|slot| slot.checked_sub(1))
    }

    /// The key must be new.
    #[inline]
    pub fn set(&mut self, key: u32, value: u32) {
        if self.slots.len() <= key as usize {
            self.slots.resize((key as usize + 1).next_multiple_of(1024), 0);
        }
        self.slots[key as usize] = value + 1;
        self.keys.push(key);
    }

    /// The value of a key, which for a new one is the number of keys before it.
    #[inline]
    pub fn number(&mut self, key: u32) -> u32 {
        self.get(key).unwrap_or_else(|| {
            let next = self.keys.len() as u32;
            self.set(key, next);
            next
        })
    }

    /// In the order in which they were set.
    #[inline]
    pub fn keys(&self) -> &[u32] {
        &self.keys
    }

    pub fn clear(&mut self) {
        self.keys.drain(..).for_each(|key| self.slots[key as usize] = 0);
    }
}
