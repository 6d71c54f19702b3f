//! A score as a sum of what each feature adds, and a model's features ranked by that.
//!
//! A linear model's shares are its weights times the values. Trees credit each branch on a case's
//! path with the change in the mean of the leaves below (Saabas's method), so a feature that a case
//! lacks can have a share too. A blend's shares are those of its parts, weighted.

use std::collections::BTreeMap;

use crate::encoding::ColumnEncoding;
use crate::model::Scorer;
use crate::{CaseFeatures, FeatureId, Model};

/// The shares and the intercept add up to the score.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribution {
    pub shares: BTreeMap<FeatureId, f64>,
    pub intercept: f64,
}

impl Attribution {
    pub(crate) fn constant(intercept: f64) -> Attribution {
        Attribution { shares: BTreeMap::new(), intercept }
    }

    pub(crate) fn add(&mut self, feature: FeatureId, share: f64) {
        *self.shares.entry(feature).or_default() += share;
    }

    /// The attribution of a rising function of the score. The shares keep their proportions.
    pub(crate) fn through(mut self, function: impl Fn(f64) -> f64) -> Attribution {
        let score = self.intercept + self.shares.values().sum::<f64>();
        let (before, after) = (self.intercept, function(self.intercept));
        if score != before {
            let slope = (function(score) - after) / (score - before);
            self.shares.values_mut().for_each(|share| *share *= slope);
        }
        Attribution { intercept: after, ..self }
    }
}

impl Model {
    /// An output's score for a case, by feature. A model with a kernel is no such sum.
    pub fn attribute<'a>(
        &self,
        output: usize,
        case: impl Into<CaseFeatures<'a>>,
    ) -> Option<Attribution> {
        let scorer = self.scorers.get(output).filter(|_| !self.has_kernel())?;
        Some(scorer.attribute(case.into()))
    }

    /// The features that move an output's score for some cases, the strongest first. Each has the
    /// mean distance of its share from the usual one, negated if greater values get lower shares.
    pub fn rank(&self, output: usize, cases: &[CaseFeatures]) -> Vec<(FeatureId, f64)> {
        let Some(scorer) = self.scorers.get(output) else { return Vec::new() };
        let mut shares: BTreeMap<FeatureId, Vec<(f64, f64)>> = BTreeMap::new();
        for &case in cases {
            for (feature, share) in scorer.attribute(case).shares {
                shares.entry(feature).or_default().push((case.value(feature), share));
            }
        }
        let strength = |(feature, shares): (FeatureId, Vec<(f64, f64)>)| {
            let (count, without) = (cases.len() as f64, (cases.len() - shares.len()) as f64);
            let usual = shares.iter().map(|share| share.1).sum::<f64>() / count;
            let distances: f64 = shares.iter().map(|share| (share.1 - usual).abs()).sum();
            let size = (distances + without * usual.abs()) / count;
            let values = cases.iter().map(|case| case.value(feature));
            let mean = crate::average(values.filter(|value| !value.is_nan())).unwrap_or(0.0);
            let known = shares.iter().filter(|(value, _)| !value.is_nan());
            let trend: f64 = known.map(|(value, share)| (value - mean) * share).sum();
            (feature, if trend < 0.0 { -size } else { size })
        };
        let mut ranked: Vec<_> = shares.into_iter().map(strength).collect();
        ranked.retain(|ranked| ranked.1 != 0.0);
        ranked.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        ranked
    }
}

impl Scorer {
    /// A kernel's shares are those of the linear model that touches it at the case, with the support
    /// vectors centred so that what they all have counts for nothing. They only rank its features.
    fn attribute(&self, case: CaseFeatures) -> Attribution {
        match self {
            Scorer::Linear(linear) => {
                let share =
                    |(index, value)| (FeatureId::Index(index), value * linear.weight(index));
                let shares = case.sparse.entries().map(share).collect();
                Attribution { shares, intercept: linear.intercept() }
            }
            Scorer::Kernel { kernel, support, .. } => {
                let mut sums = vec![(0.0, 0.0); case.sparse.indices.len()];
                let (squared_length, mut total) = (case.sparse.squared_length(), 0.0);
                for support in support {
                    let squares = squared_length + support.squared_length;
                    let product = case.sparse.dot(support.vector());
                    let pull = support.coefficient * kernel.slope(product, squares);
                    total += pull;
                    for (at, product) in case.sparse.products(support.vector()) {
                        sums[at] = (sums[at].0 + pull * product, sums[at].1 + product);
                    }
                }
                let mean_pull = total / support.len().max(1) as f64;
                let shares = sums.into_iter().map(|(pulled, plain)| pulled - mean_pull * plain);
                let features = case.sparse.indices.iter().map(|&index| FeatureId::Index(index));
                Attribution { shares: features.zip(shares).collect(), intercept: 0.0 }
            }
            Scorer::Encoded { encoding, scorer } => {
                let encoded = scorer.attribute(encoding.encode(case).sparse().into());
                let mut attribution = Attribution::constant(encoded.intercept);
                for (feature, share) in encoded.shares {
                    attribution.add(ColumnEncoding::source(feature), share);
                }
                attribution
            }
            Scorer::Trees(forest) => forest.attribute(case),
            Scorer::Baseline(baseline) => {
                let mut attribution = Attribution::constant(baseline.mean);
                attribution.add(baseline.column, baseline.score(case) - baseline.mean);
                attribution
            }
            Scorer::Corrected { correction, scorer } => {
                correction.attribute(case, scorer.attribute(case))
            }
            Scorer::Blend { parts, intercept, floor } => {
                let mut attribution = Attribution::constant(*intercept);
                for (weight, part) in parts {
                    let Attribution { shares, intercept } = part.attribute(case);
                    attribution.intercept += weight * intercept;
                    shares.into_iter().for_each(|(id, share)| attribution.add(id, weight * share));
                }
                attribution.through(|score| score.max(*floor))
            }
        }
    }
}
