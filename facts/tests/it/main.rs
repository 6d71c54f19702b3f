//! The multiset against a plain map, and what batches do to facts that end.

mod endings;
mod multiset;
