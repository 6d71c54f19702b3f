//! A model's lists, the reasons for their items, and the features that it leans on most.

use klog_history::lists::{Cutoff, FEATURES, Features, Id, Shortlist};
use klog_kernel::Case;
use klog_lang::Row;
use klog_learn::{CaseFeatures, FeatureId};
use klog_proto::{
    Contribution, Estimate, Explanation, Item, JobFeatures, Prediction, WeightedFeature,
};

use crate::cases::Lists;
use crate::error::{Error, Result};
use crate::learning::explain::{check_described, number, reasons};
use crate::learning::model::{TrainedJob, prediction};
use crate::learning::{Progress, Trained};
use crate::wire;

/// Features are ranked on the candidates of at most so many cases.
const MOST_RANKING_CASES: usize = 100;

impl TrainedJob {
    fn probability(&self, score: f64) -> f64 {
        self.calibration.probabilities(&[score])[0]
    }
}

/// So many candidates with their scores, the best first.
pub(super) fn ranked(job: &TrainedJob, shortlist: &Shortlist<'_>, length: usize) -> Vec<(Id, f64)> {
    let candidates = shortlist.candidates.iter().copied();
    if !shortlist.has_past() {
        return candidates.zip(shortlist.popular_shares()).take(length).collect();
    }
    let score = |item| (item, job.model.scores(CaseFeatures::dense(&shortlist.features(item)))[0]);
    let mut list = Vec::from_iter(candidates.map(score));
    list.sort_by(|a, b| b.1.total_cmp(&a.1));
    list.into_iter().take(length).map(|(item, score)| (item, job.probability(score))).collect()
}

pub(super) fn estimate(cutoff: &Cutoff<'_>, list: &[(Id, f64)]) -> Estimate {
    let item = |&(item, score): &(Id, f64)| Item {
        id: wire::value_out(&cutoff.name(item)),
        score,
        ..Item::default()
    };
    let items = Vec::from_iter(list.iter().map(item));
    let (label, score) = items.first().map(|it| (it.id.clone(), it.score)).unwrap_or_default();
    Estimate { label, score, items: Some(items), ..Estimate::default() }
}

/// An item's score by so many features. A model adds up logarithms of odds, so their shares are
/// scaled to add up to the chance.
fn explanation(
    job: &TrainedJob,
    (features, score): (&Features, f64),
    (names, count): (&[String], usize),
) -> Result<Explanation> {
    let Explanation { features: mut shares, remainder, intercept } =
        reasons(job, CaseFeatures::dense(features), count)?;
    let moved = shares.iter().map(|share| share.contribution).sum::<f64>() + remainder;
    let intercept = job.probability(intercept);
    let slope = if moved == 0.0 { 0.0 } else { (score - intercept) / moved };
    for share in &mut shares {
        let at = share.index as usize - 1;
        let missing = if features[at].is_nan() { "missing: " } else { "" };
        share.description = format!("{missing}{}", names[at]);
        (share.contribution, share.weight) = (slope * share.contribution, slope * share.weight);
    }
    Ok(Explanation { features: shares, remainder: slope * remainder, intercept })
}

/// That of a case with no past.
fn by_popularity(score: f64) -> Explanation {
    let share = Contribution {
        index: FEATURES as u32 + 1,
        description: "the item's share of everyone's rows lately".into(),
        contribution: score,
        value: score,
        weight: 1.0,
        facts: Vec::new(),
    };
    Explanation { features: vec![share], ..Explanation::default() }
}

impl Trained {
    pub(super) fn ranker(&self) -> Result<&TrainedJob> {
        self.jobs.first().ok_or_else(|| Error::internal("a model has no job"))
    }

    /// Each case's list. Unless `explained` is zero, each item has its reason and so many features.
    pub fn lists(
        &self,
        lists: &Lists<'_>,
        (cases, explained): (&[(Row, Case)], usize),
        progress: &Progress,
    ) -> Result<Vec<Prediction>> {
        let (job, length) = (self.ranker()?, lists.plan.top.length);
        check_described(cases.len() * length * explained.min(FEATURES))?;
        let names = (explained > 0).then(|| lists.plan.feature_names());
        let each = cases.iter().map(|(key, case)| (key, case));
        let predictions = lists.map(each, progress.cancel_flag(), |cutoff, key, place| {
            let shortlist = cutoff.shortlist(key);
            let list = ranked(job, &shortlist, length);
            let mut estimate = estimate(cutoff, &list);
            for (item, &(id, score)) in estimate.items.iter_mut().flatten().zip(&list) {
                let Some(names) = &names else { break };
                item.reason = Some(shortlist.reason(id));
                item.explanation = Some(match shortlist.has_past() {
                    true => explanation(job, (&shortlist.features(id), score), (names, explained))?,
                    false => by_popularity(score),
                });
            }
            let at = cases[place].1.slice.map(wire::slice_out);
            Ok(Prediction {
                at,
                ..prediction(key, None, 1, [(String::new(), estimate)].into_iter())
            })
        });
        predictions?.into_iter().collect()
    }

    /// So many of the features that move the scores of some cases' candidates most.
    pub fn strongest_for_lists(
        &self,
        lists: &Lists<'_>,
        (cases, count): (&[(Row, Case)], usize),
        progress: &Progress,
    ) -> Result<JobFeatures> {
        let step = cases.len().div_ceil(MOST_RANKING_CASES).max(1);
        let sample = cases.iter().step_by(step).map(|(key, case)| (key, case));
        let features = lists.map(sample, progress.cancel_flag(), |cutoff, key, _| {
            let shortlist = cutoff.shortlist(key);
            Vec::from_iter(shortlist.candidates.iter().map(|&item| shortlist.features(item)))
        })?;
        let rows = Vec::from_iter(features.iter().flatten().map(|it| CaseFeatures::dense(it)));
        let names = lists.plan.feature_names();
        let weighted = |(feature, weight): (FeatureId, f64)| {
            let index = number(feature, FEATURES);
            let description = names.get(index as usize - 1).cloned();
            WeightedFeature { index, weight, description, ..WeightedFeature::default() }
        };
        let ranked = self.ranker()?.model.rank(0, &rows).into_iter().take(count);
        Ok(JobFeatures { features: ranked.map(weighted).collect() })
    }
}
