//! Keeps a domain's relations, graph and features up to date.
//!
//! A [`Dataflow`] runs one timely computation for all the frames of a domain, from facts through
//! rules and the graph to case vectors. After each step it has a [`Snapshot`] of all of those, which
//! any thread can read for as long as it likes. A rule that runs away, a worker that panics or a peer
//! that is lost ends only the computation, and the next one starts from the last snapshot.

mod cluster;
mod computation;
mod dataflow;
mod derived;
mod error;
mod flow;
mod layers;
mod listing;
mod placement;
mod relations;
mod snapshot;

pub use cluster::{Cluster, Peer};
pub use dataflow::{Dataflow, Interrupter};
pub use derived::{FeatureSpec, Stepped};
pub use error::Error;
pub use placement::Placement;
pub use relations::{AsOf, Page, RelationQuery, RuleError};
pub use snapshot::Snapshot;
