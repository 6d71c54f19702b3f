//! The labelled cases of one request, and the plain numbers that `klog_learn` takes them as.
//!
//! A case's place among them is its row, its tick is its time, and its interpretation is its group.
//! A forecast's group is its entity.

use std::collections::BTreeSet;

use klog_history::{Column, ColumnKind};
use klog_kernel::{Label, Vector};
use klog_lang::{Row, Tick};
use klog_learn::{self as learn, CaseFeatures, DenseKind, Matrix, Pool, Progress, Sparse, Study};
use klog_proto::{Cost, Learner};

use super::TaskCases;
use super::labels::Labelling;
use super::learner::recipe;
use super::selection::Member;
use crate::error::Result;

/// Fewer cases than this may be alike by chance.
const FEWEST_TO_DIFFER: usize = 10;

pub(super) struct LabelledCases<'a> {
    pub members: Vec<Member<'a>>,
    pub jobs: Vec<Labelling>,
    pub data: TaskCases<'a>,
}

pub(super) fn features(vector: &Vector) -> CaseFeatures<'_> {
    let sparse = Sparse { indices: &vector.indices, values: &vector.values };
    CaseFeatures { columns: &vector.columns, sparse }
}

/// The study of one job of a pool. The learner must be complete.
pub(super) fn study<'s>(
    (pool, job, matrix): (&'s Pool, usize, &'s Matrix),
    (learner, labelling): (&Learner, &Labelling),
    progress: &'s Progress,
) -> Study<'s> {
    let c = match learner.c {
        Some(Cost::Fixed(c)) => Some(c),
        Some(Cost::Auto(_)) | None => None,
    };
    Study { pool, job, matrix, recipe: recipe(learner, labelling), c, progress }
}

/// The matrix of some vectors that have these columns.
pub(super) fn matrix_of<'v>(
    columns: &[Column],
    vectors: impl Iterator<Item = &'v Vector>,
) -> Matrix<'v> {
    let kind = |column: &Column| match column.kind() {
        ColumnKind::Number => DenseKind::Number,
        ColumnKind::Baseline => DenseKind::Baseline,
        ColumnKind::Category(_) => DenseKind::Category,
    };
    match columns {
        [] => Matrix::new(vectors.map(|vector| features(vector).sparse).collect()),
        columns => Matrix::with_columns(
            columns.iter().map(kind).collect(),
            &Vec::from_iter(vectors.map(features)),
        ),
    }
}

impl<'a> LabelledCases<'a> {
    pub fn new(data: TaskCases<'a>, members: Vec<Member<'a>>) -> Result<LabelledCases<'a>> {
        data.asked().map_or(Ok(()), |asked| asked.refuse_list("tuning"))?;
        let labelling = |(at, job): (usize, &klog_lang::Job)| {
            Labelling::new(&job.name, members.iter().filter_map(|m| m.labels[at].as_ref()))
        };
        let jobs =
            data.cases.target().jobs.iter().enumerate().map(labelling).collect::<Result<_>>()?;
        Ok(LabelledCases { members, jobs, data })
    }

    pub fn matrix(&self) -> Matrix<'a> {
        matrix_of(self.data.columns(), self.members.iter().map(|member| &*member.case.vector))
    }

    pub fn pool(&self) -> Pool<'_> {
        let cells = if self.data.is_forecast() { 2 } else { 1 };
        let names: BTreeSet<Row> =
            self.members.iter().map(|member| member.key.prefix(cells)).collect();
        let names = Vec::from_iter(names);
        let case = |member: &Member| {
            let own = member.key.prefix(cells);
            learn::Case { time: member.tick().0, group: names.partition_point(|name| *name < own) }
        };
        let label = |job: usize, row: usize, time| {
            let member = &self.members[row];
            // A label that the selection does not trust is no label at any time.
            member.labels[job].as_ref()?;
            self.jobs[job].encode(&member.case.label_at(job, Tick(time))?)
        };
        let kinds = self.jobs.iter().map(Labelling::label_kind).collect();
        Pool::new(self.members.iter().map(case).collect(), kinds, label)
    }

    /// Each job with its study. The learner must be complete.
    pub fn studies<'s>(
        &'s self,
        pool: &'s Pool,
        matrix: &'s Matrix,
        learner: &Learner,
        progress: &'s Progress,
    ) -> Vec<(&'s Labelling, Study<'s>)> {
        let study = |(job, labelling)| {
            (labelling, study((pool, job, matrix), (learner, labelling), progress))
        };
        self.jobs.iter().enumerate().map(study).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.two_valued().into_iter().chain(self.all_alike()).collect()
    }

    /// Warns if nothing tells the cases apart, so that any model gives them all one score.
    fn all_alike(&self) -> Option<String> {
        let first = &self.members.first()?.case.vector;
        let is_same = |member: &Member| {
            let own = &member.case.vector;
            (&own.indices, &own.values) == (&first.indices, &first.values)
                && own
                    .columns
                    .iter()
                    .map(|it| it.to_bits())
                    .eq(first.columns.iter().map(|it| it.to_bits()))
        };
        (self.members.len() >= FEWEST_TO_DIFFER && self.members.iter().all(is_same)).then(|| {
            format!(
                "all {} cases have the same vector, so a model can only guess: see that the \
                 signatures tie the other tables to the cases, and that `outcomes` leaves something",
                self.members.len()
            )
        })
    }

    /// Warns of a regression on what look like two classes, such as 0 and 1.
    fn two_valued(&self) -> Vec<String> {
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
        let asked = |(_, job): (usize, &Labelling)| {
            format!(
                "`{0}` is learned by regression, though it has only two values: if they are classes, ask `{0} = 1`",
                job.name
            )
        };
        let jobs = self.jobs.iter().enumerate().filter(two_valued);
        if self.data.is_asked() { jobs.map(asked).collect() } else { jobs.map(warning).collect() }
    }
}
