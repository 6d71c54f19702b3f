//! Orders a request's predictions, and cuts a page from them.
//!
//! The server keeps nothing between pages. A cursor holds a digest of the whole listing instead, so
//! it is refused once any case, score or place differs, and outlives commits that change none.

use klog_history::in_parallel;
use klog_kernel::Case;
use klog_lang::Row;
use klog_proto::{PredictRequest, Sort};
use xxhash_rust::xxh3::Xxh3;

use crate::domain::catalog::ModelVersion;
use crate::error::{Error, Result};

/// A thread scores so many cases at a time, and fewer are not worth another.
pub const SCORED_AT_ONCE: usize = 1024;

/// Where a page stands in its listing. Without paging, both parts are absent.
#[derive(Default)]
pub struct Page {
    pub total: Option<u64>,
    pub next: Option<String>,
}

/// A listing as it was when a page was cut from it, and how many of its cases have been given.
struct Cursor {
    commit: u64,
    model: u64,
    digest: u64,
    given: u64,
}

pub fn is_paged(request: &PredictRequest) -> bool {
    request.sort.is_some() || request.limit.is_some() || request.cursor.is_some()
}

/// Leaves the cases of the page that the request asks for, in its order.
pub fn keep_page(
    cases: &mut Vec<(Row, Case)>,
    request: &PredictRequest,
    commit: u64,
    model: &ModelVersion,
) -> Result<Page> {
    let score = |_: &mut (), (key, case): &(Row, Case)| {
        let prediction = model.trained.predict(key, case.slice, &case.vector);
        Vec::from_iter(prediction.each_job().map(|(_, job)| job.score))
    };
    let scores = |cases: &[(Row, Case)]| Ok(in_parallel(cases, SCORED_AT_ONCE, || (), score));
    keep_page_by(cases, request, (commit, model.version, 0), scores)
}

/// The same with any scores for each case, of which the first decides its place. `basis` is a
/// digest of whatever else the predictions depend on.
pub fn keep_page_by(
    cases: &mut Vec<(Row, Case)>,
    request: &PredictRequest,
    (commit, model, basis): (u64, u64, u64),
    scores: impl FnOnce(&[(Row, Case)]) -> Result<Vec<Vec<f64>>>,
) -> Result<Page> {
    if !is_paged(request) {
        return Ok(Page::default());
    }
    if request.limit == Some(0) {
        return Err(bad("limit", "must be 1 or more"));
    }
    let cursor = request.cursor.as_deref().map(Cursor::read).transpose()?;
    let mut listing: Vec<_> = scores(cases)?.into_iter().zip(cases.drain(..)).collect();
    if request.sort == Some(Sort::Score) {
        let first = |scores: &[f64]| scores.first().copied().unwrap_or_default();
        listing.sort_by(|a, b| first(&b.0).total_cmp(&first(&a.0)));
    }
    let mut digest = Xxh3::with_seed(model ^ basis);
    for (scores, (key, _)) in &listing {
        digest.update(key.as_bytes());
        scores.iter().for_each(|score| digest.update(&score.to_le_bytes()));
    }

    let total = listing.len() as u64;
    let start = Cursor { commit, model, digest: digest.digest(), given: 0 };
    let skipped = cursor.map_or(Ok(0), |cursor| cursor.resume(&start))?;
    let page = listing.into_iter().skip(skipped as usize).take(request.limit.unwrap_or(usize::MAX));
    cases.extend(page.map(|(_, case)| case));
    let given = skipped + cases.len() as u64;
    let next = (given < total).then(|| Cursor { given, ..start }.write());
    Ok(Page { total: Some(total), next })
}

impl Cursor {
    fn write(&self) -> String {
        format!("{:x}-{:x}-{:x}-{:x}", self.commit, self.model, self.digest, self.given)
    }

    fn read(text: &str) -> Result<Cursor> {
        let parts = text.split('-').map(|part| u64::from_str_radix(part, 16).ok());
        match parts.collect::<Option<Vec<_>>>().as_deref() {
            Some(&[commit, model, digest, given]) => Ok(Cursor { commit, model, digest, given }),
            _ => Err(bad("cursor", "must be a page's `next`")),
        }
    }

    /// How many cases to pass over, if the listing is still the same.
    fn resume(&self, now: &Cursor) -> Result<u64> {
        let cause = if self.digest == now.digest {
            return Ok(self.given);
        } else if self.model != now.model {
            format!("it is of model {}, and this page would be of model {}", self.model, now.model)
        } else if self.commit != now.commit {
            format!(
                "it is of commit {}, and at commit {} the predictions differ",
                self.commit, now.commit
            )
        } else {
            "it is of a request for other cases, another order or another world".into()
        };
        let message =
            format!("`cursor` does not fit this listing: {cause}; start again without it");
        Err(Error::conflict("stale_cursor", message))
    }
}

fn bad(field: &str, rule: &str) -> Error {
    Error::invalid("invalid_field", format!("`{field}` {rule}")).with("field", field)
}
