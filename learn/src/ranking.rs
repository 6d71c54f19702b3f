//! How well scores rank one class above the rest. Cases with equal scores are taken together.

use crate::{Label, LabelKind, Scored};

/// The counts of cases at or above each distinct score, from the highest down.
pub struct Ranking {
    /// Of (negatives, positives). The first is (0, 0).
    steps: Vec<(f64, f64)>,
}

impl Ranking {
    /// The ranking of one output's class.
    pub fn new(kind: LabelKind, output: usize, scored: &[Scored]) -> Ranking {
        let positive = Label::Class(kind.class_of(output));
        let mut ranked: Vec<(f64, bool)> =
            scored.iter().map(|s| (s.scores[output], s.example.label == positive)).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut steps = vec![(0.0, 0.0)];
        let (mut negatives, mut positives) = (0.0, 0.0);
        for tied in ranked.chunk_by(|a, b| a.0 == b.0) {
            let hits = tied.iter().filter(|case| case.1).count();
            positives += hits as f64;
            negatives += (tied.len() - hits) as f64;
            steps.push((negatives, positives));
        }
        Ranking { steps }
    }

    fn totals(&self) -> (f64, f64) {
        self.steps.last().copied().unwrap_or_default()
    }

    pub(crate) fn positives(&self) -> f64 {
        self.totals().1
    }

    /// The area under the ROC curve, if there are cases on both sides.
    pub fn auroc(&self) -> Option<f64> {
        let (negatives, positives) = self.totals();
        let strips = self.steps.windows(2).map(|s| (s[1].0 - s[0].0) * (s[0].1 + s[1].1) / 2.0);
        (negatives > 0.0 && positives > 0.0).then(|| strips.sum::<f64>() / (negatives * positives))
    }

    /// Average precision, if there are cases on both sides: with positives alone, any order is
    /// perfect.
    pub fn auprc(&self) -> Option<f64> {
        let (negatives, positives) = self.totals();
        let strips = self.steps.windows(2).map(|s| (s[1].1 - s[0].1) * precision(s[1]));
        (negatives > 0.0 && positives > 0.0).then(|| strips.sum::<f64>() / positives)
    }

    /// Points of (false positive rate, true positive rate), from (0, 0) to (1, 1).
    pub fn roc(&self) -> Vec<[f64; 2]> {
        let (negatives, positives) = self.totals();
        thin(self.steps.iter().map(|s| [s.0 / negatives.max(1.0), s.1 / positives.max(1.0)]))
    }

    /// Points of (recall, precision), from (0, 1) to full recall.
    pub fn precision_recall(&self) -> Vec<[f64; 2]> {
        thin(self.steps.iter().map(|&step| [step.1 / self.positives().max(1.0), precision(step)]))
    }
}

fn precision((negatives, positives): (f64, f64)) -> f64 {
    if negatives + positives > 0.0 { positives / (negatives + positives) } else { 1.0 }
}

/// Leaves out the points too close to the last one for a picture to show, but not the end.
fn thin(points: impl ExactSizeIterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    const RESOLUTION: f64 = 0.002;
    let count = points.len();
    let mut kept: Vec<[f64; 2]> = Vec::new();
    for (at, [x, y]) in points.enumerate() {
        let is_near = |last: &[f64; 2]| (x - last[0]).abs().max((y - last[1]).abs()) < RESOLUTION;
        if at + 1 == count || !kept.last().is_some_and(is_near) {
            kept.push([x, y]);
        }
    }
    kept
}
