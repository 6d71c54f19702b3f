//! Where the line between two classes is drawn.

use crate::Threshold;

/// Beyond these logarithms of the odds, a probability rounds to 0 or 1.
const FURTHEST: f64 = 30.0;

impl Threshold {
    /// The line as the logarithm of the odds, given those of held-out cases with labels 0 and 1.
    pub(super) fn line(self, scores: &[f64], labels: &[f64]) -> f64 {
        let line = match self {
            Threshold::Probability(probability) => libm::log(probability / (1.0 - probability)),
            Threshold::BestF1 => {
                best_f1(scores.iter().copied().zip(labels.iter().copied()).collect())
            }
        };
        line.clamp(-FURTHEST, FURTHEST)
    }
}

/// Halfway between the last case that had best be called positive and the next.
fn best_f1(mut cases: Vec<(f64, f64)>) -> f64 {
    cases.sort_by(|a, b| b.0.total_cmp(&a.0));
    let positives: f64 = cases.iter().map(|case| case.1).sum();
    let (mut hits, mut best, mut line) = (0.0, 0.0, 0.0);
    for (at, &(score, label)) in cases.iter().enumerate() {
        hits += label;
        let next = cases.get(at + 1).map_or(score - 1.0, |next| next.0);
        let f1 = 2.0 * hits / (positives + (at + 1) as f64);
        if next < score && f1 > best {
            (best, line) = (f1, score.midpoint(next));
        }
    }
    line
}
