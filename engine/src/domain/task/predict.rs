//! Predictions. A case's vector is read from the published state; that of a tuple that is no case,
//! of another world or under another model's settings is computed from its graph, as are history
//! features and all of a question's cases. Only a what-if needs the dataflow.

use std::sync::Arc;

use klog_formats::{ReadOptions, batch_from_json};
use klog_history::in_parallel;
use klog_kernel::Case;
use klog_lang::{Batch, Row, Value};
use klog_proto::{Explanation, PredictAnswer, PredictRequest, Wanted};

use super::TaskHandle;
use super::lists::listed;
use super::lookup::{Selected, keys, selected};
use super::paging::{Page, SCORED_AT_ONCE, is_paged, keep_page};
use crate::cases::World;
use crate::domain::DomainState;
use crate::domain::catalog::UsableModel;
use crate::domain::models::explain;
use crate::domain::unnamed::{beside_default, entities_of_case, entities_of_facts};
use crate::error::Result;
use crate::learning::Progress;
use crate::wire::interpretation_in;

/// This many cases of a quick model take less time to score than to hand to another thread.
const FEW_CASES: usize = 16;

/// A request's cases, with the model and the commit that they are to be scored under.
struct Found {
    state: Arc<DomainState>,
    model: Arc<UsableModel>,
    cases: Vec<(Row, Case)>,
    world: World,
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
        let answer = |(state, warnings): (_, Vec<String>)| {
            let (state, model) = with_model(state, &self.name, request, progress)?;
            let mut answer = match state.lists(&self.name, &model)? {
                Some(lists) => listed(&state, (&self.name, &model), &lists, request, progress)?,
                None => {
                    find(state.clone(), (&self.name, model.clone()), request, progress)?.score()
                }
            };
            answer.warnings.extend(warnings);
            Ok(answer)
        };
        match &request.facts {
            None => answer((self.domain.state(), Vec::new())),
            Some(facts) => self.domain.suppose(self.what_if(facts, request)?, progress, answer),
        }
    }

    /// The answer if it takes only microseconds, and so may be made on an async thread.
    pub fn predict_at_once(&self, request: &PredictRequest) -> Result<Option<PredictAnswer>> {
        if is_paged(request) || request.cases.as_ref().is_none_or(|cases| cases.len() > FEW_CASES) {
            return Ok(None);
        }
        let state = self.domain.state();
        let model = state.catalog.task(&self.name)?.usable_model(request.model)?;
        if !model.trained.is_quick() || model.is_for_lists() || request.store_as.is_some() {
            return Ok(None);
        }
        let is_history_alone =
            model.featurizer.as_ref().is_some_and(|it| it.asked.is_some() && !it.has_hashed());
        if is_history_alone && is_plain(request) && state.histories.of(&self.name, model).is_some()
        {
            let progress = &Progress::default();
            let (state, model) = with_model(state, &self.name, request, progress)?;
            return Ok(Some(find(state, (&self.name, model), request, progress)?.score()));
        }
        Ok(published(state, &self.name, request)?.map(Found::score))
    }

    /// Facts that name no interpretation are of the one that the request is about.
    fn what_if(&self, facts: &serde_json::Value, request: &PredictRequest) -> Result<Batch> {
        let of_cases = request.cases.iter().flatten().flat_map(|case| &case.interpretation);
        let mut named = of_cases.chain(request.selection.interpretations.iter().flatten());
        let state = self.domain.state();
        let program = &state.catalog.program;
        let read = |interpretation: &Value| {
            let interpretation = Some(interpretation.clone());
            let options = ReadOptions { interpretation, ..ReadOptions::default() };
            Ok(batch_from_json(facts, &options, program, self.domain.limits())?)
        };
        if let Some(first) = named.next().filter(|first| named.all(|other| other == *first)) {
            return read(&interpretation_in(first)?);
        }
        let batch = read(&state.default_interpretation)?;
        if beside_default(state.snapshot.facts()).is_none() {
            return Ok(batch);
        }
        let model = state.catalog.task(&self.name)?.usable_model(request.model)?;
        let target = program.target(&model.spec.frame)?;
        let cases = request.cases.iter().flatten();
        let entities = cases.flat_map(|case| entities_of_case(&target, &case.case));
        let meant =
            state.interpretation_of(entities.chain(entities_of_facts(program.schema(), &batch)));
        if meant == state.default_interpretation { Ok(batch) } else { read(&meant) }
    }
}

/// The request's cases, if the state has the vectors of all of them.
fn published(
    state: Arc<DomainState>,
    task: &str,
    request: &PredictRequest,
) -> Result<Option<Found>> {
    let model = state.catalog.task(task)?.usable_model(request.model)?.clone();
    let plain = is_plain(request) && model.featurizer.is_none();
    let Some(data) = state.data(&model.spec).filter(|_| plain) else { return Ok(None) };
    let case = |key: Row| data.cases.get(&key).cloned().map(|case| (key, case));
    let cases: Option<_> = keys(&state, data, request)?.into_iter().map(case).collect();
    let Some(mut cases) = cases else { return Ok(None) };
    let page = keep_page(&mut cases, request, state.commit, &model)?;
    Ok(Some(Found {
        state,
        model,
        cases,
        world: None,
        page,
        explanations: Vec::new(),
        warnings: Vec::new(),
    }))
}

/// Whether a request asks for no other world, and for no reasons.
fn is_plain(request: &PredictRequest) -> bool {
    request.facts.is_none()
        && request.as_of.is_none()
        && request.at.is_none()
        && explained(request) == 0
}

/// How many features each prediction is to be explained by.
pub fn explained(request: &PredictRequest) -> usize {
    request.explain.map_or(0, Wanted::count)
}

/// The request's model, and the state with that model's frame.
fn with_model(
    state: Arc<DomainState>,
    task: &str,
    request: &PredictRequest,
    progress: &Progress,
) -> Result<(Arc<DomainState>, Arc<UsableModel>)> {
    let model = state.catalog.task(task)?.usable_model(request.model)?.clone();
    let state = match state.snapshot.cases_of(&model.spec.frame) {
        Some(_) => state,
        None => {
            Arc::new(state.with(state.snapshot.with_frame(&model.spec, progress.cancel_flag())?))
        }
    };
    Ok((state, model))
}

/// The request's cases, in the order and with the reasons that it asks for.
fn find(
    state: Arc<DomainState>,
    (task, model): (&str, Arc<UsableModel>),
    request: &PredictRequest,
    progress: &Progress,
) -> Result<Found> {
    let Selected { mut cases, world, warnings } =
        selected(&state, (task, &model), request, progress)?;
    let page = keep_page(&mut cases, request, state.commit, &model)?;
    let explanations =
        explain(&state.snapshot, &model, (&cases, world), explained(request), progress)?;
    Ok(Found { state, model, cases, world, page, explanations, warnings })
}

impl Found {
    fn score(self) -> PredictAnswer {
        let Found { state, model, cases, world, page, explanations, warnings } = self;
        let predict = |_: &mut (), (key, case): &(Row, Case)| model.predict((key, case), world);
        let mut predictions = in_parallel(&cases, SCORED_AT_ONCE, || (), predict);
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
