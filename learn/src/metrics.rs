//! Held-out scores summed up by name, for reports and for ranking settings.
//!
//! A metric may be undefined, as AUROC is on cases of one class. It is then absent and never
//! zero, so that such a fold does not drag a mean down.

use crate::{Confusion, LabelKind, Residuals, Scored, ranking_scores};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Auroc,
    Auprc,
    Accuracy,
    Precision,
    Recall,
    F1,
    Rmse,
    Mae,
    Mape,
    Scc,
}

impl Metric {
    /// The metric that ranks settings and checks models, unless a caller names another.
    pub fn main(kind: LabelKind) -> Metric {
        match kind {
            LabelKind::Classes(2) => Metric::Auroc,
            LabelKind::Classes(_) => Metric::Accuracy,
            LabelKind::Regression => Metric::Rmse,
        }
    }

    pub fn applies_to(self, kind: LabelKind) -> bool {
        use Metric::*;
        matches!(self, Rmse | Mae | Mape | Scc) == (kind == LabelKind::Regression)
    }

    /// Turns a score into a rating, of which more is better, and a rating back into its score.
    pub fn oriented(self, score: f64) -> f64 {
        if matches!(self, Metric::Rmse | Metric::Mae | Metric::Mape) { -score } else { score }
    }

    /// The mean over those of the summaries that define this metric.
    pub fn mean<'a>(self, summaries: impl IntoIterator<Item = &'a Scores>) -> Option<f64> {
        average(summaries.into_iter().filter_map(|scores| scores.get(self)))
    }

    /// The rating of some folds: by their mean, or pooled if no single fold defines the metric.
    pub(crate) fn rate(self, kind: LabelKind, folds: &[Vec<Scored>]) -> Option<f64> {
        let score = |scored: &Vec<Scored>| Scores::new(kind, scored).get(self);
        let score = average(folds.iter().filter_map(score)).or_else(|| score(&folds.concat()))?;
        Some(self.oriented(score))
    }
}

/// Every metric of some held-out examples.
#[derive(Clone, Debug, PartialEq)]
pub enum Scores {
    /// There were no examples.
    Empty,
    Classes {
        auroc: Option<f64>,
        auprc: Option<f64>,
        confusion: Confusion,
    },
    Regression(Residuals),
}

impl Scores {
    pub fn new(kind: LabelKind, scored: &[Scored]) -> Scores {
        match kind {
            _ if scored.is_empty() => Scores::Empty,
            LabelKind::Classes(classes) => {
                let (auroc, auprc) = ranking_scores(kind, scored);
                Scores::Classes { auroc, auprc, confusion: Confusion::new(classes, scored) }
            }
            LabelKind::Regression => {
                Residuals::new(scored).map_or(Scores::Empty, Scores::Regression)
            }
        }
    }

    pub fn get(&self, metric: Metric) -> Option<f64> {
        use Scores::{Classes, Regression};
        match (self, metric) {
            (Classes { auroc, .. }, Metric::Auroc) => *auroc,
            (Classes { auprc, .. }, Metric::Auprc) => *auprc,
            (Classes { confusion, .. }, Metric::Accuracy) => Some(confusion.accuracy()),
            (Classes { confusion, .. }, Metric::Precision) => Some(confusion.overall().precision),
            (Classes { confusion, .. }, Metric::Recall) => Some(confusion.overall().recall),
            (Classes { confusion, .. }, Metric::F1) => Some(confusion.overall().f1),
            (Regression(residuals), Metric::Rmse) => Some(residuals.rmse),
            (Regression(residuals), Metric::Mae) => Some(residuals.mae),
            (Regression(residuals), Metric::Mape) => residuals.mape,
            (Regression(residuals), Metric::Scc) => residuals.scc,
            _ => None,
        }
    }
}

/// The mean of some scores, if there are any.
pub fn average(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}
