//! Predictions. A case's vector is read from the published state; that of a tuple that is no case,
//! of another world or under another model's settings is computed from its graph. Only a what-if
//! needs the dataflow.

use std::sync::Arc;

use klog_formats::{ReadOptions, batch_from_json};
use klog_kernel::{Case, Tuple, TupleError, case_key};
use klog_lang::{Batch, Row, Tick};
use klog_proto::{CaseRef, Explanation, PredictAnswer, PredictRequest, Selection, Wanted};

use super::TaskHandle;
use super::paging::{Page, is_paged, keep_page};
use crate::domain::DomainState;
use crate::domain::catalog::ModelVersion;
use crate::domain::committer::Committer;
use crate::domain::facts::read_as_of;
use crate::domain::models::explain;
use crate::error::{Error, Result};
use crate::learning::{Progress, TaskCases, select};
use crate::wire::{interpretation_in, value_in};

/// This many cases of a quick model take less time to score than to hand to another thread.
const FEW_CASES: usize = 16;

/// A request's cases, with the model and the commit that they are to be scored under.
struct Found {
    state: Arc<DomainState>,
    model: Arc<ModelVersion>,
    cases: Vec<(Row, Case)>,
    page: Page,
    /// By case and job, if they were asked for.
    explanations: Vec<Vec<Explanation>>,
    warnings: Vec<String>,
}

impl TaskHandle {
    pub fn predict(&self, request: &PredictRequest, progress: &Progress) -> Result<PredictAnswer> {
        if let Some(relation) = &request.store_as {
            return self.store_predictions(relation, request, progress);
        }
        if let Some(found) = published(self.domain.state(), &self.name, request)? {
            return Ok(found.score());
        }
        let (state, warnings) = match &request.facts {
            None => (self.domain.state(), Vec::new()),
            Some(facts) => {
                let batch = self.what_if(facts, request)?;
                self.domain.call(move |committer| committer.suppose(&batch))?
            }
        };
        let mut found = find(&state, &self.name, request, progress)?;
        found.warnings.extend(warnings);
        Ok(found.score())
    }

    /// The answer if it takes only microseconds, and so may be made on an async thread.
    pub fn predict_at_once(&self, request: &PredictRequest) -> Result<Option<PredictAnswer>> {
        if is_paged(request) || request.cases.as_ref().is_none_or(|cases| cases.len() > FEW_CASES) {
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
    let Some(mut cases) = cases else { return Ok(None) };
    let page = keep_page(&mut cases, request, state.commit, &model)?;
    Ok(Some(Found { state, model, cases, page, explanations: Vec::new(), warnings: Vec::new() }))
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
    /// The state that a batch would lead to, and its warnings. It is taken back within this call, so
    /// no other reader can see it.
    fn suppose(&mut self, batch: &Batch) -> Result<(Arc<DomainState>, Vec<String>)> {
        let (state, flow) = (self.state(), self.flow()?);
        let supposed = flow.stage(batch).and_then(|staged| flow.step().map(|_| staged.warnings));
        let snapshot = flow.snapshot().clone();
        self.revert();
        Ok((Arc::new(state.with(snapshot)), supposed?))
    }
}

/// The request's cases, with those vectors computed that the state lacks.
fn find(
    state: &DomainState,
    task: &str,
    request: &PredictRequest,
    progress: &Progress,
) -> Result<Found> {
    let model = state.catalog.task(task)?.usable_model(request.model)?.clone();
    let as_of = request.as_of.as_ref().map(ToString::to_string);
    let (at, stop) =
        (read_as_of(state, as_of.as_deref())?.map(Tick::of_case), progress.cancel_flag());
    let state = Arc::new(state.with(state.snapshot.with_frame(&model.spec, stop)?));
    let (snapshot, commit) = (&state.snapshot, state.commit);
    let cases = snapshot
        .cases_of(&model.spec.frame)
        .ok_or_else(|| Error::internal("a model has no cases"))?;
    let keys = keys(&state, TaskCases { commit, snapshot, cases }, request)?;

    let kept = snapshot.cases(&model.spec).filter(|_| at.is_none());
    let known = |key: &Row| kept?.get(key);
    let unknown = keys.iter().filter(|key| known(key).is_none());
    let tuples: Vec<Tuple> = unknown.map(|key| Tuple { key: key.clone(), at }).collect();
    let computed = snapshot.vectors(&model.spec, &tuples, stop)?;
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
    let page = keep_page(&mut cases, request, commit, &model)?;
    let explanations = explain(snapshot, &model, (&cases, at), explained(request), progress)?;
    Ok(Found { state, model, cases, page, explanations, warnings })
}

impl Found {
    fn score(self) -> PredictAnswer {
        let Found { state, model, cases, page, explanations, warnings } = self;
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
            total: page.total,
            next: page.next,
            stored: None,
            warnings,
        }
    }
}
