//! Fits the weights of one output, with a penalty on their squares that held-out cases choose.

use rayon::prelude::*;

use super::Design;
use super::lbfgs::minimise;
use crate::features::inner;
use crate::model::Scorer;
use crate::objective::{Objective, Target};
use crate::{Error, Fitted, Progress};

/// A penalty of 1 weighs as much as one case for each column. The strongest is tried first.
const PENALTIES: [f64; 7] = [64.0, 16.0, 4.0, 1.0, 0.25, 0.06, 0.015];
/// The penalty where no cases can be held out.
const UNVALIDATED_PENALTY: f64 = 4.0;
/// Sums are taken over so many cases at a time, whatever the number of threads.
const CHUNK: usize = 2048;

#[derive(Clone, Copy)]
pub(crate) struct DenseProblem<'a> {
    pub design: &'a Design,
    /// Logistic or squared.
    pub objective: Objective,
    /// It divides every penalty.
    pub c: f64,
    pub progress: &'a Progress,
}

impl DenseProblem<'_> {
    /// Weakens the penalty for as long as that clearly lowers the loss of the folds' test cases.
    /// Gives the last such penalty, and the test cases' scores with it.
    pub fn validate(&self, folds: &[[Vec<Target>; 2]]) -> Result<(f64, Vec<f64>), Error> {
        let mut fits = Vec::from_iter(folds.iter().map(|[train, _]| Fit::new(*self, train)));
        let (mut best, mut best_losses) = ((UNVALIDATED_PENALTY, Vec::new()), Vec::new());
        for penalty in PENALTIES.into_iter().filter(|_| !folds.is_empty()) {
            let test = |(fit, [_, test]): (&mut Fit, &[Vec<Target>; 2])| {
                fit.solve(penalty).map(|_| fit.scores(test))
            };
            let scores: Result<Vec<_>, _> = fits.par_iter_mut().zip(folds).map(test).collect();
            let scores = scores?.concat();
            let tested = folds.iter().flat_map(|[_, test]| test).zip(&scores);
            let loss = |(target, &score): (&Target, _)| target.loss(self.objective, score);
            let losses = Vec::from_iter(tested.map(loss));
            if !best_losses.is_empty() && !are_clearly_lower(&losses, &best_losses) {
                break;
            }
            (best, best_losses) = ((penalty, scores), losses);
        }
        Ok(best)
    }

    pub fn fit(&self, train: &[Target], penalty: f64) -> Result<Fitted<Scorer>, Error> {
        let mut fit = Fit::new(*self, train);
        let converged = fit.solve(penalty)?;
        let mut weights = Vec::from_iter(fit.weights.iter().map(|weight| weight * fit.unit));
        weights[0] += fit.start;
        Ok(Fitted::new(self.design.scorer(&weights), converged))
    }
}

/// Whether the mean gain over the same cases is more than its standard error.
fn are_clearly_lower(losses: &[f64], others: &[f64]) -> bool {
    let gains = || others.iter().zip(losses).map(|(other, loss)| other - loss);
    let total: f64 = gains().sum();
    let mean = total / losses.len() as f64;
    total > gains().map(|gain| (gain - mean) * (gain - mean)).sum::<f64>().sqrt()
}

struct Fit<'a> {
    problem: DenseProblem<'a>,
    train: &'a [Target],
    /// The best score for all cases alike. The weights say what is added to it.
    start: f64,
    /// Numbers are divided by their deviation, so that single precision suits labels of any size.
    unit: f64,
    weights: Vec<f64>,
}

impl<'a> Fit<'a> {
    fn new(problem: DenseProblem<'a>, train: &'a [Target]) -> Fit<'a> {
        let start = problem.objective.start(train);
        let losses: f64 = train.iter().map(|target| target.loss(problem.objective, start)).sum();
        let deviation = (losses / train.len() as f64).sqrt();
        let scaled = problem.objective == Objective::Squared && deviation > 0.0;
        let unit = if scaled { deviation } else { 1.0 };
        Fit { problem, train, start, unit, weights: vec![0.0; problem.design.weights()] }
    }

    /// Goes on from the weights that it has, and tells whether they converged.
    fn solve(&mut self, penalty: f64) -> Result<bool, Error> {
        let DenseProblem { design, objective, c, .. } = self.problem;
        let per_case = objective.derivatives(0.0, self.start).1;
        let total = per_case * self.train.iter().map(|target| target.weight).sum::<f64>();
        let penalty = per_case * penalty * design.columns() as f64 / c;
        let (curvature, mut weights) =
            (design.gram.curvature(total, penalty), self.weights.clone());
        let converged = minimise(&mut weights, &curvature, |at| self.evaluate(at, penalty))?;
        self.weights = weights;
        Ok(converged)
    }

    /// The loss of the training cases with the penalty, and its gradient.
    fn evaluate(&self, weights: &[f64], penalty: f64) -> Result<(f64, Vec<f64>), Error> {
        let DenseProblem { design, objective, progress, .. } = self.problem;
        progress.proceed()?;
        // The derivatives of the squared loss are those of half of it.
        let half = if objective == Objective::Squared { 0.5 } else { 1.0 };
        let of_chunk = |targets: &[Target]| {
            let mut loss = 0.0;
            let gradient = design.sweep(weights, targets.iter().map(|t| t.place), |at, sum| {
                let Target { label, weight, .. } = targets[at];
                let (label, sum) = (label / self.unit, self.start / self.unit + sum);
                loss += half * weight * objective.loss(label, sum);
                weight * objective.derivatives(label, sum).0
            });
            (loss, gradient)
        };
        let chunks: Vec<_> = self.train.par_chunks(CHUNK).map(of_chunk).collect();
        let mut gradient = Vec::from_iter(weights.iter().map(|weight| penalty * weight));
        gradient[0] = 0.0;
        let mut value = 0.5 * inner(&gradient, weights);
        for (loss, part) in chunks {
            value += loss;
            gradient.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        if value.is_nan() { Err(Error::Overflow) } else { Ok((value, gradient)) }
    }

    fn scores(&self, targets: &[Target]) -> Vec<f64> {
        let mut scores = Vec::new();
        self.problem.design.sweep(&self.weights, targets.iter().map(|t| t.place), |_, sum| {
            scores.push(self.start + self.unit * sum);
            0.0
        });
        scores
    }
}
