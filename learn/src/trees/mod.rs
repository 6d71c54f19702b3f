//! Gradient-boosted trees, grown leaf by leaf from histograms, as LightGBM's are.
//!
//! Gradients are rounded to integers before they are summed. So a histogram is exact: it depends on
//! no order of addition, and a node's is its parent's less its sibling's, to the last bit.

mod bins;
mod blocks;
mod boost;
mod forest;
mod grow;
mod sampling;
mod split;

pub(crate) use blocks::Binned;
pub(crate) use boost::BoostingProblem;
pub(crate) use forest::Forest;
