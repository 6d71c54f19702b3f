//! The limits that keep a program from taking a server down.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// Rounds of one recursion.
    pub rounds: u64,
    /// Rows that a domain's rules may derive, beyond four for each stored fact that they read.
    pub rows: u64,
    /// Steps of one call of a helper.
    pub helper_steps: u64,
    /// Parts of one term: each subterm counts one, and an atom one more for every 8 bytes.
    pub term_size: usize,
    /// Nesting of one term, at most `DEEPEST_TERM`. The length of a list is no nesting.
    pub term_depth: usize,
    pub program_bytes: usize,
    /// Cases of one task.
    pub cases: u64,
}

impl Limits {
    /// Terms are walked by recursion, and this depth is safe on any thread's stack.
    pub const DEEPEST_TERM: usize = 500;
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            rounds: 10_000,
            rows: 5_000_000,
            helper_steps: 2_000_000,
            term_size: 1_000_000,
            term_depth: 200,
            program_bytes: 1 << 20,
            cases: 2_000_000,
        }
    }
}
