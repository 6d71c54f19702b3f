//! What goes into a casebook, and what comes out when it settles.

use klog_lang::Row;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::Case;

/// The collection that an update belongs to. Every row starts with its interpretation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Feed {
    /// The atoms of the signature with this index.
    Signature(u32),
    /// The atoms of the predicate that the task names in `cases`.
    Cases,
    /// The interpretation alone, while it has any fact. It enters at the empty tuple's tick.
    Interpretation,
}

/// Which of an interpretation's cases a worker has. It must not change while there are rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Share {
    /// The worker with index 0 also reports the interpretation's graph and its problems.
    pub index: usize,
    pub of: usize,
}

impl Share {
    pub const WHOLE: Share = Share { index: 0, of: 1 };

    /// Whether the case with this key is in the share.
    pub fn has(self, key: &Row) -> bool {
        self.of <= 1 || xxh3_64(key.as_bytes()) % self.of as u64 == self.index as u64
    }
}

/// What changed under one of the settings that a casebook keeps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settled {
    pub id: u32,
    /// The vectors that were computed, whether or not they changed.
    pub recomputed: u64,
    /// The cases that differ from before, by key. `None` is a case that is gone.
    pub changes: Vec<(Row, Option<Case>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum SettleError {
    /// `count` is of whole interpretations, whatever share of them this casebook has.
    #[error("the task has {count} cases, which is too many: list the ones that matter in `cases`")]
    TooManyCases { count: u64 },
    #[error("stopped before all features were computed")]
    Stopped,
}
