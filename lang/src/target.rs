//! What a task asks for: the cases' columns, and a job for each thing to predict.

use serde::{Deserialize, Serialize};

use crate::{Alias, Atom};

/// The part of a task that decides its cases and what they may see, in the user's words.
/// Tasks with equal frames share their cases.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Frame {
    /// Each is `relation` or `relation.column`.
    pub targets: Vec<String>,
    pub outcomes: Vec<String>,
    pub inputs: Vec<String>,
    pub cases: Option<String>,
    /// In place of targets.
    pub question: Option<String>,
    /// Only a model's frame has any, once the program has moved or renamed what it reads.
    pub aliases: Vec<Alias>,
}

/// A frame's targets, checked against a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// The identifier columns, which all targets have alike. None for whole interpretations.
    pub columns: Vec<CaseColumn>,
    /// At least one.
    pub jobs: Vec<Job>,
    pub cases: CaseSource,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseColumn {
    /// The index of the entity set's signature.
    pub set: usize,
    /// The column's role in the first target, which marks the viewpoint.
    pub role: Atom,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    /// `target`, or `target.column`.
    pub name: String,
    pub signature: usize,
    /// The property to predict. Without one, the label is whether the atom is there.
    pub column: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseSource {
    /// Every tuple of entities.
    Tuples,
    /// The tuples that have an atom of any target.
    Atoms,
    /// The atoms of the predicate that the task names in `cases`.
    Listed,
    /// The entities that a question is about. They are read from the graph when they are wanted,
    /// so the dataflow keeps neither them nor their labels. The one job names their set.
    Question,
}
