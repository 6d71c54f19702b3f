//! The limits that keep a program from taking a server down.

use serde::{Deserialize, Serialize};

use crate::{Exceeded, Value};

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
    /// Bytes of the vectors that one change gives one task, beyond 4 KiB for each case.
    pub task_bytes: u64,
}

impl Limits {
    /// Terms are walked by recursion, and this depth is safe on any thread's stack.
    pub const DEEPEST_TERM: usize = 500;

    /// Checks the size and the depth of a value.
    pub fn admit(&self, value: &Value) -> Result<(), Exceeded> {
        let mut room = self.term_size;
        measure(value, self.term_depth.min(Limits::DEEPEST_TERM), &mut room)
    }
}

fn measure(value: &Value, depth: usize, room: &mut usize) -> Result<(), Exceeded> {
    let (own, inner) = match value {
        Value::Atom(atom) => (1 + atom.len() / 8, &[][..]),
        Value::List(items) => (1, &items[..]),
        Value::Compound(compound) => (1, &compound.args[..]),
        _ => (1, &[][..]),
    };
    *room = room.checked_sub(own).ok_or(Exceeded::TermSize)?;
    let deeper = || depth.checked_sub(1).ok_or(Exceeded::TermDepth);
    inner.iter().try_for_each(|part| measure(part, deeper()?, room))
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
            task_bytes: u64::MAX,
        }
    }
}
