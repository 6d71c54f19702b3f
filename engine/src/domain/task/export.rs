//! Which cases and features an export has.

use klog_proto::{self as proto, CaseRef, FeaturesQuery, PredictRequest, Selection};

use super::TaskHandle;
use super::lookup::featured;
use crate::cases::{Dataset, Purpose, is_featurized};
use crate::error::{Error, Result};
use crate::export::features::Features;
use crate::learning::{Progress, select};
use crate::wire::parameter_value;

fn selection(query: &FeaturesQuery) -> Selection {
    let interpretations: Option<Vec<proto::Value>> = match &query.interpretations[..] {
        [] => None,
        [list] => Some(
            serde_json::from_str(list)
                .unwrap_or_else(|_| list.split(',').map(parameter_value).collect()),
        ),
        names => Some(names.iter().map(|name| parameter_value(name)).collect()),
    };
    let cutoffs = query.cutoffs.iter().flat_map(|list| list.split(',')).map(proto::Slice::from);
    let cutoffs = Some(Vec::from_iter(cutoffs)).filter(|cutoffs| !cutoffs.is_empty());
    Selection {
        interpretations,
        from: query.from.clone(),
        to: query.to.clone(),
        window: query.window,
        cutoffs,
    }
}

/// The predictions whose features a query asks for, if it names a case or a time.
fn predicted(query: &FeaturesQuery, mut selection: Selection) -> Result<Option<PredictRequest>> {
    let mut request = PredictRequest {
        at: query.at.as_deref().map(proto::Slice::from),
        ..PredictRequest::default()
    };
    if !query.id.is_empty() {
        let mut names = selection.interpretations.take().unwrap_or_default();
        if names.len() > 1 || selection != Selection::default() {
            let message =
                "`id` names one case: it goes with `at`, and with one of `interpretations`";
            return Err(Error::invalid("invalid_parameter", message));
        }
        let case = query.id.iter().map(|id| parameter_value(id)).collect();
        request.cases = Some(vec![CaseRef { interpretation: names.pop(), case }]);
    }
    Ok((request.cases.is_some() || request.at.is_some())
        .then_some(PredictRequest { selection, ..request }))
}

impl TaskHandle {
    /// The features of the selected cases, ready to be written. History features are those of the
    /// model that the query names, or of the live one. Without either they are chosen anew.
    pub fn features(&self, query: &FeaturesQuery, progress: &Progress) -> Result<Features> {
        let (state, stop) = (self.domain.state_with_vectors()?, progress.cancel_flag());
        let task = state.catalog.task(&self.name)?;
        let model = match query.model {
            Some(_) => Some(task.usable_model(query.model)?),
            None => task.usable_spec().map(|_| {
                task.live().filter(|live| {
                    is_featurized(&task.record.settings) && live.featurizer.is_some()
                })
            })?,
        };
        let (settings, spec) = model.map_or((&task.record.settings, &task.spec), |model| {
            (&model.record.settings, &model.spec)
        });
        let asked = model.map_or(task.asked.as_deref(), |model| model.asked());
        asked.map_or(Ok(()), |asked| asked.refuse_list("an export of features"))?;
        let selection = selection(query);
        let state = state.with(state.snapshot.with_vectors(spec, stop)?);
        let dataset = |purpose| {
            let columns = model.and_then(|model| model.record.columns.as_ref());
            Dataset::new((state.commit, &state.snapshot), (settings, spec, columns), purpose, stop)
        };
        let Some(request) = predicted(query, selection.clone())? else {
            let dataset = dataset(Purpose::Export(&selection))?;
            let selected = select(dataset.data(), &dataset.remaining(&selection))?;
            let cases = selected.into_iter().map(|(key, case)| (key.clone(), case.clone()));
            let mut features = Features::new(dataset.data(), cases.collect(), query)?;
            features.sample = dataset.sample;
            return Ok(features);
        };
        let all = Selection::default();
        let surveyed = model.is_none().then(|| dataset(Purpose::Survey(&all))).transpose()?;
        let featurizer = match model {
            Some(model) => model.featurizer.as_ref(),
            None => surveyed.as_ref().and_then(|dataset| dataset.featurizer.as_deref()),
        };
        let kept = model.and_then(|model| state.histories.of(&self.name, model));
        let cases = featured(&state, (spec, featurizer, kept), &request, stop)?.cases;
        let data = state.data(spec).ok_or_else(|| Error::internal("a task has no vectors"))?;
        Features::new(crate::learning::TaskCases { featurizer, ..data }, cases, query)
    }
}
