//! The cases of a question that a request means.

use klog_kernel::Case;
use klog_lang::{Row, Slice};
use klog_proto::{PredictRequest, Selection};

use super::lookup::listed_keys;
use crate::cases::{Asked, Featurizer, World, time_in};
use crate::domain::DomainState;
use crate::error::{Error, Result};
use crate::learning::{TaskCases, select};

/// They have no features yet. `data` holds none of them, but knows their target.
pub fn asked_cases(
    state: &DomainState,
    data: TaskCases,
    (featurizer, asked): (&Featurizer, &Asked),
    request: &PredictRequest,
    world: World,
) -> Result<Vec<(Row, Case)>> {
    let (snapshot, selection) = (&state.snapshot, &request.selection);
    if let Some(keys) = listed_keys(state, data, request)? {
        let case = |key: Row| {
            let default = || {
                asked
                    .is_forecast()
                    .then(|| featurizer.default_time(snapshot, &key.prefix(1)))
                    .flatten()
            };
            let case = asked.named(snapshot, &key, world.flatten().or_else(default))?;
            if asked.is_forecast() && case.slice.is_none() {
                Err(timeless())
            } else {
                Ok((key, case))
            }
        };
        return keys.into_iter().map(case).collect();
    }
    let names = selection.interpretations.as_deref();
    if !asked.is_forecast() {
        let cases = data.cases.like(asked.cases(snapshot, names, |_| None)?);
        let data = TaskCases { cases: &cases, featurizer: Some(featurizer), ..data };
        let selected = select(data, &Selection { interpretations: None, ..selection.clone() })?;
        let is_there = |(key, _): &(&Row, &Case)| {
            world.flatten().is_none_or(|at| asked.named(snapshot, key, Some(at)).is_ok())
        };
        return Ok(selected
            .into_iter()
            .filter(is_there)
            .map(|(key, case)| (key.clone(), case.clone()))
            .collect());
    }
    let bad = |message| Err(Error::invalid("invalid_selection", message));
    let times: Vec<Slice> = match (&selection.cutoffs, world.flatten()) {
        _ if selection.from.is_some() || selection.to.is_some() || selection.window.is_some() => {
            return bad(
                "a forecast is made at a time: name one with `at`, or several with `cutoffs`",
            );
        }
        (Some(_), Some(_)) => return bad("give `at` or `cutoffs`, not both"),
        (Some(listed), None) if listed.len() > MOST_TIMES => {
            return bad("`cutoffs` can list 1000 times to predict at");
        }
        (Some(listed), None) => listed
            .iter()
            .map(|it| time_in(snapshot.facts(), "cutoffs", &it.to_string()))
            .collect::<Result<_>>()?,
        (None, Some(at)) => vec![at],
        (None, None) => {
            let times = featurizer.default_times(snapshot);
            return asked.cases(snapshot, names, |key| times.get(&key.prefix(1)).copied());
        }
    };
    let mut cases = Vec::new();
    for time in times {
        cases.extend(asked.cases(snapshot, names, |_| Some(time))?);
    }
    cases.sort_by(|a, b| (&a.0, a.1.slice).cmp(&(&b.0, b.1.slice)));
    Ok(cases)
}

const MOST_TIMES: usize = 1000;

fn timeless() -> Error {
    let message =
        "no fact has a slice up to now, so there is no time to predict at: name one with `at`";
    Error::invalid("invalid_field", message).with("field", "at")
}
