//! Turns scores into probabilities, by a map fitted to held-out scores.
//!
//! Two classes get Platt's sigmoid, and more get a softmax with one temperature. Both rise with
//! the score, so they change no ranking. Targets are smoothed as Platt's are, which keeps the map
//! finite where the classes are separated.

use serde::{Deserialize, Serialize};

use crate::{Label, Scored, average};

/// Held-out scores that are no better than chance get a map as flat as this.
const LEAST_SLOPE: f64 = 1e-3;
const GREATEST_SLOPE: f64 = 1e3;

/// Stored models hold it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    pub(crate) slope: f64,
    /// Zero for more than two classes.
    pub(crate) offset: f64,
}

/// For want of held-out scores: a case on the margin has a probability of 0.88.
impl Default for Calibration {
    fn default() -> Calibration {
        Calibration { slope: 2.0, offset: 0.0 }
    }
}

impl Calibration {
    /// Fits the sigmoid to held-out scores, if the examples are of two classes or more.
    pub fn fit(held_out: &[Scored]) -> Option<Calibration> {
        let first = held_out.first()?;
        first.example.label.class()?;
        held_out.iter().find(|scored| scored.example.label != first.example.label)?;
        if first.scores.len() > 1 {
            return Some(fit_softmax(held_out));
        }
        let case = |scored: &Scored| (scored.scores[0], scored.example.label == Label::Class(1));
        Some(Calibration::sigmoid(held_out.iter().map(case)))
    }

    /// The mean logarithm of the probability that a map fitted to these scores gives their labels.
    pub(crate) fn likelihood(held_out: &[Scored]) -> Option<f64> {
        let calibration = Calibration::fit(held_out)?;
        average(held_out.iter().filter_map(|scored| {
            let class = scored.example.label.class()?;
            let probability = match calibration.probabilities(&scored.scores)[..] {
                [positive] => [1.0 - positive, positive][class],
                ref each => each[class],
            };
            Some(libm::log(probability.max(f64::EPSILON)))
        }))
    }

    /// For scores that are logarithms of odds already, less `offset`.
    pub(crate) fn log_odds(offset: f64) -> Calibration {
        Calibration { slope: 1.0, offset }
    }

    /// From each case's score, and whether it is positive.
    pub(crate) fn sigmoid(cases: impl Iterator<Item = (f64, bool)>) -> Calibration {
        fit_sigmoid(&cases.collect::<Vec<_>>())
    }

    /// For two classes, the probability at which the label changes.
    pub fn threshold(self) -> f64 {
        sigmoid(self.offset)
    }

    /// A probability for each score: the positive class's alone, or each class's.
    pub fn probabilities(self, scores: &[f64]) -> Vec<f64> {
        if let [score] = scores {
            return vec![sigmoid(self.slope * score + self.offset)];
        }
        let highest = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let odds: Vec<f64> = scores.iter().map(|s| libm::exp(self.slope * (s - highest))).collect();
        let total: f64 = odds.iter().sum();
        odds.into_iter().map(|odds| odds / total).collect()
    }
}

fn fit_sigmoid(held_out: &[(f64, bool)]) -> Calibration {
    let positives = held_out.iter().filter(|(_, positive)| *positive).count() as f64;
    let negatives = held_out.len() as f64 - positives;
    let (high, low) = ((positives + 1.0) / (positives + 2.0), 1.0 / (negatives + 2.0));
    let points: Vec<(f64, f64)> = held_out
        .iter()
        .map(|&(score, positive)| (score, if positive { high } else { low }))
        .collect();
    let mut offset = 0.0;
    let slope = best_slope(|slope| {
        offset = best_offset(&points, slope, offset);
        points
            .iter()
            .map(|(score, target)| score * (sigmoid(slope * score + offset) - target))
            .sum()
    });
    Calibration { slope, offset: best_offset(&points, slope, offset) }
}

/// The offset at which the probabilities add up to the targets, by Newton's method in a bracket.
fn best_offset(points: &[(f64, f64)], slope: f64, mut offset: f64) -> f64 {
    let reach = points.iter().fold(0.0, |most, point| point.0.abs().max(most)) * slope + 40.0;
    let (mut low, mut high) = (-reach, reach);
    for _ in 0..100 {
        let (mut excess, mut curvature) = (0.0, 0.0);
        for (score, target) in points {
            let probability = sigmoid(slope * score + offset);
            excess += probability - target;
            curvature += probability * (1.0 - probability);
        }
        *(if excess > 0.0 { &mut high } else { &mut low }) = offset;
        let next = offset - excess / curvature;
        if (next - offset).abs() < 1e-6 {
            return next;
        }
        offset = if low < next && next < high { next } else { low.midpoint(high) };
    }
    offset
}

fn fit_softmax(held_out: &[Scored]) -> Calibration {
    let doubt = 1.0 / (held_out.len() as f64 + 2.0);
    let slope = best_slope(|slope| {
        let derivative = |scored: &Scored| {
            let scores = &scored.scores;
            let probabilities = Calibration { slope, offset: 0.0 }.probabilities(scores);
            let expected: f64 = probabilities.iter().zip(scores).map(|(p, s)| p * s).sum();
            let actual = scored.example.label.class().map_or(0.0, |class| scores[class]);
            let mean = scores.iter().sum::<f64>() / scores.len() as f64;
            expected - ((1.0 - doubt) * actual + doubt * mean)
        };
        held_out.iter().map(derivative).sum()
    });
    Calibration { slope, offset: 0.0 }
}

/// The log loss is convex in the slope, so bisection finds where its derivative changes sign.
fn best_slope(mut derivative: impl FnMut(f64) -> f64) -> f64 {
    let (mut low, mut high) = (LEAST_SLOPE, GREATEST_SLOPE);
    while high > low * 1.001 {
        let middle = (low * high).sqrt();
        *(if derivative(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

pub(crate) fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-x))
}

/// `ln(1 + e^x)`, without overflow.
pub(crate) fn softplus(x: f64) -> f64 {
    x.max(0.0) + libm::log1p(libm::exp(-x.abs()))
}
