//! Which tuples are cases, what their labels are, and which vectors a change can reach.
//!
//! Each worker has a [`CaseTracker`] for its share of a frame's cases. What those report is put
//! together in [`FrameCases`], which readers get with a snapshot.

mod candidate;
mod case;
mod changes;
mod frame_cases;
mod index;
mod reach;
mod room;
mod tracker;
mod tuples;

pub(crate) use candidate::Candidate;
pub use case::{Case, Label, Labels, Vector, case_key};
pub use frame_cases::{Cases, FrameCases, Recomputed};
pub use tracker::{CaseTracker, Review, SettleError, Settled, Share, Step};
