//! The temporal graph of a domain, its cases, and their NSPDK features.
//!
//! A [`Casebook`] takes changes to the atoms of each signature, and keeps the cases of one frame
//! current. Nothing here does I/O, starts a thread or knows of dataflow.

mod answer;
mod case;
mod feed;
mod question;
mod settings;

pub use answer::{
    Answer, Edge, Example, Explanation, Fact, Picture, Problem, ProblemKind, TupleError, Vertex,
};
pub use case::{Case, Label, Labels, Vector, case_key};
pub use feed::{Feed, SettleError, Settled, Share};
pub use question::{Extent, Question, Tuple};
pub use settings::{Counts, FEATURE_SCHEME, Match, Numbers, Settings};
