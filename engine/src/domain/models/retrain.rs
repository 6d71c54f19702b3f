//! Retraining, as cron calls it: check the recipe, train, and promote if the check is good.

use std::sync::{Arc, PoisonError};

use klog_proto::{
    Check, RetrainAnswer, RetrainOutcome, RetrainRequest, ScoreName, Selection, TrainRequest,
};

use super::input::TrainingInput;
use super::{ModelsHandle, Promotion};
use crate::cases::Purpose;
use crate::domain::catalog::{ModelVersion, TaskEntry};
use crate::error::{Error, Result};
use crate::learning::{self, Progress};
use crate::store::ModelRecord;

/// The AUROC of guessing.
const CHANCE: f64 = 0.5;
const TOLERANCE: f64 = 0.1;

impl ModelsHandle {
    pub fn retrain(&self, request: &RetrainRequest, progress: &Progress) -> Result<RetrainAnswer> {
        if request.tolerance.is_some_and(|tolerance| tolerance < 0.0) {
            let error = Error::invalid("invalid_field", "`tolerance` cannot be negative");
            return Err(error.with("field", "tolerance"));
        }
        let turn = self.domain.state().catalog.same_task(&self.task, self.id)?.retraining.clone();
        let _turn = turn.lock().unwrap_or_else(PoisonError::into_inner);

        let selection =
            Selection { window: request.window, to: request.to.clone(), ..Selection::default() };
        let input = self.training_input(Purpose::Training(&selection), progress)?;
        let entry = input.state.catalog.task(&self.task)?;
        let run = Retraining { input: &input, entry, request };
        match trained_already(entry, input.fingerprint(&input.learner, &selection, progress)?) {
            // The bounds may be other than they were, so a refused model is judged again.
            Some(model) if entry.record.refused == Some(model.version) => {
                let objection = run.objection(&model.record);
                if objection.is_none() {
                    self.promote(model.version)?;
                }
                Ok(run.judged(model.version, &model.record, objection))
            }
            Some(model) => Ok(run.unchanged(model)),
            None => {
                let (data, remaining) = (input.dataset.data(), input.dataset.remaining(&selection));
                let check = match input.dataset.lists(progress)? {
                    Some(lists) => lists.check(&input.learner, progress)?,
                    None => learning::check(data, &input.learner, &remaining, progress)?,
                };
                let (record, trained) = input
                    .train(&TrainRequest { selection, ..TrainRequest::default() }, progress)?;
                let record = ModelRecord { check, retrained: true, ..record };
                let objection = run.objection(&record);
                let promotion =
                    if objection.is_none() { Promotion::Promoted } else { Promotion::Refused };
                let version = self.add_model(record.clone(), trained, promotion)?;
                Ok(run.judged(version, &record, objection))
            }
        }
    }
}

/// The live model if it is of this very training, or else the last retraining's: that one was
/// refused, or someone rolled it back, which cron must not undo.
fn trained_already(task: &TaskEntry, fingerprint: u64) -> Option<&Arc<ModelVersion>> {
    let newest = task.models.values().next_back().filter(|model| model.record.retrained);
    task.live()
        .map(|live| &live.stored)
        .into_iter()
        .chain(newest)
        .find(|model| model.record.fingerprint == fingerprint)
}

struct Retraining<'a> {
    input: &'a TrainingInput,
    entry: &'a TaskEntry,
    request: &'a RetrainRequest,
}

