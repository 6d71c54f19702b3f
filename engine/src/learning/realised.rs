//! A model's scores on the cases that have got their labels since it was trained.

use klog_lang::{Row, Slice};
use klog_learn::{Example, Label, LabelKind, Metric, Scored, average};
use klog_proto::{JobMonitor, Period, ScoreName, Scores};

use super::labelled::features;
use super::model::TrainedJob;
use super::selection::Bounds;
use super::{TaskCases, Trained, scores};
use crate::wire;

/// With more slices than this, a period has several.
pub const MOST_PERIODS: usize = 24;
const LEAST_IN_A_BLOCK: usize = 100;
/// The loss is that of the newest periods that have so many cases.
const ENOUGH_CASES: usize = 300;
const FEWEST_CASES: usize = 30;
/// Its noise comes from leaving out each of so many parts of them.
const PARTS: usize = 10;
const STANDARD_ERRORS: f64 = 3.0;

/// A tested case with its slice.
pub(super) type Dated<T> = (Option<Slice>, T);

/// One job's tested cases, in order of time, and how any of them are scored.
pub(super) struct Tested<'a, T> {
    pub cases: Vec<Dated<T>>,
    pub score_name: ScoreName,
    pub scores: &'a dyn Fn(&[T]) -> Scores,
    /// A case's prediction and label, where those have means.
    pub numbers: &'a dyn Fn(&T) -> Option<(f64, f64)>,
}

impl Trained {
    /// Whether a case is one that the model has not learned from, and no older than those.
    pub fn is_new(&self, key: &Row, slice: Option<Slice>, last_trained: Option<Slice>) -> bool {
        (slice.is_none() || slice >= last_trained) && !self.has_seen(key)
    }

    /// Each job's name and its periods. `expected` gives a job's validation scores by its name.
    pub fn realised(
        &self,
        data: Option<TaskCases>,
        last_trained: Option<Slice>,
        expected: impl Fn(&str) -> Option<Scores>,
    ) -> Vec<(String, JobMonitor)> {
        let members = data.and_then(|data| Bounds::default().labelled(data).ok());
        let mut members = members.unwrap_or_default().0;
        members.retain(|it| self.is_new(it.key, it.case.slice, last_trained));
        let monitor = |(at, job): (usize, &TrainedJob)| {
            let cases = members.iter().enumerate().filter_map(|(row, member)| {
                let label = job.labelling.encode(member.labels.get(at)?.as_ref()?)?;
                let scores = job.model.scores(features(&member.case.vector));
                Some((member.case.slice, Scored { example: Example { row, label }, scores }))
            });
            let tested = Tested {
                cases: cases.collect(),
                score_name: scores::metric_out(Metric::main(job.labelling.label_kind())),
                scores: &|scored| scores::scores(&job.labelling, scored),
                numbers: &|scored| job.numbers(scored),
            };
            (job.labelling.name.clone(), tested.monitor(expected(&job.labelling.name)))
        };
        self.jobs.iter().enumerate().map(monitor).collect()
    }
}

impl TrainedJob {
    fn numbers(&self, Scored { example, scores }: &Scored) -> Option<(f64, f64)> {
        match (self.labelling.label_kind(), example.label) {
            (_, Label::Number(label)) => Some((*scores.first()?, label)),
            (LabelKind::Classes(2), Label::Class(class)) => {
                Some((*self.calibration.probabilities(scores).first()?, class as f64))
            }
            _ => None,
        }
    }
}

impl<T> Tested<'_, T> {
    pub fn monitor(self, expected: Option<Scores>) -> JobMonitor
    where
        T: Clone,
    {
        let (slices, cases): (Vec<_>, Vec<T>) = self.cases.into_iter().unzip();
        let starts = period_starts(&slices);
        let period = |(at, &start): (usize, &usize)| {
            let end = starts.get(at + 1).copied().unwrap_or(cases.len());
            let numbers = cases[start..end].iter().filter_map(self.numbers);
            Period {
                slice: slices[start].map(wire::slice_out),
                last_slice: slices[end - 1]
                    .filter(|it| Some(*it) != slices[start])
                    .map(wire::slice_out),
                cases: (end - start) as u64,
                scores: (self.scores)(&cases[start..end]),
                mean_prediction: average(numbers.clone().map(|it| it.0)),
                mean_label: average(numbers.map(|it| it.1)),
            }
        };
        let first = starts.iter().rfind(|&start| cases.len() - start >= ENOUGH_CASES);
        let (newest, score_name) = (&cases[first.copied().unwrap_or(0)..], self.score_name);
        let of_cases = |cases: &[T]| {
            loss(
                score_name,
                expected.as_ref()?.get(score_name)?,
                (self.scores)(cases).get(score_name)?,
            )
        };
        let (loss, loss_noise) = with_noise(newest, of_cases).unzip();
        let realised = starts.iter().enumerate().map(period).collect();
        JobMonitor { score_name, expected, realised, loss, loss_noise }
    }
}

/// Where each period starts among cases in order of time.
fn period_starts(slices: &[Option<Slice>]) -> Vec<usize> {
    let mut starts =
        Vec::from_iter((0..slices.len()).filter(|&at| at == 0 || slices[at - 1] != slices[at]));
    if starts.len() > MOST_PERIODS {
        let (least, mut next) = (slices.len().div_ceil(MOST_PERIODS).max(LEAST_IN_A_BLOCK), 0);
        starts.retain(|&start| {
            let is_kept = start >= next;
            next = if is_kept { start + least } else { next };
            is_kept
        });
    }
    starts
}

/// AUROC and accuracy have a scale of their own. The others have the data's.
fn loss(name: ScoreName, expected: f64, realised: f64) -> Option<f64> {
    let loss = match name {
        ScoreName::Auroc | ScoreName::Accuracy => expected - realised,
        _ if name.higher_is_better() => 1.0 - realised / expected,
        _ => realised / expected - 1.0,
    };
    Some(loss).filter(|loss| loss.is_finite())
}

/// A figure of some cases, and how far chance could move it, by the jackknife.
fn with_noise<T: Clone>(cases: &[T], figure: impl Fn(&[T]) -> Option<f64>) -> Option<(f64, f64)> {
    let whole = figure(cases).filter(|_| cases.len() >= FEWEST_CASES)?;
    let without = |part: usize| {
        let rest = cases.iter().enumerate().filter(|(at, _)| at % PARTS != part);
        figure(&Vec::from_iter(rest.map(|(_, case)| case.clone())))
    };
    let figures = (0..PARTS).map(without).collect::<Option<Vec<f64>>>()?;
    let mean = average(figures.iter().copied())?;
    let variance = (PARTS - 1) as f64 * average(figures.iter().map(|it| (it - mean).powi(2)))?;
    Some((whole, STANDARD_ERRORS * variance.sqrt()))
}
