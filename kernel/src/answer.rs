//! What a [`Reader`](crate::Reader) answers.

use std::fmt;

use klog_lang::{Atom, Slice, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the work was cancelled")]
pub struct Stopped;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TupleError {
    #[error("there is no interpretation `{0}`")]
    UnknownInterpretation(Value),
    #[error("there is no `{set}` with the identifier `{id}`")]
    UnknownEntity { set: Atom, id: Value },
    /// The entity has atoms, but none of that world, or two.
    #[error("the `{set}` with the identifier `{id}` is not in the graph as of that slice")]
    AbsentEntity { set: Atom, id: Value },
    #[error("the `{set}` with the identifier `{id}` is named twice in one case")]
    RepeatedEntity { set: Atom, id: Value },
    #[error("a case of this task has {expected} identifiers, not {found}")]
    WrongLength { expected: usize, found: usize },
}

/// An atom of a signature, as the graph has it: whole floats and roles are in normal form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    pub signature: Atom,
    pub args: Vec<Value>,
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::compound(self.signature.clone(), self.args.clone()).fmt(f)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub index: u32,
    /// What the feature counts. It names no entity, so it holds for every case with this index.
    pub words: String,
    /// Some of the facts that it was counted from, in order.
    pub facts: Vec<Fact>,
    /// How many of those there are in all.
    pub fact_count: u64,
}

/// A part of a graph, nearest vertices first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// The slice of the world shown, if it has one.
    pub slice: Option<Slice>,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// Whether the bound on vertices left some out.
    pub truncated: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vertex {
    pub fact: Fact,
    pub is_entity: bool,
    /// Edges from the viewpoint, if there is one.
    pub distance: Option<u32>,
    /// Its role in the target, if it is in the viewpoint.
    pub mark: Option<Atom>,
    /// Its edges in the whole graph.
    pub degree: u64,
    /// Its neighbours that are left out because it has so many.
    pub folded: u64,
}

/// Its ends are indices into the picture's vertices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub relationship: usize,
    pub entity: usize,
    pub role: Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ProblemKind {
    /// A relationship names an entity that is not there.
    DanglingReference,
    /// An entity has two atoms at once.
    KeyConflict,
    /// An atom has a value that its column cannot hold.
    UnfitValue,
    /// A tuple is no case, because its own label is in the world that it reads.
    VisibleLabel,
    /// A case has two labels for one job.
    TwoLabels,
}

impl ProblemKind {
    pub const OF_GRAPH: [ProblemKind; 3] =
        [ProblemKind::DanglingReference, ProblemKind::KeyConflict, ProblemKind::UnfitValue];
    pub const OF_CASES: [ProblemKind; 2] = [ProblemKind::VisibleLabel, ProblemKind::TwoLabels];
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub count: u64,
    /// The least ones, in order.
    pub examples: Vec<Example>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Example {
    pub interpretation: Value,
    /// The atoms at fault.
    pub facts: Vec<Fact>,
    /// A sentence that names them and says what is wrong.
    pub message: String,
}
