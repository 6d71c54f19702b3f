//! Held-out scores, summed up for the wire.

use klog_learn::{Confusion, Detection, Job, Ranking, Residuals, Scored, ranking_scores};
use klog_proto::{ClassScores, Curves, ScoreName, Scores};

use super::labels::Labelling;

pub(super) fn main_score(job: Job) -> ScoreName {
    match job {
        Job::Classes(2) => ScoreName::Auroc,
        Job::Classes(_) => ScoreName::Accuracy,
        Job::Regression => ScoreName::Rmse,
    }
}

pub(super) fn applies(name: ScoreName, job: Job) -> bool {
    use ScoreName::*;
    matches!(name, Rmse | Mae | Mape | Scc) == (job == Job::Regression)
}

pub(super) fn scores(labelling: &Labelling, scored: &[Scored]) -> Scores {
    match labelling.job() {
        _ if scored.is_empty() => Scores::default(),
        Job::Classes(classes) => class_scores(labelling, classes, scored),
        Job::Regression => Residuals::new(scored).map_or_else(Scores::default, |residuals| {
            let Residuals { rmse, mae, mape, scc } = residuals;
            Scores { rmse: Some(rmse), mae: Some(mae), mape: Some(mape), scc, ..Scores::default() }
        }),
    }
}

fn class_scores(labelling: &Labelling, classes: usize, scored: &[Scored]) -> Scores {
    let (auroc, auprc) = ranking_scores(labelling.job(), scored);
    let confusion = Confusion::new(classes, scored);
    let class = |class| {
        let Detection { cases, precision, recall, f1 } = confusion.class(class);
        ClassScores { class: labelling.class(class), cases, precision, recall, f1 }
    };
    let overall = confusion.overall();
    Scores {
        auroc,
        auprc,
        accuracy: Some(confusion.accuracy()),
        precision: Some(overall.precision),
        recall: Some(overall.recall),
        f1: Some(overall.f1),
        classes: (0..classes).map(class).collect(),
        confusion: confusion.0,
        ..Scores::default()
    }
}

/// Each score's mean over the folds in which it is defined.
pub(super) fn mean<'a>(folds: impl Iterator<Item = &'a Scores> + Clone) -> Scores {
    let mean = |name| average(folds.clone().filter_map(|scores| scores.get(name)));
    Scores {
        auroc: mean(ScoreName::Auroc),
        auprc: mean(ScoreName::Auprc),
        accuracy: mean(ScoreName::Accuracy),
        precision: mean(ScoreName::Precision),
        recall: mean(ScoreName::Recall),
        f1: mean(ScoreName::F1),
        rmse: mean(ScoreName::Rmse),
        mae: mean(ScoreName::Mae),
        mape: mean(ScoreName::Mape),
        scc: mean(ScoreName::Scc),
        ..Scores::default()
    }
}

pub(super) fn average(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

/// A score's mean over folds, or its pooled value if no single fold defines it. It is negated
/// where lower is better.
pub(super) fn rate(labelling: &Labelling, name: ScoreName, folds: &[Vec<Scored>]) -> Option<f64> {
    let score = |scored: &Vec<Scored>| scores(labelling, scored).get(name);
    let score = average(folds.iter().filter_map(score)).or_else(|| score(&folds.concat()))?;
    Some(if name.higher_is_better() { score } else { -score })
}

/// Those of each class that has cases on both sides.
pub(super) fn curves(labelling: &Labelling, scored: &[Scored]) -> Vec<Curves> {
    let job = labelling.job();
    let curves = |output| {
        let ranking = Ranking::new(job, output, scored);
        Some(Curves {
            class: labelling.class(job.class_of(output)),
            auroc: ranking.auroc()?,
            auprc: ranking.auprc()?,
            roc: ranking.roc(),
            precision_recall: ranking.precision_recall(),
        })
    };
    (0..job.outputs()).filter_map(curves).collect()
}
