//! Fitted trees, which read a case's own values and know nothing of bins.
//!
//! Stores hold these types as bincode: fields and variants keep their order.

use serde::{Deserialize, Serialize};

use crate::features::position;
use crate::{Attribution, CaseFeatures, FeatureId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Forest {
    pub(super) start: f64,
    pub(super) trees: Vec<Tree>,
    pub(super) link: LinkFunction,
}

/// From the sum of the trees to a score.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum LinkFunction {
    Identity,
    Exponential { scale: f64, most: f64 },
}

/// The root is first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Tree(pub Vec<TreeNode>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct TreeNode {
    /// For a node with a branch, the mean of its leaves over the cases that trained it.
    pub value: f64,
    pub branch: Option<Branch>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Branch {
    pub feature: FeatureId,
    /// A value that meets it goes left.
    pub condition: Condition,
    pub missing_left: bool,
    /// The right child comes just after the left one.
    pub left: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Condition {
    AtMost(f64),
    /// In ascending order.
    Among(Vec<f64>),
}

impl Forest {
    pub fn score(&self, case: CaseFeatures) -> f64 {
        let leaves = self.trees.iter().map(|tree| tree.descend(case, |_, _| {}));
        self.link.apply(leaves.fold(self.start, |sum, leaf| sum + leaf))
    }

    /// Credits each step down a tree to the feature that decided it.
    pub fn attribute(&self, case: CaseFeatures) -> Attribution {
        let mut attribution = Attribution::constant(self.start);
        for tree in &self.trees {
            attribution.intercept += tree.0[0].value;
            tree.descend(case, |feature, step| attribution.add(feature, step));
        }
        attribution.through(|sum| self.link.apply(sum))
    }

    pub fn trees(&self) -> usize {
        self.trees.len()
    }

    /// The feature of each branch.
    pub fn features(&self) -> impl Iterator<Item = FeatureId> {
        let nodes = self.trees.iter().flat_map(|tree| &tree.0);
        nodes.filter_map(|node| Some(node.branch.as_ref()?.feature))
    }
}

impl LinkFunction {
    pub fn apply(self, sum: f64) -> f64 {
        match self {
            LinkFunction::Identity => sum,
            LinkFunction::Exponential { scale, most } => (scale * libm::exp(sum)).min(most),
        }
    }
}

impl Tree {
    /// The value of a case's leaf. `step` is told how each branch on the way changes the value.
    pub fn descend(&self, case: CaseFeatures, mut step: impl FnMut(FeatureId, f64)) -> f64 {
        let mut node = &self.0[0];
        while let Some(Branch { feature, condition, missing_left, left }) = &node.branch {
            let value = case.value(*feature);
            let goes_left = match condition {
                _ if value.is_nan() => *missing_left,
                Condition::AtMost(most) => value <= *most,
                Condition::Among(categories) => position(categories, value).is_some(),
            };
            let child = &self.0[*left as usize + usize::from(!goes_left)];
            step(*feature, child.value - node.value);
            node = child;
        }
        node.value
    }
}
