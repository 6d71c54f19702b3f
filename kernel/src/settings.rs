//! The settings that, with a graph, decide every bit of a case's vector.

use serde::{Deserialize, Serialize};

/// The version of feature indices and values. A model is valid only under the one it learned on.
pub const FEATURE_SCHEME: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Settings {
    /// The radius of the largest ball, in edges. Read as at most `MAX_RADIUS`.
    pub radius: u32,
    /// The greatest distance between the roots of a pair. Read as at most `MAX_DISTANCE`.
    pub distance: u32,
    pub matching: Match,
    /// The signatures whose vertices are roots. A name that no signature has matches nothing.
    pub kernel_points: Vec<String>,
    pub counts: Counts,
    pub numbers: Numbers,
    pub normalize: bool,
}

impl Settings {
    pub const MAX_RADIUS: u32 = 16;
    pub const MAX_DISTANCE: u32 = 32;
}

/// What two pairs of balls must have in common to share a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Match {
    /// The names of their roots, and a trait of one vertex.
    Soft,
    /// Their whole shape.
    Hard,
}

/// What becomes of a feature's sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Counts {
    Sqrt,
    Linear,
}

/// What a number adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Numbers {
    /// A weight of 1, split between the powers of two on either side of it.
    Bins,
    /// Itself.
    Raw,
}
