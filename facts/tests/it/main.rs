//! The multiset against a plain map, what batches do to facts that end, and what programs do.

mod endings;
mod migration;
mod multiset;
