//! How the values of one feature fall into a few bins, which are all that a tree sees of it.

use super::forest::Condition;
use crate::features::{commonest, position};

/// Every feature has this bin. Those of numbers follow it in ascending order.
pub(super) const MISSING: usize = 0;
/// The bin of the categories that are too rare to have their own, or were never seen.
pub(super) const RARE: usize = 1;
pub(super) const MOST_BINS: usize = 256;
pub(super) const MOST_SPARSE_BINS: usize = 16;
/// Finer bins than these find no better splits, and take longer to search.
const NUMBER_BINS: usize = 64;
const LEAST_IN_BIN: usize = 3;

pub(super) enum Bins {
    /// The greatest value of each bin but the last.
    Numbers(Vec<f64>),
    Categories(Vec<f64>),
}

impl Bins {
    pub fn of_numbers(values: Vec<f64>) -> Bins {
        Bins::Numbers(edges(values, NUMBER_BINS))
    }

    pub fn of_categories(values: Vec<f64>) -> Bins {
        Bins::Categories(commonest(values, 2, MOST_BINS - 2))
    }

    /// From the values of the cases that have a sparse feature. Zero gets a bin to itself.
    pub fn of_sparse(values: Vec<f64>) -> Bins {
        let below_zero = values.iter().any(|&value| value < 0.0).then_some(-f64::MIN_POSITIVE);
        let mut edges = edges(values, MOST_SPARSE_BINS - 3);
        edges.extend(below_zero.into_iter().chain([0.0]));
        edges.sort_unstable_by(f64::total_cmp);
        Bins::Numbers(edges)
    }

    pub fn count(&self) -> usize {
        let (Bins::Numbers(listed) | Bins::Categories(listed)) = self;
        listed.len() + 2
    }

    pub fn of(&self, value: f64) -> usize {
        match self {
            _ if value.is_nan() => MISSING,
            Bins::Numbers(edges) => 1 + edges.partition_point(|&edge| edge < value),
            Bins::Categories(categories) => position(categories, value).map_or(RARE, |at| at + 2),
        }
    }

    /// What the values of some bins have in common. Bins of numbers must be the lowest ones.
    pub fn condition(&self, chosen: &[bool]) -> Condition {
        match self {
            Bins::Numbers(edges) => {
                let last = chosen[1..].iter().rposition(|&chosen| chosen).unwrap_or(0);
                Condition::AtMost(edges.get(last).copied().unwrap_or(f64::INFINITY))
            }
            Bins::Categories(categories) => {
                let kept = categories.iter().zip(&chosen[2..]).filter(|(_, chosen)| **chosen);
                Condition::Among(kept.map(|(category, _)| *category).collect())
            }
        }
    }
}

/// Cuts values into at most so many bins of like size, never between equal ones.
fn edges(mut values: Vec<f64>, bins: usize) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let steps = || (1..values.len()).filter(|&at| values[at - 1] < values[at]);
    let few = steps().count() < bins;
    let (mut edges, mut start) = (Vec::new(), 0);
    for at in steps() {
        // A value that fills several bins' share leaves those bins to the rest.
        let share = (values.len() - start).div_ceil(bins - edges.len());
        if few || at - start >= share.max(LEAST_IN_BIN) {
            edges.push(values[at - 1].midpoint(values[at]));
            start = at;
        }
    }
    edges
}
