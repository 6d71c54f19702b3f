//! Scores of predictions against labels, as scikit-learn defines them.

use crate::{LabelKind, Ranking, Scored};

/// AUROC and average precision: the positive class's, or with more than two classes the means
/// of each against the rest, weighted by their numbers of cases.
pub fn ranking_scores(kind: LabelKind, scored: &[Scored]) -> (Option<f64>, Option<f64>) {
    let rankings: Vec<_> = (0..kind.outputs()).map(|at| Ranking::new(kind, at, scored)).collect();
    let mean = |area: fn(&Ranking) -> Option<f64>| {
        let defined = || rankings.iter().filter_map(|r| Some((area(r)?, r.positives())));
        let total: f64 = defined().map(|(_, cases)| cases).sum();
        (total > 0.0).then(|| defined().map(|(area, cases)| area * (cases / total)).sum())
    };
    (mean(Ranking::auroc), mean(Ranking::auprc))
}

/// A row for each actual class, and a column for each predicted one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Confusion(pub Vec<Vec<u64>>);

/// How well a class is told from the rest. A ratio with no cases under it is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Detection {
    pub cases: u64,
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
}

impl Confusion {
    pub fn new(classes: usize, scored: &[Scored]) -> Confusion {
        let mut counts = vec![vec![0; classes]; classes];
        for Scored { example, scores } in scored {
            let predicted = LabelKind::Classes(classes).decide(scores);
            if let Some((actual, predicted)) = example.label.class().zip(predicted.class()) {
                counts[actual][predicted] += 1;
            }
        }
        Confusion(counts)
    }

    fn total(&self) -> u64 {
        self.0.iter().flatten().sum()
    }

    pub fn accuracy(&self) -> f64 {
        ratio(self.0.iter().enumerate().map(|(class, row)| row[class]).sum(), self.total())
    }

    pub fn class(&self, class: usize) -> Detection {
        let (hits, cases) = (self.0[class][class], self.0[class].iter().sum());
        let predicted = self.0.iter().map(|row| row[class]).sum();
        Detection {
            cases,
            precision: ratio(hits, predicted),
            recall: ratio(hits, cases),
            f1: ratio(2 * hits, cases + predicted),
        }
    }

    /// The positive one of two classes, or the mean of more, weighted by their numbers of cases.
    pub fn overall(&self) -> Detection {
        if self.0.len() == 2 {
            return self.class(1);
        }
        let mut mean = Detection { cases: self.total(), ..Detection::default() };
        for class in (0..self.0.len()).map(|class| self.class(class)) {
            let share = ratio(class.cases, mean.cases);
            mean.precision += share * class.precision;
            mean.recall += share * class.recall;
            mean.f1 += share * class.f1;
        }
        mean
    }
}

fn ratio(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// The errors of a regression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Residuals {
    pub rmse: f64,
    pub mae: f64,
    /// The mean of each error as a fraction of its label, unless a label is zero.
    pub mape: Option<f64>,
    /// The squared correlation, unless the labels or the predictions are all alike.
    pub scc: Option<f64>,
}

impl Residuals {
    /// The errors of the examples whose labels are numbers, if there are any.
    pub fn new(scored: &[Scored]) -> Option<Residuals> {
        let pairs: Vec<(f64, f64)> =
            scored.iter().filter_map(|s| Some((s.example.label.number()?, s.scores[0]))).collect();
        let first = pairs.first()?;
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            pairs.iter().map(|&(label, guess)| term(label, guess)).sum::<f64>() / pairs.len() as f64
        };
        let (mean_label, mean_guess) = (mean(&|label, _| label), mean(&|_, guess| guess));
        let covariance = mean(&|label, guess| (label - mean_label) * (guess - mean_guess));
        let spreads = mean(&|label, _| (label - mean_label).powi(2)).sqrt()
            * mean(&|_, guess| (guess - mean_guess).powi(2)).sqrt();
        let varied = pairs.iter().any(|p| p.0 != first.0) && pairs.iter().any(|p| p.1 != first.1);
        let relative_error =
            |label: f64, guess: f64| (label - guess).abs() / label.abs().max(f64::EPSILON);
        Some(Residuals {
            rmse: mean(&|label, guess| (label - guess).powi(2)).sqrt(),
            mae: mean(&|label, guess| (label - guess).abs()),
            mape: pairs.iter().all(|pair| pair.0 != 0.0).then(|| mean(&relative_error)),
            scc: (varied && spreads > 0.0).then(|| (covariance / spreads).powi(2)),
        })
    }
}
