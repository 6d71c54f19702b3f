//! Learning for a `top` question.
//!
//! A case has a few dozen candidates, and each is an example of one job with two classes: whether
//! the case goes on to name that item. So any learner serves, and a list is the candidates in order
//! of their scores. Only cases that name some item in their window are trained and tested on.

mod backtest;
mod rank;
mod realised;
mod scores;
mod settings;
mod train;

use klog_history::lists::Id;
use klog_kernel::Case;
use klog_lang::{Row, Slice};

pub use self::settings::with_list_defaults;
use super::selection::Bounds;
use super::{Progress, TaskCases, no_cases};
use crate::cases::{Asked, Lists};
use crate::error::Result;

/// The cases of one request to learn lists.
pub struct ListCases<'a> {
    data: TaskCases<'a>,
    asked: &'a Asked,
    lists: Lists<'a>,
    /// By cut-off, and then by key. It is not empty.
    cases: Vec<ListCase<'a>>,
}

struct ListCase<'a> {
    key: &'a Row,
    case: &'a Case,
    cutoff: Slice,
    /// The items that it names in its window, in order. There is at least one.
    actual: Vec<Id>,
}

impl<'a> ListCases<'a> {
    /// `data` holds the cases of a `top` question at the request's cut-offs.
    pub fn new(
        data: TaskCases<'a>,
        (asked, lists): (&'a Asked, Lists<'a>),
        progress: &Progress,
    ) -> Result<ListCases<'a>> {
        let new = if lists.plan.top.is_new { " that is new to it" } else { "" };
        let none = || {
            no_cases(format!(
                "there is no case to learn from: at the selected cut-offs, no entity that meets \
                 the question's conditions has an item{new} in its window"
            ))
        };
        let (members, _) = Bounds::default().labelled(data).map_err(|_| none())?;
        let each = members.iter().map(|member| (member.key, member.case));
        let actual =
            lists.map(each, progress.cancel_flag(), |cutoff, key, _| cutoff.actual(key))?;
        let cases = members.iter().zip(actual).filter_map(|(member, actual)| {
            let (key, case) = (member.key, member.case);
            Some(ListCase { key, case, cutoff: case.slice.filter(|_| !actual.is_empty())?, actual })
        });
        let cases = Vec::from_iter(cases);
        if cases.is_empty() { Err(none()) } else { Ok(ListCases { data, asked, lists, cases }) }
    }

    /// The cases from one cut-off to another.
    fn between(&self, first: Slice, last: Slice) -> &[ListCase<'a>] {
        let start = self.cases.partition_point(|case| case.cutoff < first);
        &self.cases[start..self.cases.partition_point(|case| case.cutoff <= last).max(start)]
    }
}

impl<'a> ListCase<'a> {
    fn keyed(&self) -> (&'a Row, &'a Case) {
        (self.key, self.case)
    }
}
