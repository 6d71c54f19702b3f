//! Trains the model that ranks a case's candidates.

use std::collections::{BTreeMap, BTreeSet};

use klog_history::lists::FEATURES;
use klog_kernel::Label;
use klog_lang::Tick;
use klog_learn::{self as learn, CaseFeatures, DenseKind, Matrix, Pool};
use klog_proto::{JobKind, JobTraining, Learner, Selection, TrainRequest, Training};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{ListCase, ListCases};
use crate::error::Result;
use crate::learning::labelled::study;
use crate::learning::labels::Labelling;
use crate::learning::learner::learner_for;
use crate::learning::model::TrainedJob;
use crate::learning::selection::listed_slices;
use crate::learning::train::train_job;
use crate::learning::{Progress, Trained, fingerprint, no_cases};

/// Cases are sampled where they would have more candidates than this in all.
const MOST_EXAMPLES: usize = 600_000;

pub(super) struct Ranker<'c, 'a> {
    pub job: TrainedJob,
    pub report: JobTraining,
    /// Those that it learned from.
    pub cases: Vec<&'c ListCase<'a>>,
    pub warnings: Vec<String>,
}

impl<'a> ListCases<'a> {
    /// `learner` is the task's. The request's is laid over it.
    pub fn train(
        &self,
        learner: &Learner,
        request: &TrainRequest,
        progress: &Progress,
    ) -> Result<(Trained, Training)> {
        let learner = learner_for(self.data, learner, request.learner.as_ref())?;
        progress.expect(learn::Study::TRAINING_STEPS);
        let Ranker { job, report, cases, warnings } = self.fit(&self.cases, &learner, progress)?;
        let (slices, slice_count) = listed_slices(cases.iter().map(|case| case.cutoff));
        let names: BTreeSet<_> = cases.iter().map(|case| case.key.prefix(1)).collect();
        let training = Training {
            commit: self.data.commit,
            cases: cases.len() as u64,
            interpretations: names.len() as u64,
            cutoffs: slices.clone(),
            slices,
            slice_count,
            learner,
            job: Some(report),
            jobs: BTreeMap::new(),
            warnings,
        };
        Ok((Trained::new(vec![job], std::iter::empty()), training))
    }

    /// A hash of the learner, the cases, and all the rows that their features and labels read.
    pub fn fingerprint(&self, learner: &Learner) -> Result<u64> {
        let mut hash = Xxh3::with_seed(fingerprint(self.data, learner, &Selection::default())?);
        let ends = self.cases.iter().map(|it| (it.key.prefix(1), self.asked.closes(it.cutoff)));
        for (name, end) in BTreeMap::from_iter(ends) {
            hash.update(&self.lists.index.digest_as_of(&name, Tick::before(end)).to_le_bytes());
        }
        Ok(hash.digest())
    }

    /// A model of some cases, which are in order. The learner must be complete.
    pub(super) fn fit<'c>(
        &self,
        cases: &'c [ListCase<'a>],
        learner: &Learner,
        progress: &Progress,
    ) -> Result<Ranker<'c, 'a>> {
        let cases = sample(cases, MOST_EXAMPLES / self.lists.plan.candidates());
        let each = cases.iter().map(|case| case.keyed());
        let examples = self.lists.map(each, progress.cancel_flag(), |cutoff, key, at| {
            let shortlist = cutoff.shortlist(key);
            let example =
                |item| (shortlist.features(item), cases[at].actual.binary_search(&item).is_ok());
            // A case with no past gets what is popular, whatever a model would say.
            let candidates = shortlist.candidates.iter().filter(|_| shortlist.has_past());
            Vec::from_iter(candidates.copied().map(example))
        })?;
        let (mut rows, mut pooled, mut labels) = (Vec::new(), Vec::new(), Vec::new());
        let groups = Vec::from_iter(BTreeSet::from_iter(cases.iter().map(|it| it.key.prefix(2))));
        for (case, examples) in cases.iter().zip(&examples) {
            let (time, own) = (Tick::of_case(Some(case.cutoff)).0, case.key.prefix(2));
            let group = groups.partition_point(|group| *group < own);
            let known = Tick::of_fact(Some(self.asked.closes(case.cutoff))).0;
            for (features, is_named) in examples {
                rows.push(CaseFeatures::dense(features));
                pooled.push(learn::Case { time, group });
                labels.push((known, *is_named));
            }
        }
        check_classes(&labels)?;
        let labelling =
            Labelling::new(&self.asked.question.name, [&Label::Present(true)].into_iter())?;
        let matrix = Matrix::with_columns(vec![DenseKind::Number; FEATURES], &rows);
        let pool = Pool::new(pooled, vec![labelling.label_kind()], |_, row, time| {
            let (known, is_named) = labels[row];
            (known <= time).then_some(learn::Label::Class(is_named.into()))
        });
        let (study, mut warnings) =
            (study((&pool, 0, &matrix), (learner, &labelling), progress), Vec::new());
        let (job, report) = train_job(&labelling, &study, None, &mut warnings)?;
        let report = JobTraining {
            kind: JobKind::Ranking,
            labelled: cases.len() as u64,
            classes: BTreeMap::new(),
            positive: None,
            scores: None,
            ..report
        };
        Ok(Ranker { job, report, cases, warnings })
    }
}

fn check_classes(labels: &[(u64, bool)]) -> Result<()> {
    let cause = match labels.iter().filter(|(_, is_named)| *is_named).count() {
        _ if labels.is_empty() => "no case has rows before its cut-off and an item to choose from",
        0 => "no item that a case goes on to name was known from its own past or that of others",
        count if count == labels.len() => "every case goes on to name every item",
        _ => return Ok(()),
    };
    Err(no_cases(format!("there is nothing to learn a ranking from: {cause}")))
}

/// At most so many cases, in their order. The later ones are likelier, as they have longer pasts
/// and are more like those to come.
fn sample<'c, 'a>(cases: &'c [ListCase<'a>], most: usize) -> Vec<&'c ListCase<'a>> {
    let mut drawn = Vec::with_capacity(cases.len());
    for alike in cases.chunk_by(|a, b| a.cutoff == b.cutoff) {
        let (start, weight) = (drawn.len(), (drawn.len() + alike.len()) as u64);
        drawn.extend(alike.iter().map(|case| xxh3_64(case.key.as_bytes()) / weight).zip(start..));
    }
    drawn.sort_unstable();
    drawn.truncate(most);
    drawn.sort_unstable_by_key(|(_, at)| *at);
    drawn.into_iter().map(|(_, at)| &cases[at]).collect()
}
