//! Predictions. A case's vector is read from the published state; only a tuple that is no case,
//! another world, another model's features or an explanation needs the dataflow.

use std::sync::Arc;

use klog_dataflow::Domain as Flow;
use klog_formats::{ReadOptions, batch_from_json};
use klog_kernel::{Answer, Case, Question, Tuple, TupleError, case_key};
use klog_lang::{Batch, Row, Tick};
use klog_proto::{CaseRef, Explanation, PredictAnswer, PredictRequest, Selection, Wanted};

use super::TaskHandle;
use crate::domain::DomainState;
use crate::domain::catalog::ModelVersion;
use crate::domain::committer::Committer;
use crate::domain::facts::check_as_of;
use crate::domain::models::explain;
use crate::error::{Error, Result};
use crate::learning::{TaskCases, select};
use crate::wire::{as_of_in, interpretation_in, value_in};

/// This many cases of a quick model take less time to score than to hand to another thread.
const FEW_CASES: usize = 16;

/// A request's cases, with the model and the commit that they are to be scored under.
struct Found {
    state: Arc<DomainState>,
    model: Arc<ModelVersion>,
    cases: Vec<(Row, Case)>,
    /// By case and job, if they were asked for.
    explanations: Vec<Vec<Explanation>>,
    warnings: Vec<String>,
}

impl TaskHandle {
    pub fn predict(&self, request: &PredictRequest) -> Result<PredictAnswer> {
        if let Some(relation) = &request.store_as {
            return self.store_predictions(relation, request);
        }
        if let Some(found) = published(self.domain.state(), &self.name, request)? {
            return Ok(found.score());
        }
        let what_if =
            request.facts.as_ref().map(|facts| self.what_if(facts, request)).transpose()?;
        let (task, request) = (self.name.clone(), request.clone());
        Ok(self.domain.call(move |committer| committer.find(&task, &request, what_if))?.score())
    }

    /// The answer if it takes only microseconds, and so may be made on an async thread.
    pub fn predict_at_once(&self, request: &PredictRequest) -> Result<Option<PredictAnswer>> {
        if request.cases.as_ref().is_none_or(|cases| cases.len() > FEW_CASES) {
            return Ok(None);
        }
        let found = published(self.domain.state(), &self.name, request)?;
        Ok(found.filter(|found| found.model.trained.is_quick()).map(Found::score))
    }

    /// Facts that name no interpretation are of the one that the request is about.
    fn what_if(&self, facts: &serde_json::Value, request: &PredictRequest) -> Result<Batch> {
        let of_cases = request.cases.iter().flatten().flat_map(|case| &case.interpretation);
        let mut named = of_cases.chain(request.selection.interpretations.iter().flatten());
        let interpretation = match named.next() {
            Some(first) if named.all(|other| other == first) => interpretation_in(first)?,
            _ => self.domain.state().default_interpretation.clone(),
        };
        let options =
            ReadOptions { interpretation: Some(interpretation), ..ReadOptions::default() };
        Ok(batch_from_json(facts, &options, self.domain.limits())?)
    }
}

/// The request's cases, if the state has the vectors of all of them.
fn published(
    state: Arc<DomainState>,
    task: &str,
    request: &PredictRequest,
) -> Result<Option<Found>> {
    let model = state.catalog.task(task)?.usable_model(request.model)?.clone();
    let plain = request.facts.is_none() && request.as_of.is_none() && explained(request) == 0;
    let Some(data) = state.data(&model.spec).filter(|_| plain) else { return Ok(None) };
    let case = |key: Row| data.cases.get(&key).cloned().map(|case| (key, case));
    let cases: Option<_> = keys(&state, data, request)?.into_iter().map(case).collect();
    Ok(cases.map(|cases| Found {
        state,
        model,
        cases,
        explanations: Vec::new(),
        warnings: Vec::new(),
    }))
}

/// How many features each prediction is to be explained by.
pub fn explained(request: &PredictRequest) -> usize {
    request.explain.map_or(0, Wanted::count)
}

