//! The temporal graph of a domain, its cases, and their features.
//!
//! A [`Graph`] is an immutable index over the rows of [`Layer`]s. A [`Layout`] picks the layers
//! that one frame may see. A [`CaseTracker`] follows a graph's changes to keep a share of that
//! frame's cases current, and a [`Reader`] answers anything else about one graph. Nothing here does
//! I/O, starts a thread or knows of dataflow.

mod answer;
mod cases;
mod graph;
mod hash;
mod layout;
mod nspdk;
mod picture;
mod problems;
mod reader;
mod settings;
mod tables;

pub use answer::{
    Edge, Example, Explanation, Fact, Picture, Problem, ProblemKind, Stopped, TupleError, Vertex,
};
pub use cases::{
    Case, CaseTracker, Cases, FrameCases, Label, Labels, Recomputed, Review, SettleError, Settled,
    Share, Step, Vector, case_key,
};
pub use graph::{Graph, Layer, LayerId, RecordWriter};
pub use layout::{Forms, FrameLayers, Layout};
pub use nspdk::Hubs;
pub use picture::Extent;
pub use reader::{Reader, Tuple};
pub use settings::{Counts, FEATURE_SCHEME, Match, Numbers, Settings};
pub use tables::{Record, RowIndex, Tables, entity_beside};
