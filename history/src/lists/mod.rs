//! What a recommendation is made from: the candidates for one entity's list, and their features.
//!
//! An *owner* is an entity of a `top` question's set, and an *item* a value of its column. An
//! [`Index`] holds who named what and when, by owner, by item and by time, and follows the graph's
//! changes. A [`Shortlist`] is read off it for one owner at any cut-off: items from the owner's own
//! past, from others whose pasts are like it, and from what is popular lately. Each of those walks
//! has a bound, so a list costs the owner's rows, whatever the number of items and of other owners.
//!
//! Stored models rely on which candidates are chosen and on what each feature computes, so neither
//! may change.

mod features;
mod index;
mod log;
mod past;
mod plan;
mod popular;
mod reasons;
mod related;
mod rows;
mod shortlist;

pub use features::{FEATURES, Features};
pub use index::Index;
pub use plan::ListPlan;
pub use shortlist::{Cutoff, Shortlist};

/// An owner or an item, as the hash of its identifier. Unlike a running number, that depends on the
/// data alone, so it can break ties.
pub type Id = u64;
