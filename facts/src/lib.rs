//! The stored facts of a domain over time.
//!
//! [`Facts`] is a value that never changes. Staging a batch makes another, which shares with the
//! first all that the batch left alone. So a snapshot is a clone, and a change that fails at any
//! point is simply dropped. Facts are kept as bytes in a [`Multiset`], which the graph uses too.

mod admit;
mod census;
mod clear;
mod entry;
mod events;
mod facts;
mod journal;
mod migration;
mod mixed_times;
mod multiset;
mod overlay;
mod part;
mod relation;
mod stage;
mod timeline;

pub use census::Interpretation;
pub use entry::Entry;
pub use events::{first_serial, serial};
pub use facts::Facts;
pub use journal::{Damaged, Journal, Piece};
pub use migration::{AddedColumns, ColumnMap, Migration, Unfit};
pub use mixed_times::MixedTimes;
pub use multiset::{Cursor, Multiset, Unsorted};
pub use relation::{Edit, Relation};
pub use stage::{Counts, Refused, Staged};
pub use timeline::Update;
