//! Scores as the wire has them: by name, and with each class named.

use klog_learn::{self as learn, Detection, Metric, Ranking, Scored};
use klog_proto::{ClassScores, Curves, ScoreName, Scores};

use super::labels::Labelling;
use crate::error::{Error, Result};

pub(super) fn metric_in(name: ScoreName) -> Result<Metric> {
    Ok(match name {
        ScoreName::Auroc => Metric::Auroc,
        ScoreName::Auprc => Metric::Auprc,
        ScoreName::Accuracy => Metric::Accuracy,
        ScoreName::Precision => Metric::Precision,
        ScoreName::Recall => Metric::Recall,
        ScoreName::F1 => Metric::F1,
        ScoreName::Rmse => Metric::Rmse,
        ScoreName::Mae => Metric::Mae,
        ScoreName::Mape => Metric::Mape,
        ScoreName::Scc => Metric::Scc,
        ScoreName::Map | ScoreName::Ndcg => {
            let message = format!("`{name}` scores only the lists of a `top` question");
            return Err(Error::invalid("invalid_search", message));
        }
    })
}

pub(super) fn metric_out(metric: Metric) -> ScoreName {
    match metric {
        Metric::Auroc => ScoreName::Auroc,
        Metric::Auprc => ScoreName::Auprc,
        Metric::Accuracy => ScoreName::Accuracy,
        Metric::Precision => ScoreName::Precision,
        Metric::Recall => ScoreName::Recall,
        Metric::F1 => ScoreName::F1,
        Metric::Rmse => ScoreName::Rmse,
        Metric::Mae => ScoreName::Mae,
        Metric::Mape => ScoreName::Mape,
        Metric::Scc => ScoreName::Scc,
    }
}

pub(super) fn scores(labelling: &Labelling, scored: &[Scored]) -> Scores {
    scores_out(labelling, &learn::Scores::new(labelling.label_kind(), scored))
}

pub(super) fn scores_out(labelling: &Labelling, scores: &learn::Scores) -> Scores {
    let named = by_metric(|metric| scores.get(metric));
    let learn::Scores::Classes { confusion, .. } = scores else { return named };
    let class = |class| {
        let Detection { cases, precision, recall, f1 } = confusion.class(class);
        ClassScores { class: labelling.class(class), cases, precision, recall, f1 }
    };
    let classes = (0..confusion.0.len()).map(class).collect();
    Scores { classes, confusion: confusion.0.clone(), ..named }
}

pub(super) fn by_metric(score: impl Fn(Metric) -> Option<f64>) -> Scores {
    Scores {
        auroc: score(Metric::Auroc),
        auprc: score(Metric::Auprc),
        accuracy: score(Metric::Accuracy),
        precision: score(Metric::Precision),
        recall: score(Metric::Recall),
        f1: score(Metric::F1),
        rmse: score(Metric::Rmse),
        mae: score(Metric::Mae),
        mape: score(Metric::Mape),
        scc: score(Metric::Scc),
        ..Scores::default()
    }
}

/// The ROC and precision-recall curves of each class that has cases on both sides.
pub(super) fn curves(labelling: &Labelling, scored: &[Scored]) -> Vec<Curves> {
    let kind = labelling.label_kind();
    let curves = |output| {
        let ranking = Ranking::new(kind, output, scored);
        Some(Curves {
            class: labelling.class(kind.class_of(output)),
            auroc: ranking.auroc()?,
            auprc: ranking.auprc()?,
            roc: ranking.roc(),
            precision_recall: ranking.precision_recall(),
        })
    };
    (0..kind.outputs()).filter_map(curves).collect()
}