pub fn keys(state: &DomainState, data: TaskCases, request: &PredictRequest) -> Result<Vec<Row>> {
    let Some(cases) = &request.cases else {
        return Ok(select(data, &request.selection)?
            .into_iter()
            .map(|(key, _)| key.clone())
            .collect());
    };
    if request.selection != Selection::default() {
        return Err(Error::invalid("invalid_selection", "give `cases` or a selection, not both"));
    }
    let key = |CaseRef { interpretation, case }: &CaseRef| {
        let interpretation = match interpretation {
            Some(named) => interpretation_in(named)?,
            None => state.default_interpretation.clone(),
        };
        if data.cases.target().columns.is_empty() && !case.is_empty() {
            let message = "a case of this task is a whole interpretation: name it with \
                `interpretation`, and give no identifiers";
            return Err(Error::invalid("invalid_case", message));
        }
        let ids = case.iter().map(value_in).collect::<Result<Vec<_>>>()?;
        Ok(case_key(data.cases.target(), &interpretation, &ids))
    };
    cases.iter().map(key).collect()
}

impl Committer {
    /// A what-if is stepped and taken back within this call, so no reader can see it.
    fn find(
        &mut self,
        task: &str,
        request: &PredictRequest,
        what_if: Option<Batch>,
    ) -> Result<Found> {
        let state = self.state();
        let model = state.catalog.task(task)?.usable_model(request.model)?.clone();
        let flow = self.flow_with(&model.spec)?;
        let Some(batch) = what_if else { return find_in(flow, state, model, request) };
        let suppose = || {
            let warnings = flow.stage(batch)?.warnings;
            flow.step()?;
            let mut found = find_in(flow, state, model, request)?;
            found.warnings.extend(warnings);
            Ok(found)
        };
        let found = suppose();
        self.revert();
        found
    }
}

/// The request's cases as the dataflow has them now.
fn find_in(
    flow: &mut Flow,
    state: Arc<DomainState>,
    model: Arc<ModelVersion>,
    request: &PredictRequest,
) -> Result<Found> {
    let now = DomainState::of(flow, state.catalog.clone(), state.commit);
    let data = now.model_data(&model)?;
    let as_of = request.as_of.as_ref().map(ToString::to_string);
    check_as_of(flow, as_of.as_deref())?;
    let at = as_of.as_deref().map(as_of_in).transpose()?.map(Tick::of_case);
    let known = |key: &Row| data.cases.get(key).filter(|_| at.is_none());
    let keys = keys(&now, data, request)?;

    let unknown = keys.iter().filter(|key| known(key).is_none());
    let tuples = unknown.map(|key| Tuple { key: key.clone(), at }).collect();
    let question = Question::Vectors { settings: model.spec.settings.clone(), tuples };
    let Answer::Vectors(computed) = flow.ask(Some(&model.spec.frame), question)? else {
        return Err(Error::wrong_answer());
    };
    let (mut computed, mut cases, mut absent) = (computed.into_iter(), Vec::new(), 0);
    for key in keys {
        match known(&key).cloned().map(Ok).or_else(|| computed.next()) {
            Some(Err(TupleError::AbsentEntity { .. })) if request.cases.is_none() => absent += 1,
            Some(case) => cases.push((key, case?)),
            None => return Err(Error::internal("a tuple got no answer")),
        }
    }
    let left_out = |as_of| format!("{absent} selected cases are not in the world as of {as_of}");
    let warnings = as_of.filter(|_| absent > 0).map(left_out).into_iter().collect();
    let explanations = explain(flow, (&model, data), (&cases, at), explained(request))?;
    Ok(Found { state, model, cases, explanations, warnings })
}

impl Found {
    fn score(self) -> PredictAnswer {
        let Found { state, model, cases, explanations, warnings } = self;
        let predict =
            |(key, case): &(Row, Case)| model.trained.predict(key, case.slice, &case.vector);
        let mut predictions: Vec<_> = cases.iter().map(predict).collect();
        for (prediction, explanations) in predictions.iter_mut().zip(explanations) {
            model.trained.attach(prediction, explanations);
        }
        PredictAnswer {
            commit: state.commit,
            model: model.version,
            stale: state.catalog.is_stale(&model),
            predictions,
            stored: None,
            warnings,
        }
    }
}
