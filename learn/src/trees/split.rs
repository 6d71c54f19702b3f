//! Finds the best way to split a node, from its histograms.

use std::ops::{Add, AddAssign, Sub};

use super::bins::{Bins, MISSING, RARE};
use super::blocks::FeatureBlock;

/// The sizes of all a tree's gradients add up to this, as do its curvatures, so no sum overflows.
pub(super) const TOTAL: f64 = (1 << 30) as f64;
/// Categories are ordered as if each had so many more cases, with no gradient.
const CATEGORY_SMOOTHING: f64 = 10.0;
/// The best of all ways to divide many categories gains much by chance, and can name single
/// entities. So its gain counts for less: for half, with so many more categories than two.
const CATEGORIES_TO_HALVE_GAIN: f64 = 16.0;

/// A sum of gradients in the high half, and of curvatures in the low one: one addition does both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Sums(i64);

impl Sums {
    pub const ZERO: Sums = Sums(0);

    /// Every case has some curvature, so that only an empty bin is zero.
    pub fn of_case(gradient: f64, curvature: f64) -> Sums {
        let gradient = (gradient + 0.5_f64.copysign(gradient)) as i32;
        Sums((i64::from(gradient) << 32) + i64::from(((curvature + 0.5) as i32).max(1)))
    }

    pub fn gradient(self) -> f64 {
        f64::from((self.0 >> 32) as i32)
    }

    pub fn curvature(self) -> f64 {
        f64::from(self.0 as u32)
    }
}

impl Add for Sums {
    type Output = Sums;

    fn add(self, other: Sums) -> Sums {
        Sums(self.0.wrapping_add(other.0))
    }
}

impl AddAssign for Sums {
    fn add_assign(&mut self, other: Sums) {
        *self = *self + other;
    }
}

impl Sub for Sums {
    type Output = Sums;

    fn sub(self, other: Sums) -> Sums {
        Sums(self.0.wrapping_sub(other.0))
    }
}

pub(super) struct Split {
    pub gain: f64,
    /// The feature's place in its block.
    pub feature: usize,
    /// Whether each of its bins goes left.
    pub chosen: Vec<bool>,
    pub left: Sums,
}

/// The search in one node. Histograms hold no counts, so cases are reckoned from curvature.
#[derive(Clone, Copy)]
pub(super) struct SplitSearch {
    total: Sums,
    /// The mean curvature of a case.
    per_case: f64,
    least_curvature: f64,
    penalty: f64,
}

impl SplitSearch {
    /// There is none where a node has too few cases for two leaves.
    pub fn new(total: Sums, cases: usize, least_in_leaf: usize, penalty: f64) -> Option<Self> {
        let per_case = total.curvature() / cases as f64;
        let least_curvature = per_case * (least_in_leaf as f64 - 0.5);
        let search = SplitSearch { total, per_case, least_curvature, penalty };
        (cases >= 2 * least_in_leaf).then_some(search)
    }

    /// The split of a block's features that gains most, if any gains.
    pub fn best(&self, block: &FeatureBlock, histogram: &[Sums]) -> Option<Split> {
        let unsplit = self.worth(self.total);
        let (mut best, mut to_beat) = (None, unsplit);
        for (feature, binned) in block.features.iter().enumerate() {
            let bins = &histogram[binned.cells.clone()];
            let found = match binned.bins {
                Bins::Numbers(_) => self.of_numbers(bins, &mut to_beat),
                Bins::Categories(_) => self.of_categories(bins, &mut to_beat),
            };
            if let Some((mut chosen, left)) = found {
                if bins[MISSING] == Sums::ZERO {
                    chosen[MISSING] = 2.0 * left.curvature() > self.total.curvature();
                }
                best = Some(Split { gain: to_beat - unsplit, feature, chosen, left });
            }
        }
        best
    }

    /// Tries the missing values on each side.
    fn of_numbers(&self, bins: &[Sums], to_beat: &mut f64) -> Option<(Vec<bool>, Sums)> {
        let mut best = None;
        let sides = if bins[MISSING] == Sums::ZERO { &[false][..] } else { &[false, true] };
        for &missing_left in sides {
            let start = if missing_left { bins[MISSING] } else { Sums::ZERO };
            if let Some((count, left)) = self.best_prefix(start, &bins[1..], to_beat) {
                best = Some((missing_left, count, left));
            }
        }
        let (missing_left, count, left) = best?;
        let chosen = |bin| if bin == MISSING { missing_left } else { bin <= count };
        Some(((0..bins.len()).map(chosen).collect(), left))
    }

    /// Orders the categories by their mean gradient, and tries those at each end. Ones with too
    /// few cases to tell go right.
    fn of_categories(&self, bins: &[Sums], to_beat: &mut f64) -> Option<(Vec<bool>, Sums)> {
        let centre = self.total.gradient() / self.total.curvature();
        let mean = |bin: usize| {
            let (gradient, curvature) = (bins[bin].gradient(), bins[bin].curvature());
            (gradient - centre * curvature) / (curvature + CATEGORY_SMOOTHING * self.per_case)
        };
        let enough = self.least_curvature.min(CATEGORY_SMOOTHING * self.per_case);
        let known = |&bin: &usize| bin != RARE && bins[bin].curvature() >= enough;
        let mut order: Vec<_> = (0..bins.len()).filter(known).map(|bin| (mean(bin), bin)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (unsplit, handicap) = (
            self.worth(self.total),
            1.0 + order.len().saturating_sub(2) as f64 / CATEGORIES_TO_HALVE_GAIN,
        );
        let mut bar = unsplit + (*to_beat - unsplit) * handicap;
        let mut best = None;
        for _ in 0..2 {
            let ordered: Vec<Sums> = order.iter().map(|&(_, bin)| bins[bin]).collect();
            if let Some((count, left)) = self.best_prefix(Sums::ZERO, &ordered, &mut bar) {
                *to_beat = unsplit + (bar - unsplit) / handicap;
                let mut chosen = vec![false; bins.len()];
                order[..count].iter().for_each(|&(_, bin)| chosen[bin] = true);
                best = Some((chosen, left));
            }
            order.reverse();
        }
        best
    }

    /// How many of the first bins had best go left with `left`, if that raises `to_beat`.
    fn best_prefix(
        &self,
        mut left: Sums,
        bins: &[Sums],
        to_beat: &mut f64,
    ) -> Option<(usize, Sums)> {
        let mut best = None;
        for (at, &bin) in bins.iter().enumerate() {
            // Most bins of sparse features are empty, and give the split before them again.
            if bin == Sums::ZERO && at > 0 {
                continue;
            }
            left += bin;
            let right = self.total - left;
            if right.curvature() < self.least_curvature {
                break;
            }
            let worth = self.worth(left) + self.worth(right);
            if worth > *to_beat && left.curvature() >= self.least_curvature {
                (*to_beat, best) = (worth, Some((at + 1, left)));
            }
        }
        best
    }

    /// In proportion to how far the best value of a leaf lowers the loss.
    fn worth(&self, sums: Sums) -> f64 {
        sums.gradient() * sums.gradient() / (sums.curvature() + self.penalty)
    }
}
