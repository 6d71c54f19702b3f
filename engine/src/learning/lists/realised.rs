//! A model's lists at the cut-offs that have closed since it was trained.

use klog_lang::Slice;
use klog_proto::{JobMonitor, ScoreName, Scores};

use super::ListCases;
use super::rank::ranked;
use super::scores::ListScores;
use crate::error::Result;
use crate::learning::realised::{Dated, Tested};
use crate::learning::{Progress, Trained};

impl Trained {
    /// What is expected is the score of the cases up to the last trained cut-off.
    pub fn realised_lists(
        &self,
        cases: Option<ListCases<'_>>,
        last_trained: Option<Slice>,
        progress: &Progress,
    ) -> Result<JobMonitor> {
        let all = cases.map(|cases| self.list_scores(&cases, progress)).transpose()?;
        let (trained, cases): (Vec<_>, Vec<_>) =
            all.into_iter().flatten().partition(|(cutoff, _)| *cutoff <= last_trained);
        let scores = |all: &[ListScores]| Scores::from(ListScores::mean(all.iter().copied()));
        let trained = Vec::from_iter(trained.into_iter().map(|(_, scores)| scores));
        let tested =
            Tested { cases, score_name: ScoreName::Map, scores: &scores, numbers: &|_| None };
        Ok(tested.monitor((!trained.is_empty()).then(|| scores(&trained))))
    }

    fn list_scores(
        &self,
        cases: &ListCases<'_>,
        progress: &Progress,
    ) -> Result<Vec<Dated<ListScores>>> {
        let ListCases { lists, cases, .. } = cases;
        let (job, length) = (self.ranker()?, lists.plan.top.length);
        lists.map(
            cases.iter().map(|case| case.keyed()),
            progress.cancel_flag(),
            |cutoff, key, at| {
                let list = Vec::from_iter(
                    ranked(job, &cutoff.shortlist(key), length).iter().map(|it| it.0),
                );
                (Some(cases[at].cutoff), ListScores::new(&list, &cases[at].actual, length))
            },
        )
    }
}
