//! `store_as`: predictions written as facts, each in its case's slice, in one commit.

use std::collections::HashSet;

use klog_lang::{Batch, CheckedProgram, Op, Predicate, Row, Slice, Target, Value};
use klog_proto::{PredictAnswer, PredictRequest, Stored};

use super::TaskHandle;
use super::predict::{explained, keys};
use crate::domain::committer::Committer;
use crate::error::{Error, Result};
use crate::learning::{Progress, stack};

/// A stored prediction: the interpretation and the arguments, and the slice.
type Fact = (Row, Option<Slice>);

impl TaskHandle {
    pub(super) fn store_predictions(
        &self,
        name: &str,
        request: &PredictRequest,
        progress: &Progress,
    ) -> Result<PredictAnswer> {
        check_alone(request)?;
        let (state, model) = self.models().state_for(request.model, progress)?;
        let data = state.model_data(&model)?;
        let identifiers = data.cases.target().columns.len();
        let predicate = Predicate::new(name, identifiers + model.trained.stored_width());
        check_relation(&predicate, &state.catalog.program, data.cases.target())?;

        let case = |key: Row| match data.cases.get(&key) {
            Some(case) => Ok((key, case.clone())),
            None => Err(bad(format!("{} is no case of the task", Value::list(key.values())))),
        };
        let cases =
            keys(&state, data, request)?.into_iter().map(case).collect::<Result<Vec<_>>>()?;
        let recipe = (&model.trained, &model.record.training.learner);
        let stacked = stack(data, recipe, &cases, progress)?;
        let facts: Vec<Fact> =
            stacked.iter().zip(&cases).map(|(s, (_, case))| (s.fact.clone(), case.slice)).collect();

        let arity = predicate.arity;
        let written = self.domain.call(move |committer| {
            let batch = committer.replacement(&predicate, identifiers, &facts);
            committer.write(batch)
        })?;
        let stored = Stored {
            commit: written.commit,
            relation: name.into(),
            arity,
            facts: stacked.len() as u64,
            out_of_fold: stacked.iter().filter(|stacked| stacked.out_of_fold).count() as u64,
        };
        Ok(PredictAnswer {
            commit: state.commit,
            model: model.version,
            stale: state.catalog.is_stale(&model),
            predictions: stacked.into_iter().map(|stacked| stacked.prediction).collect(),
            total: None,
            next: None,
            stored: Some(stored),
            warnings: written.warnings,
        })
    }
}

impl Committer {
    /// The change that puts these facts in place of the relation's others about the same cases.
    fn replacement(&self, predicate: &Predicate, identifiers: usize, facts: &[Fact]) -> Batch {
        let mut batch = Batch::default();
        let mut push = |op, row: &Row, slice| {
            if let Some((interpretation, args)) = Vec::from_iter(row.values()).split_first() {
                batch.push(op, interpretation, slice, &predicate.name, args);
            }
        };
        let keys: HashSet<Row> = facts.iter().map(|(row, _)| row.prefix(1 + identifiers)).collect();
        let (old, all) = (self.state().snapshot.facts().relation(predicate), Row::EMPTY);
        let replaced =
            old.facts(&all).filter(|old| keys.contains(&old.row.prefix(1 + identifiers)));
        replaced.for_each(|old| push(Op::Retract, &old.row, None));
        facts.iter().for_each(|(row, slice)| push(Op::Insert, row, *slice));
        batch
    }
}

/// What is stored is a prediction in each case's own world, and out of fold where it can be.
fn check_alone(request: &PredictRequest) -> Result<()> {
    let others = [
        ("facts", request.facts.is_some()),
        ("as_of", request.as_of.is_some()),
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
