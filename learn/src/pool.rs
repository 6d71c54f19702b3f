//! The labelled cases of one request, as plain numbers.
//!
//! A label is a function of time, since it may arrive long after its case, or be corrected. A
//! fold that tests cases of some time must train on the labels as they were known then: reading
//! them at [`END_OF_TIME`] instead would let the future flatter its scores.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{Example, Group, Label, LabelKind, deal};

/// Only the order of times matters.
pub type Time = u64;

/// The time at which every label is known, in its last version.
pub const END_OF_TIME: Time = Time::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    /// The time that the case's vector is of. Cases with no time of their own share a late one.
    pub time: Time,
    /// Cases of one group are too alike to be on both sides of a fold.
    pub group: usize,
}

type Labels<'a> = dyn Fn(usize, usize, Time) -> Option<Label> + Sync + 'a;

pub struct Pool<'a> {
    cases: Vec<Case>,
    jobs: Vec<LabelKind>,
    labels: Box<Labels<'a>>,
}

impl<'a> Pool<'a> {
    /// `labels(job, row, time)` is a row's label as it was known at a time, and must be of the
    /// job's kind. The rows that one model trains on must be in order of time.
    pub fn new(
        cases: Vec<Case>,
        jobs: Vec<LabelKind>,
        labels: impl Fn(usize, usize, Time) -> Option<Label> + Sync + 'a,
    ) -> Pool<'a> {
        Pool { cases, jobs, labels: Box::new(labels) }
    }

    pub fn rows(&self) -> Range<usize> {
        0..self.cases.len()
    }

    pub(crate) fn kind(&self, job: usize) -> LabelKind {
        self.jobs[job]
    }

    pub(crate) fn time(&self, row: usize) -> Time {
        self.cases[row].time
    }

    pub(crate) fn group(&self, row: usize) -> usize {
        self.cases[row].group
    }

    /// An example for each of these rows whose label for a job is known at a time.
    pub(crate) fn examples(
        &self,
        job: usize,
        rows: impl IntoIterator<Item = usize>,
        time: Time,
    ) -> Vec<Example> {
        let example = |row| Some(Example { row, label: (self.labels)(job, row, time)? });
        rows.into_iter().filter_map(example).collect()
    }

    /// These rows by group, in order of the groups' numbers.
    pub fn groups(&self, rows: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for row in rows {
            groups.entry(self.cases[row].group).or_default().push(row);
        }
        groups.into_values().collect()
    }

    /// Deals groups of rows into at most `folds`, stratified by a job's classes.
    pub(crate) fn deal(
        &self,
        job: usize,
        groups: &[Vec<usize>],
        folds: usize,
        seed: u64,
    ) -> Vec<Vec<usize>> {
        let class = |row: usize| (self.labels)(job, row, END_OF_TIME)?.class();
        let stratum = |&row: &usize| class(row).map_or(0, |class| class + 1);
        let strata: Vec<Group> =
            groups.iter().map(|rows| rows.iter().map(stratum).collect()).collect();
        let mut dealt = vec![Vec::new(); folds.min(groups.len())];
        for (rows, fold) in groups.iter().zip(deal(&strata, dealt.len(), seed)) {
            dealt[fold].extend(rows);
        }
        dealt.iter_mut().for_each(|rows| rows.sort_unstable());
        dealt
    }
}
