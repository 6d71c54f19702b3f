//! The answers to a domain's latest writes that had an `Idempotency-Key`.

use std::collections::{BTreeMap, VecDeque};

use klog_proto::WriteAnswer;

/// How many keys a domain remembers.
pub const KEPT: u64 = 10_000;

#[derive(Clone, Debug)]
pub struct Receipt {
    pub key: String,
    /// A hash of the batch, which tells a retry from another use of the key.
    pub digest: u64,
    pub answer: WriteAnswer,
}

#[derive(Default)]
pub struct Receipts {
    by_key: BTreeMap<String, Receipt>,
    /// Oldest first.
    keys: VecDeque<String>,
}

impl Receipts {
    pub fn get(&self, key: &str) -> Option<&Receipt> {
        self.by_key.get(key)
    }

    pub fn push(&mut self, receipt: Receipt) {
        if self.keys.len() as u64 == KEPT
            && let Some(oldest) = self.keys.pop_front()
        {
            self.by_key.remove(&oldest);
        }
        self.keys.push_back(receipt.key.clone());
        self.by_key.insert(receipt.key.clone(), receipt);
    }
}
