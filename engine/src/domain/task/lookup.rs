//! The cases that a request means, with their features.

use std::sync::atomic::AtomicBool;

use klog_dataflow::FeatureSpec;
use klog_history::Kept;
use klog_kernel::{Case, Tuple, TupleError};
use klog_lang::{Row, Tick};
use klog_proto::{CaseRef, PredictRequest, Selection};

use super::asked::asked_cases;
use crate::cases::{Featurizer, World, time_in};
use crate::domain::DomainState;
use crate::domain::catalog::UsableModel;
use crate::domain::facts::read_as_of;
use crate::domain::named::key_of;
use crate::error::{Error, Result};
use crate::learning::{Progress, TaskCases, select};
use crate::wire::interpretation_in;

pub struct Selected {
    pub cases: Vec<(Row, Case)>,
    pub world: World,
    pub warnings: Vec<String>,
}

/// The request's cases with a model's features, in a state that keeps the model's frame.
pub fn selected(
    state: &DomainState,
    (task, model): (&str, &UsableModel),
    request: &PredictRequest,
    progress: &Progress,
) -> Result<Selected> {
    let (kept, stop) = (state.histories.of(task, model), progress.cancel_flag());
    featured(state, (&model.spec, model.featurizer.as_ref(), kept), request, stop)
}

/// The same under any settings, with the series that are kept for them.
pub fn featured(
    state: &DomainState,
    (spec, featurizer, kept): (&FeatureSpec, Option<&Featurizer>, Option<&Kept>),
    request: &PredictRequest,
    stop: &AtomicBool,
) -> Result<Selected> {
    let (snapshot, commit) = (&state.snapshot, state.commit);
    let [at, as_of] =
        [&request.at, &request.as_of].map(|time| time.as_ref().map(ToString::to_string));
    let world = match (at, read_as_of(state, as_of.as_deref())?) {
        (None, as_of) => as_of,
        (Some(_), Some(_)) => return Err(bad_at("give `at` or `as_of`, not both")),
        (Some(_), None) if spec.frame.question.is_none() => {
            return Err(bad_at("`at` applies only to a task with a question: use `as_of`"));
        }
        (Some(at), None) => Some(Some(time_in(snapshot.facts(), "at", &at)?)),
    };
    let cases =
        snapshot.cases_of(&spec.frame).ok_or_else(|| Error::internal("a model has no cases"))?;
    let data = TaskCases { commit, snapshot, cases, featurizer: None };
    let (mut cases, absent) = match featurizer.and_then(|it| Some((it, it.asked.as_ref()?))) {
        Some(question) => (asked_cases(state, data, question, request, world)?, 0),
        None => target_cases(state, (data, spec), request, world, stop)?,
    };
    featurizer.map_or(Ok(()), |it| it.fill(snapshot, kept, &mut cases, world, stop))?;
    let left_out = |as_of| format!("{absent} selected cases are not in the world as of {as_of}");
    let is_default_time = world.flatten().is_none() && request.selection.cutoffs.is_none();
    let first = featurizer.zip(cases.first()).filter(|_| is_default_time);
    let stray = first.and_then(|(it, (key, _))| it.stray_warning(snapshot, &key.prefix(1)));
    let warnings = as_of.filter(|_| absent > 0).map(left_out).into_iter().chain(stray).collect();
    Ok(Selected { cases, world, warnings })
}

fn bad_at(message: &str) -> Error {
    Error::invalid("invalid_field", message).with("field", "at")
}

/// The cases of a task with a target, with those vectors computed that the state lacks, and how
/// many selected ones are not in the world.
fn target_cases(
    state: &DomainState,
    (data, spec): (TaskCases, &FeatureSpec),
    request: &PredictRequest,
    world: World,
    stop: &AtomicBool,
) -> Result<(Vec<(Row, Case)>, usize)> {
    let (keys, at) = (keys(state, data, request)?, world.map(Tick::of_case));
    let kept = state.snapshot.cases(spec).filter(|_| at.is_none());
    let known = |key: &Row| kept?.get(key);
    let unknown = keys.iter().filter(|key| known(key).is_none());
    let tuples: Vec<Tuple> = unknown.map(|key| Tuple { key: key.clone(), at }).collect();
    let computed = state.snapshot.vectors(spec, &tuples, stop)?;
    let (mut computed, mut cases, mut absent) = (computed.into_iter(), Vec::new(), 0);
    for key in keys {
        match known(&key).cloned().map(Ok).or_else(|| computed.next()) {
            Some(Err(TupleError::AbsentEntity { .. })) if request.cases.is_none() => absent += 1,
            Some(case) => cases.push((key, case?)),
            None => return Err(Error::internal("a tuple got no answer")),
        }
    }
    Ok((cases, absent))
}

pub fn keys(state: &DomainState, data: TaskCases, request: &PredictRequest) -> Result<Vec<Row>> {
    let selected =
        || Ok(select(data, &request.selection)?.into_iter().map(|(key, _)| key.clone()).collect());
    listed_keys(state, data, request)?.map_or_else(selected, Ok)
}

/// The keys of the request's `cases`, if it lists them.
pub fn listed_keys(
    state: &DomainState,
    data: TaskCases,
    request: &PredictRequest,
) -> Result<Option<Vec<Row>>> {
    let Some(cases) = &request.cases else { return Ok(None) };
    if request.selection != Selection::default() {
        return Err(Error::invalid("invalid_selection", "give `cases` or a selection, not both"));
    }
    let key = |CaseRef { interpretation, case }: &CaseRef| {
        let interpretation = interpretation.as_ref().map(interpretation_in).transpose()?;
        if data.cases.target().columns.is_empty() && !case.is_empty() {
            let message = "a case of this task is a whole interpretation: name it with \
                `interpretation`, and give no identifiers";
            return Err(Error::invalid("invalid_case", message));
        }
        key_of(state, data.cases, interpretation, case)
    };
    cases.iter().map(key).collect::<Result<_>>().map(Some)
}
