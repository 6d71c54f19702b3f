//! A relation whose facts hold their row's whole key. The key's group has all that the row ever gave.

use foldhash::HashMap;
use klog_facts::{Entry, serial};
use klog_lang::Row;

use crate::copies::{Copies, argument, replaced};
use crate::timeline::{Commit, align, lasts, periods};

#[derive(Default)]
pub struct Keyed {
    /// What the transaction has made of each row, by its group.
    pub pending: HashMap<Row, Edit>,
}

#[derive(Default)]
pub struct Edit {
    pub fact: Option<Entry>,
    /// Whether the domain has never had the row.
    pub is_new: bool,
    pub is_deleted: bool,
    /// Whether the row is only taken to be deleted, and may have gone long before.
    pub is_cleared: bool,
}

impl Keyed {
    /// Takes every row to be deleted, until it is given again.
    pub fn clear(&mut self, copies: &Copies) {
        let deleted = || Edit { is_cleared: true, ..Edit::default() };
        self.pending = copies.iter().map(|(group, _)| (group.clone(), deleted())).collect();
    }

    /// The fact that a row gives now, or gave last.
    pub fn fact<'a>(&'a self, copies: &'a Copies, group: &Row) -> Option<&'a Entry> {
        let stored =
            || copies.get(group).iter().filter(|it| it.until.is_none()).max_by_key(|it| it.slice);
        self.pending.get(group).map_or_else(stored, |edit| edit.fact.as_ref())
    }

    /// `unnumbered` is the argument in which facts lack the serial that klog gives.
    pub fn commit(
        &mut self,
        copies: &mut Copies,
        Commit { now, erases }: Commit,
        are_versions: bool,
        unnumbered: Option<usize>,
    ) {
        for (group, Edit { mut fact, is_new, is_deleted, is_cleared }) in
            std::mem::take(&mut self.pending)
        {
            let mut own = copies.get(&group).to_vec();
            if let Some((at, fact)) = unnumbered.zip(fact.as_mut()) {
                // The same serial makes it a version of the same event.
                let last =
                    own.iter().max_by_key(|copy| copy.slice).map(|copy| argument(&copy.row, at));
                fact.row =
                    replaced(&fact.row, &[at], &last.unwrap_or_else(|| serial(fact.slice, 0)));
            }
            let start = fact.as_ref().and_then(|fact| fact.slice);
            let is_deleted = is_deleted || is_cleared && own.iter().any(|copy| lasts(copy, now));
            let has_no_past = is_new && start.is_some() && own.is_empty() || is_deleted && erases;
            // What is known already stays until a row that is dated ahead takes its place.
            let is_there = || periods(&own, now, are_versions).iter().any(|it| it.slice == now);
            let from = match now {
                _ if has_no_past => None,
                Some(_) if start > now && is_there() => start,
                _ => now,
            };
            align(&mut own, fact.as_slice(), from, are_versions);
            copies.set(&group, own);
        }
    }
}
