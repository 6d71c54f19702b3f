//! What a casebook can be asked beyond its cases.

use klog_lang::{Row, Tick};
use serde::{Deserialize, Serialize};

use crate::{ProblemKind, Settings};

/// Each is answered by the [`Answer`](crate::Answer) of the same name. Settings need not be kept.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Question {
    /// The vectors of any tuples, cases or not.
    Vectors { settings: Settings, tuples: Vec<Tuple> },
    /// What some indices of each tuple's vector mean, with at most `facts` facts for each.
    Explain { settings: Settings, tuples: Vec<(Tuple, Vec<u32>)>, facts: usize },
    /// The graph around a tuple, or the whole graph if its key is an interpretation alone. That
    /// one is of all facts unless the tuple has a tick or is a case.
    Graph { tuple: Tuple, extent: Extent },
    /// The problems of these kinds, with at most `examples` of each.
    Problems { kinds: Vec<ProblemKind>, examples: usize },
}

/// Entities of the target's columns, and the world to see them in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tuple {
    /// From [`case_key`](crate::case_key).
    pub key: Row,
    /// If none, the tick of the tuple's own slice.
    pub at: Option<Tick>,
}

/// How much of a graph to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent {
    /// Edges from the viewpoint. A whole interpretation has no such bound.
    pub depth: u32,
    /// Of one vertex's neighbours of one signature, those beyond this many are folded away.
    /// A whole interpretation that fits in `vertices` is never folded.
    pub fanout: usize,
    pub vertices: usize,
}
