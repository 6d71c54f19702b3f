//! The predictions of a `top` question, which are made from the snapshot on request.

use klog_kernel::Case;
use klog_lang::{Row, Value};
use klog_proto::{PredictAnswer, PredictRequest, Sort};
use xxhash_rust::xxh3::Xxh3;

use super::lookup::{Selected, selected};
use super::paging::{Page, keep_page_by};
use super::predict::explained;
use crate::cases::Lists;
use crate::domain::DomainState;
use crate::domain::catalog::UsableModel;
use crate::error::Result;
use crate::learning::Progress;

/// The lists of a request's cases.
pub fn listed(
    state: &DomainState,
    (task, model): (&str, &UsableModel),
    lists: &Lists<'_>,
    request: &PredictRequest,
    progress: &Progress,
) -> Result<PredictAnswer> {
    let Selected { mut cases, mut warnings, .. } =
        selected(state, (task, model), request, progress)?;
    // A list is dear, so unless the order needs them all, only those of the page are made. A cursor
    // then stands for the rows that they would be made from.
    let mut basis = Xxh3::new();
    for (key, case) in &cases {
        basis.update(&lists.index.digest(&key.prefix(1)).to_le_bytes());
        basis.update(&case.slice.map_or(0, |at| at.ordinal()).to_le_bytes());
    }
    let scores = |cases: &[(Row, Case)]| {
        if request.sort != Some(Sort::Score) {
            return Ok(vec![Vec::new(); cases.len()]);
        }
        let all = model.trained.lists(lists, (cases, 0), progress)?.into_iter();
        Ok(all.map(|it| it.estimate.iter().map(|it| it.score).collect()).collect())
    };
    let listing = (state.commit, model.version, basis.digest());
    let Page { total, next } = keep_page_by(&mut cases, request, listing, scores)?;
    warnings.extend(request.cases.as_ref().and_then(|_| newcomers(state, model, &cases)));
    Ok(PredictAnswer {
        commit: state.commit,
        model: model.version,
        stale: state.catalog.is_stale(model),
        predictions: model.trained.lists(lists, (&cases, explained(request)), progress)?,
        total,
        next,
        stored: None,
        warnings,
    })
}

/// Warns of the cases that are no entity yet, since a misspelt identifier looks the same.
fn newcomers(state: &DomainState, model: &UsableModel, cases: &[(Row, Case)]) -> Option<String> {
    let asked = model.asked()?;
    let mut unknown =
        cases.iter().filter(|it| asked.is_newcomer(&state.snapshot, &it.0, it.1.slice));
    let first = unknown.next()?.0.values().nth(1).unwrap_or(Value::Missing);
    let set = &state.catalog.program.schema().signatures[asked.question.set].name;
    Some(match unknown.count() {
        0 => format!("`{set}` has no {first} so far: it is taken to be a newcomer"),
        more => format!(
            "`{set}` has no {first} so far, nor {more} more: they are taken to be newcomers"
        ),
    })
}
