//! A `top` question's rows at one commit, and each case's view of them.

use std::sync::atomic::{AtomicBool, Ordering};

use klog_dataflow::Snapshot;
use klog_history::in_parallel;
use klog_history::lists::{Cutoff, Index, ListPlan};
use klog_kernel::{Case, Tables};
use klog_lang::{Row, Slice};

use super::Asked;
use crate::error::{Error, Result};

/// A thread makes so many lists at a time, and fewer are not worth another.
const LISTS_AT_ONCE: usize = 32;

pub struct Lists<'a> {
    pub plan: &'a ListPlan,
    pub index: Index,
    tables: Tables<'a>,
}

impl Asked {
    /// None unless it asks for a list. Without the snapshot's `index`, that is gathered.
    pub fn lists<'a>(
        &'a self,
        snapshot: &'a Snapshot,
        index: Option<&Index>,
    ) -> Result<Option<Lists<'a>>> {
        let Some(plan) = &self.list else { return Ok(None) };
        let tables = snapshot.tables(&self.frame)?;
        let gather = || Index::new(plan, tables, &Vec::from_iter(snapshot.facts().names()));
        Ok(Some(Lists { plan, index: index.cloned().unwrap_or_else(gather), tables }))
    }

    /// Refuses a list where one vector for each case is needed.
    pub fn refuse_list(&self, what: &str) -> Result<()> {
        let message =
            || format!("{what} does not apply to a `top` question, whose answer is a list");
        self.list.as_ref().map_or(Ok(()), |_| Err(Error::invalid("not_for_lists", message())))
    }
}

impl Lists<'_> {
    /// Maps cases, each with the rows as its cut-off sees them and with its own place among them.
    pub fn map<'c, T: Send>(
        &self,
        cases: impl Iterator<Item = (&'c Row, &'c Case)>,
        stop: &AtomicBool,
        work: impl Fn(&Cutoff<'_>, &Row, usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let placed = |(at, (key, case)): (usize, (&'c Row, &Case))| Some((case.slice?, key, at));
        let order: Option<Vec<_>> = cases.enumerate().map(placed).collect();
        let mut order = order.ok_or_else(|| Error::internal("a list has no cut-off"))?;
        // The cases of one cut-off share what is popular then.
        order.sort_unstable();
        let each = |last: &mut Option<((Row, Slice), _)>,
                    &(at, key, place): &(Slice, &Row, usize)| {
            let own = (key.prefix(1), at);
            last.take_if(|(known, _)| *known != own);
            let (_, cutoff) = last.get_or_insert_with(|| {
                let cutoff = Cutoff::new((self.plan, &self.index), self.tables, own.0.clone(), at);
                (own, cutoff)
            });
            (!stop.load(Ordering::Relaxed)).then(|| (place, work(cutoff, key, place)))
        };
        let done: Option<Vec<_>> =
            in_parallel(&order, LISTS_AT_ONCE, || None, each).into_iter().collect();
        let mut done = done.ok_or_else(Error::cancelled)?;
        done.sort_unstable_by_key(|(place, _)| *place);
        Ok(done.into_iter().map(|(_, result)| result).collect())
    }
}
