//! Keeps a domain's relations, graph and features up to date.
//!
//! A [`Domain`] holds the stored [`Facts`] and one *view* for each frame that its tasks use, or a
//! single one while there is no task. A view is a timely computation of its own, from facts
//! through rules to case vectors. So a rule that runs away, a worker that panics or a peer that
//! is lost takes down only views, which are then built again from the facts.

mod cluster;
mod domain;
mod engine;
mod error;
mod facts;
mod flow;
mod reads;
mod snapshot;
mod view;

pub use cluster::{Cluster, Peer};
pub use domain::{Domain, FeatureSpec, Interrupter, Recomputed, Stepped};
pub use engine::Engine;
pub use error::Error;
pub use facts::{Edit, Facts, Interpretation, Staged};
pub use reads::{AsOf, Page, RelationQuery, RuleError};
pub use snapshot::{Cases, Snapshot};
