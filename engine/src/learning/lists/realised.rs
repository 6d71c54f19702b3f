//! A model's lists at the cut-offs that have closed since it was trained.

use klog_proto::{JobMonitor, ScoreName, Scores};

use super::ListCases;
use super::rank::ranked;
use super::scores::ListScores;
use crate::error::Result;
use crate::learning::realised::{Dated, Tested};
use crate::learning::{Progress, Trained};

impl Trained {
    pub fn realised_lists(
        &self,
        cases: Option<ListCases<'_>>,
        expected: Option<Scores>,
        progress: &Progress,
    ) -> Result<JobMonitor> {
        let cases =
            cases.map(|cases| self.list_scores(&cases, progress)).transpose()?.unwrap_or_default();
        let scores = |all: &[ListScores]| Scores::from(ListScores::mean(all.iter().copied()));
        Ok(Tested { cases, score_name: ScoreName::Map, scores: &scores, numbers: &|_| None }
            .monitor(expected))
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
