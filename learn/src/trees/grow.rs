//! Grows one tree, always splitting the leaf that gains most.

use std::ops::Range;

use rayon::prelude::*;

use super::bins::MISSING;
use super::blocks::FeatureBlock;
use super::forest::{Branch, Tree, TreeNode};
use super::split::{Split, SplitSearch, Sums};

/// A thread takes blocks until their cases add up to so many: less is not worth handing over.
const LEAST_WORK: usize = 8192;
/// Searching a block takes about as long as adding so many cases to its histogram.
const SEARCH_WORK: usize = 512;

pub(super) struct Grower<'a> {
    pub blocks: Vec<&'a FeatureBlock>,
    /// By case. Only those of `fitted` are read.
    pub sums: &'a [Sums],
    /// The cases that the tree learns from.
    pub fitted: Vec<u32>,
    /// The cases that it only sorts into its leaves.
    pub others: Vec<u32>,
    pub least_in_leaf: usize,
    /// Added to the curvature of each leaf, which shrinks the values of small ones.
    pub penalty: f64,
}

/// A node's cases, as spans of the grower's.
struct NodeCases {
    node: usize,
    fitted: Range<usize>,
    others: Range<usize>,
    total: Sums,
}

/// A leaf that could be split.
struct OpenLeaf {
    node: usize,
    block: usize,
    split: Split,
    histograms: Vec<Vec<Sums>>,
}

type Searched = (Vec<Sums>, Option<Split>);

impl Grower<'_> {
    /// `value` gives a leaf's from its fitted cases and their sums. It is added to the `scores` of
    /// all the leaf's cases.
    pub fn grow(
        mut self,
        leaves: usize,
        value: impl Fn(&[u32], Sums, &[f64]) -> f64,
        scores: &mut [f64],
    ) -> Tree {
        let (held, branches) = self.divide(leaves);
        let mut nodes: Vec<_> =
            branches.into_iter().map(|branch| TreeNode { value: 0.0, branch }).collect();
        // Children come after their parent, whose value is the mean of theirs.
        for NodeCases { node, fitted, others, total } in held.iter().rev() {
            let cases = &self.fitted[fitted.clone()];
            nodes[*node].value = if let Some(branch) = &nodes[*node].branch {
                let sum = |child: usize| nodes[child].value * held[child].fitted.len() as f64;
                (sum(branch.left as usize) + sum(branch.left as usize + 1)) / cases.len() as f64
            } else {
                let value = value(cases, *total, scores);
                let all = cases.iter().chain(&self.others[others.clone()]);
                all.for_each(|&case| scores[case as usize] += value);
                value
            };
        }
        Tree(nodes)
    }

    /// Each node's cases, and its branch unless it is a leaf.
    fn divide(&mut self, leaves: usize) -> (Vec<NodeCases>, Vec<Option<Branch>>) {
        let sums = self.sums_of(&self.fitted);
        let total = sums.iter().fold(Sums::ZERO, |total, &sums| total + sums);
        let (fitted, others) = (0..self.fitted.len(), 0..self.others.len());
        let root = NodeCases { node: 0, fitted, others, total };
        let search = |block: &&FeatureBlock| {
            self.search(&root, block, block.histogram(&self.fitted, &sums, total))
        };
        let blocks = self.blocks.par_iter().with_min_len(blocks_at_once(&root));
        let mut open = Vec::from_iter(open_leaf(&root, blocks.map(search).collect()));
        let (mut held, mut branches) = (vec![root], vec![None]);

        for count in 2..=leaves {
            let gain = |at: &usize| open[*at].split.gain;
            let best = (0..open.len()).max_by(|a, b| gain(a).total_cmp(&gain(b)));
            let Some(best) = best else { break };
            let OpenLeaf { node, block, split, histograms } = open.swap_remove(best);
            let (block, left) = (self.blocks[block], held.len());
            let children = self.children(&held[node], block, &split, left);
            let feature = &block.features[split.feature];
            branches[node] = Some(Branch {
                feature: feature.id,
                condition: feature.bins.condition(&split.chosen),
                missing_left: split.chosen[MISSING],
                left: left as u32,
            });
            if count < leaves {
                open.extend(self.open_leaves(&children, histograms));
            }
            held.extend(children);
            branches.extend([None, None]);
        }
        (held, branches)
    }

    fn children(
        &mut self,
        parent: &NodeCases,
        block: &FeatureBlock,
        split: &Split,
        node: usize,
    ) -> [NodeCases; 2] {
        let halves = |cases: &mut [u32], span: &Range<usize>| {
            let left = block.partition(split.feature, &split.chosen, &mut cases[span.clone()]);
            (span.start..span.start + left, span.start + left..span.end)
        };
        let fitted = halves(&mut self.fitted, &parent.fitted);
        let others = halves(&mut self.others, &parent.others);
        let right = parent.total - split.left;
        [
            NodeCases { node, fitted: fitted.0, others: others.0, total: split.left },
            NodeCases { node: node + 1, fitted: fitted.1, others: others.1, total: right },
        ]
    }

    /// Only the smaller child's cases are summed: the other's histograms are the parent's less those.
    fn open_leaves(
        &self,
        [left, right]: &[NodeCases; 2],
        parent: Vec<Vec<Sums>>,
    ) -> impl Iterator<Item = OpenLeaf> + use<> {
        let (small, large) =
            if left.fitted.len() < right.fitted.len() { (left, right) } else { (right, left) };
        let cases = &self.fitted[small.fitted.clone()];
        let sums = self.sums_of(cases);
        let search = |(block, mut rest): (&&FeatureBlock, Vec<Sums>)| {
            let own = block.histogram(cases, &sums, small.total);
            rest.iter_mut().zip(&own).for_each(|(rest, &own)| *rest = *rest - own);
            (self.search(small, block, own), self.search(large, block, rest))
        };
        let blocks = self.blocks.par_iter().zip(parent).with_min_len(blocks_at_once(small));
        let (of_small, of_large) = blocks.map(search).unzip();
        open_leaf(small, of_small).into_iter().chain(open_leaf(large, of_large))
    }

    fn search(&self, cases: &NodeCases, block: &FeatureBlock, histogram: Vec<Sums>) -> Searched {
        let search =
            SplitSearch::new(cases.total, cases.fitted.len(), self.least_in_leaf, self.penalty);
        let split = search.and_then(|search| search.best(block, &histogram));
        (histogram, split)
    }

    fn sums_of(&self, cases: &[u32]) -> Vec<Sums> {
        cases.iter().map(|&case| self.sums[case as usize]).collect()
    }
}

fn blocks_at_once(cases: &NodeCases) -> usize {
    LEAST_WORK.div_ceil(cases.fitted.len() + SEARCH_WORK)
}

fn open_leaf(cases: &NodeCases, searched: Vec<Searched>) -> Option<OpenLeaf> {
    let (histograms, splits): (Vec<_>, Vec<_>) = searched.into_iter().unzip();
    let splits = splits.into_iter().enumerate().filter_map(|(block, split)| Some((block, split?)));
    let (block, split) = splits.max_by(|a, b| a.1.gain.total_cmp(&b.1.gain))?;
    Some(OpenLeaf { node: cases.node, block, split, histograms })
}
