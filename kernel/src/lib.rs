//! The temporal graph of a domain, its cases, and their NSPDK features.
//!
//! A [`Casebook`] takes changes to the atoms of each signature, and keeps the cases of one frame
//! current. Nothing here does I/O, starts a thread or knows of dataflow.

mod answer;
mod arena;
mod ask;
mod case;
mod casebook;
mod features;
mod feed;
mod graph;
mod hash;
mod interpretation;
mod layout;
mod membership;
mod picture;
mod problems;
mod question;
mod reach;
mod roster;
mod settings;
mod timeline;

pub use answer::{
    Answer, Edge, Example, Explanation, Fact, Picture, Problem, ProblemKind, TupleError, Vertex,
};
pub use case::{Case, Label, Labels, Vector, case_key};
pub use casebook::Casebook;
pub use feed::{Feed, SettleError, Settled, Share};
pub use question::{Extent, Question, Tuple};
pub use settings::{Counts, FEATURE_SCHEME, Match, Numbers, Settings};