impl Retraining<'_> {
    /// Why a model should not be promoted. One that could not be checked is, unless a floor is given.
    fn objection(&self, record: &ModelRecord) -> Option<String> {
        let live = self.entry.live().and_then(|live| live.record.check.as_ref());
        match &record.check {
            Some(check) => objection(check, live, self.request),
            None => {
                self.request.floor.map(|floor| format!("so the floor of {floor} is not assured"))
            }
        }
    }

    fn judged(
        &self,
        version: u64,
        record: &ModelRecord,
        objection: Option<String>,
    ) -> RetrainAnswer {
        let summary = summary(record);
        let (outcome, message) = match objection {
            None => (RetrainOutcome::Promoted, format!("promoted model {version}: {summary}")),
            Some(objection) => (
                RetrainOutcome::Refused,
                format!("refused model {version}: {summary}, {objection}"),
            ),
        };
        self.answer(outcome, version, record, message)
    }

    fn unchanged(&self, model: &ModelVersion) -> RetrainAnswer {
        let message =
            format!("unchanged: model {} has this data and these settings", model.version);
        self.answer(RetrainOutcome::Unchanged, model.version, &model.record, message)
    }

    fn answer(
        &self,
        outcome: RetrainOutcome,
        model: u64,
        record: &ModelRecord,
        message: String,
    ) -> RetrainAnswer {
        let promoted = outcome == RetrainOutcome::Promoted;
        RetrainAnswer {
            outcome,
            promoted,
            model,
            live: if promoted { Some(model) } else { self.entry.record.live },
            commit: self.input.state.commit,
            check: record.check.clone(),
            message,
            warnings: record.training.warnings.clone(),
        }
    }
}

fn objection(check: &Check, live: Option<&Check>, request: &RetrainRequest) -> Option<String> {
    let higher_is_better = check.higher_is_better();
    let is_worse =
        |bound: f64| if higher_is_better { check.score < bound } else { check.score > bound };
    let floor = request.floor.or((check.score_name == ScoreName::Auroc).then_some(CHANCE));
    if let Some(floor) = floor.filter(|&floor| is_worse(floor)) {
        return Some(format!("which is worse than the floor of {floor}"));
    }
    let live = live.filter(|live| live.score_name == check.score_name)?.score;
    let tolerance = request.tolerance.unwrap_or(TOLERANCE);
    let bound = if higher_is_better { live - tolerance } else { live * (1.0 + tolerance) };
    is_worse(bound).then(|| {
        format!(
            "which is worse than the live model's {live:.3} beyond the tolerance of {tolerance}"
        )
    })
}

fn summary(record: &ModelRecord) -> String {
    let slice_word = if record.training.cutoffs.is_empty() { "slice" } else { "cut-off" };
    let slices = match &record.training.slices[..] {
        [] => String::new(),
        [only] => format!(" of {slice_word} {only}"),
        [first, .., last] => format!(" of {slice_word}s {first} to {last}"),
    };
    let check = match &record.check {
        None => "too few to check".into(),
        Some(Check { score_name, score, slice: None, .. }) => {
            format!("{score_name} {score:.3} by cross-validation")
        }
        Some(Check { score_name, score, slice: Some(first), last_slice: Some(last), .. }) => {
            format!("{score_name} {score:.3} on {slice_word}s {first} to {last}")
        }
        Some(Check { score_name, score, slice: Some(slice), .. }) => {
            format!("{score_name} {score:.3} on {slice_word} {slice}")
        }
    };
    format!("{} cases{slices}, {check}", record.training.cases)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refuses(name: ScoreName, score: f64, live: Option<f64>, request: RetrainRequest) -> bool {
        let check = |score| Check {
            slice: None,
            last_slice: None,
            score_name: name,
            score,
            scores: Default::default(),
        };
        objection(&check(score), live.map(check).as_ref(), &request).is_some()
    }

    #[test]
    fn a_check_is_judged_in_its_own_direction() {
        let plain = RetrainRequest::default;
        assert!(refuses(ScoreName::Auroc, 0.45, None, plain()));
        assert!(!refuses(ScoreName::Auroc, 0.85, Some(0.9), plain()));
        assert!(refuses(ScoreName::Auroc, 0.75, Some(0.9), plain()));
        assert!(!refuses(ScoreName::Accuracy, 0.45, None, plain()));
        assert!(!refuses(ScoreName::Rmse, 105.0, Some(100.0), plain()));
        assert!(refuses(ScoreName::Rmse, 115.0, Some(100.0), plain()));
        assert!(refuses(
            ScoreName::Rmse,
            3.0,
            None,
            RetrainRequest { floor: Some(2.0), ..plain() }
        ));
    }
}
