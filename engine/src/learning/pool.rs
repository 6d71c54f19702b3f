//! The labelled cases of one request. A case's place in the pool is its row in the matrix.

use std::collections::BTreeMap;

use klog_kernel::{Label, Vector};
use klog_lang::{Row, Target, Tick};
use klog_learn::{self as learn, Example, Group, Matrix, Sparse};

use super::labels::Labelling;
use super::selection::Member;
use crate::error::Result;

pub(super) struct Pool<'a> {
    pub members: Vec<Member<'a>>,
    pub jobs: Vec<Labelling>,
}

pub(super) fn sparse(vector: &Vector) -> Sparse<'_> {
    Sparse { indices: &vector.indices, values: &vector.values }
}

impl<'a> Pool<'a> {
    pub fn new(target: &Target, members: Vec<Member<'a>>) -> Result<Pool<'a>> {
        let labelling = |(at, job): (usize, &klog_lang::Job)| {
            Labelling::new(&job.name, members.iter().filter_map(|m| m.labels[at].as_ref()))
        };
        let jobs = target.jobs.iter().enumerate().map(labelling).collect::<Result<_>>()?;
        Ok(Pool { members, jobs })
    }

    pub fn matrix(&self) -> Matrix<'a> {
        Matrix::new(self.members.iter().map(|member| sparse(&member.case.vector)).collect())
    }

    pub fn rows(&self) -> std::ops::Range<usize> {
        0..self.members.len()
    }

    /// The tick of the world that a row's vector is of.
    pub fn tick(&self, row: usize) -> Tick {
        self.members[row].tick()
    }

    /// Those of the rows that have a label for a job in the world at a tick.
    pub fn examples(
        &self,
        job: usize,
        rows: impl IntoIterator<Item = usize>,
        tick: Tick,
    ) -> Vec<Example> {
        let example = |row: usize| {
            let member = &self.members[row];
            member.labels[job].as_ref()?;
            let label = self.jobs[job].encode(&member.case.label_at(job, tick)?)?;
            Some(Example { row, label })
        };
        rows.into_iter().filter_map(example).collect()
    }

    /// The rows of each interpretation.
    pub fn interpretations(&self, rows: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut groups: BTreeMap<Row, Vec<usize>> = BTreeMap::new();
        for row in rows {
            groups.entry(self.members[row].key.prefix(1)).or_default().push(row);
        }
        groups.into_values().collect()
    }

    /// Deals groups of rows into at most `folds`, stratified by a job's classes.
    pub fn deal(
        &self,
        job: usize,
        groups: &[Vec<usize>],
        folds: usize,
        seed: u64,
    ) -> Vec<Vec<usize>> {
        let class =
            |row: usize| self.jobs[job].encode(self.members[row].labels[job].as_ref()?)?.class();
        let stratum = |&row: &usize| class(row).map_or(0, |class| class + 1);
        let strata: Vec<Group> =
            groups.iter().map(|rows| rows.iter().map(stratum).collect()).collect();
        let mut dealt = vec![Vec::new(); folds.min(groups.len())];
        for (rows, fold) in groups.iter().zip(learn::deal(&strata, dealt.len(), seed)) {
            dealt[fold].extend(rows);
        }
        dealt.iter_mut().for_each(|rows| rows.sort_unstable());
        dealt
    }

    /// Warns of a regression on what look like two classes, such as 0 and 1.
    pub fn warnings(&self) -> Vec<String> {
        let two_valued = |&(at, _): &(usize, &Labelling)| {
            let mut values = Vec::new();
            for member in &self.members {
                match member.labels[at] {
                    Some(Label::Number(n)) if values.len() < 3 && !values.contains(&n) => {
                        values.push(n)
                    }
                    _ => {}
                }
            }
            values.len() == 2 && self.members.len() > 2
        };
        let warning = |(_, job): (usize, &Labelling)| {
            format!(
                "`{}` is learned by regression, though it has only two values: if they are \
                 classes, declare the column `property(categorical)`",
                job.name
            )
        };
        self.jobs.iter().enumerate().filter(two_valued).map(warning).collect()
    }
}
