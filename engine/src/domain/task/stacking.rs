//! `store_as`: predictions written as facts, each in its case's slice, in one commit.

use std::collections::HashSet;

use klog_kernel::Case;
use klog_lang::{Batch, CheckedProgram, Op, Predicate, Row, Slice, Target, Value};
use klog_proto::{PredictAnswer, PredictRequest, Selection, Stored, Training};

use super::TaskHandle;
use super::lookup::{keys, selected};
use super::predict::explained;
use crate::cases::{Asked, Dataset, Purpose};
use crate::domain::committer::Committer;
use crate::error::{Error, Result};
use crate::learning::{Progress, stack};
use crate::wire;

/// A stored prediction: the interpretation and the arguments, and the slice.
type Fact = (Row, Option<Slice>);

impl TaskHandle {
    pub(super) fn store_predictions(
        &self,
        name: &str,
        request: &PredictRequest,
        progress: &Progress,
    ) -> Result<PredictAnswer> {
        let (state, model) = self.models().state_for(request.model, progress)?;
        let asked = model.asked();
        asked.map_or(Ok(()), |asked| asked.refuse_list("`store_as`"))?;
        let (forecast, all) = (asked.filter(|asked| asked.is_forecast()), Selection::default());
        check_alone(request, forecast.is_some())?;
        let dataset = forecast
            .is_none()
            .then(|| state.model_dataset(&model, Purpose::Export(&all), progress.cancel_flag()));
        let dataset = dataset.transpose()?;
        let data = dataset.as_ref().map(Dataset::data).or(state.data(&model.spec));
        let data = data.ok_or_else(|| Error::internal("a model has no vectors"))?;
        let identifiers = data.cases.target().columns.len();
        let predicate = Predicate::new(name, identifiers + model.trained.stored_width());
        check_relation(&predicate, &state.catalog.program, data.cases.target())?;

        let case = |key: Row| match data.cases.get(&key) {
            Some(case) => Ok((key, case.clone())),
            None => Err(bad(format!("{} is no case of the task", Value::list(key.values())))),
        };
        let cases = match forecast {
            Some(asked) => {
                let cases = selected(&state, (&self.name, &model), request, progress)?.cases;
                check_unseen(asked, &model.record.training, &cases).map(|()| cases)?
            }
            None => keys(&state, data, request)?.into_iter().map(case).collect::<Result<_>>()?,
        };
        let recipe = (&model.trained, &model.record.training.learner);
        let stacked = stack(data, recipe, &cases, progress)?;
        let facts: Vec<Fact> =
            stacked.iter().zip(&cases).map(|(s, (_, case))| (s.fact.clone(), case.slice)).collect();

        let (arity, by_slice) = (predicate.arity, forecast.is_some());
        let written = self.domain.call_on_task((&self.name, self.id), move |committer, _| {
            let batch = committer.replacement(&predicate, identifiers, (&facts, by_slice));
            committer.write(batch)
        })?;
        let stored = Stored {
            commit: written.commit,
            relation: name.into(),
            arity,
            facts: stacked.len() as u64,
            out_of_fold: stacked.iter().filter(|stacked| stacked.out_of_fold).count() as u64,
        };
        let mut predictions: Vec<_> =
            stacked.into_iter().map(|stacked| stacked.prediction).collect();
        if let Some(featurizer) = &model.featurizer {
            predictions.iter_mut().for_each(|prediction| featurizer.date(prediction, None));
        }
        Ok(PredictAnswer {
            commit: state.commit,
            model: model.version,
            stale: state.catalog.is_stale(&model),
            predictions,
            total: None,
            next: None,
            stored: Some(stored),
            warnings: written.warnings,
        })
    }
}

impl Committer {
    /// The change that puts these facts in place of the relation's others about the same cases.
    /// `by_slice` makes one entity in two slices two cases, as it is for a forecast.
    fn replacement(
        &self,
        predicate: &Predicate,
        identifiers: usize,
        (facts, by_slice): (&[Fact], bool),
    ) -> Batch {
        let mut batch = Batch::default();
        let mut push = |op, row: &Row, slice| {
            if let Some((interpretation, args)) = Vec::from_iter(row.values()).split_first() {
                batch.push(op, interpretation, slice, &predicate.name, args);
            }
        };
        let case = |row: &Row, slice: Option<Slice>| {
            (row.prefix(1 + identifiers), slice.filter(|_| by_slice))
        };
        let cases: HashSet<_> = facts.iter().map(|(row, slice)| case(row, *slice)).collect();
        let (old, all) = (self.state().snapshot.facts().relation(predicate), Row::EMPTY);
        let replaced = old.facts(&all).filter(|old| cases.contains(&case(&old.row, old.slice)));
        replaced.for_each(|old| push(Op::Retract, &old.row, old.slice.filter(|_| by_slice)));
        facts.iter().for_each(|(row, slice)| push(Op::Insert, row, *slice));
        batch
    }
}

/// What is stored is a prediction in each case's own world, and out of fold where it can be.
fn check_alone(request: &PredictRequest, is_forecast: bool) -> Result<()> {
    let others = [
        ("facts", request.facts.is_some()),
        ("as_of", request.as_of.is_some()),
        ("at", request.at.is_some() && !is_forecast),
        ("explain", explained(request) > 0),
        ("sort", request.sort.is_some()),
        ("limit", request.limit.is_some()),
        ("cursor", request.cursor.is_some()),
    ];
    match others.into_iter().find(|other| other.1) {
        Some((other, _)) => {
            Err(bad(format!("it does not go with `{other}`: ask for each by itself")))
        }
        None => Ok(()),
    }
}

/// A stored forecast is a fact of its time, so its model must not have learned from what came later.
fn check_unseen(asked: &Asked, training: &Training, cases: &[(Row, Case)]) -> Result<()> {
    let known = training.cutoffs.last().map(wire::slice_in).transpose()?.map(|it| asked.closes(it));
    match known.zip(cases.iter().filter_map(|(_, case)| case.slice).min()) {
        Some((known, at)) if at < known => Err(bad(format!(
            "the model has learned from labels up to {known}, which a prediction stored at {at} \
             would give away: store it at a later time, or train a model with an earlier `to`"
        ))),
        _ => Ok(()),
    }
}

fn check_relation(predicate: &Predicate, program: &CheckedProgram, target: &Target) -> Result<()> {
    let Predicate { name, arity } = predicate;
    let signature = program.schema().find(name).map(|at| (at, &program.schema().signatures[at]));
    match signature {
        _ if name.is_empty() => Err(bad("a relation needs a name")),
        _ if program.derived().iter().any(|derived| derived.name == *name) => {
            Err(bad(format!("`{name}` is derived by rules: choose another name")))
        }
        Some((at, _)) if target.jobs.iter().any(|job| job.signature == at) => Err(bad(format!(
            "`{name}` is the task's target, whose labels would be lost: choose another name"
        ))),
        Some((_, signature)) if signature.columns.len() != *arity || signature.key().is_some() => {
            Err(bad(format!(
                "the signature of `{name}` must be a relationship of {arity} arguments: the case's \
             identifiers, then for each job its label, and for classes its score and probability"
            )))
        }
        _ => Ok(()),
    }
}

fn bad(cause: impl std::fmt::Display) -> Error {
    Error::invalid("invalid_store_as", format!("`store_as`: {cause}"))
}
