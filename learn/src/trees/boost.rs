//! Adds tree after tree, each fitted to what those before it got wrong.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::forest::{Forest, LinkFunction, Tree};
use super::grow::Grower;
use super::split::{Sums, TOTAL};
use super::{Binned, sampling};
use crate::objective::{Objective, Target, median};
use crate::{Boosting, Error, Progress};

/// The search for the number of trees ends after so many that gain nothing.
const PATIENCE: u32 = 30;
/// A gain is at least this share of the first held-out loss.
const LEAST_GAIN: f64 = 1e-5;
/// Even where held-out cases see no use in them, so many trees still rank the cases.
const LEAST_ROUNDS: u32 = 10;
/// The number of trees where no cases can be held out.
const UNVALIDATED_ROUNDS: u32 = 100;
/// Added to the curvature of each leaf.
const PENALTY: f64 = 1.0;

#[derive(Clone, Copy)]
pub(crate) struct BoostingProblem<'a> {
    pub binned: &'a Binned,
    pub objective: Objective,
    pub settings: Boosting,
    pub seed: u64,
    pub progress: &'a Progress,
}

impl BoostingProblem<'_> {
    /// Boosts on each fold's training cases in step, for as long as the loss on all their test
    /// cases falls. Gives the best number of trees, and the test cases' scores with so many.
    pub fn validate(&self, folds: &[[Vec<Target>; 2]]) -> Result<(u32, Vec<f64>), Error> {
        if folds.is_empty() {
            return Ok((UNVALIDATED_ROUNDS.min(self.settings.rounds), Vec::new()));
        }
        let mut boosters: Vec<_> =
            folds.iter().map(|[train, test]| Booster::new(*self, train, test)).collect();
        let margin = LEAST_GAIN * boosters.iter().map(Booster::test_loss).sum::<f64>();
        let (mut best_round, mut least_loss, mut best_sums) = (0, f64::INFINITY, Vec::new());
        for round in 1..=self.settings.rounds {
            self.progress.proceed()?;
            let step = |booster: &mut Booster| {
                booster.add_tree();
                booster.test_loss()
            };
            let losses: Vec<f64> = boosters.par_iter_mut().map(step).collect();
            let loss: f64 = losses.iter().sum();
            if round <= LEAST_ROUNDS || loss < least_loss - margin {
                (best_round, least_loss) = (round, loss);
                best_sums = boosters.iter().map(|booster| booster.sums.clone()).collect();
            } else if round - best_round >= PATIENCE {
                break;
            }
        }
        let mut scores = Vec::new();
        for (mut booster, sums) in boosters.into_iter().zip(best_sums) {
            booster.sums = sums;
            let link = booster.link();
            scores.extend(booster.test.iter().map(|target| link.apply(booster.sum(target.place))));
        }
        Ok((best_round, scores))
    }

    pub fn fit(&self, train: &[Target], rounds: u32) -> Result<Forest, Error> {
        let mut booster = Booster::new(*self, train, &[]);
        let tree = |_| self.progress.proceed().map(|()| booster.add_tree());
        let trees = (0..rounds).map(tree).collect::<Result<_, _>>()?;
        Ok(Forest { start: booster.start, trees, link: booster.link() })
    }
}

struct Booster<'a> {
    problem: BoostingProblem<'a>,
    train: &'a [Target],
    test: &'a [Target],
    /// Tweedie's labels are divided by their mean, so that the penalty means the same in any unit.
    unit: f64,
    start: f64,
    /// By case: its training label in that unit with its weight, and the sum of the trees so far.
    labels: Vec<(f64, f64)>,
    sums: Vec<f64>,
    random: ChaCha8Rng,
}

impl<'a> Booster<'a> {
    fn new(problem: BoostingProblem<'a>, train: &'a [Target], test: &'a [Target]) -> Booster<'a> {
        let mean = train.iter().map(|target| target.label).sum::<f64>() / train.len() as f64;
        let scaled = problem.objective == Objective::Tweedie && mean > 0.0;
        let unit = if scaled { mean } else { 1.0 };
        let scaled = Vec::from_iter(
            train.iter().map(|&target| Target { label: target.label / unit, ..target }),
        );
        let start = problem.objective.start(&scaled);
        let mut labels = vec![(0.0, 0.0); problem.binned.cases];
        scaled
            .iter()
            .for_each(|target| labels[target.place as usize] = (target.label, target.weight));
        let (sums, random) = (vec![start; labels.len()], ChaCha8Rng::seed_from_u64(problem.seed));
        Booster { problem, train, test, unit, start, labels, sums, random }
    }

    fn sum(&self, case: u32) -> f64 {
        self.sums[case as usize]
    }

    fn test_loss(&self) -> f64 {
        let objective = self.problem.objective;
        let loss = |target: &Target| {
            Target { label: target.label / self.unit, ..*target }
                .loss(objective, self.sum(target.place))
        };
        self.test.iter().map(loss).sum()
    }

    /// Tweedie's trees fall short of the mean, so their scale makes the training total come out.
    fn link(&self) -> LinkFunction {
        if self.problem.objective != Objective::Tweedie {
            return LinkFunction::Identity;
        }
        let labels = || self.train.iter().map(|target| target.label);
        let fitted: f64 = self.train.iter().map(|target| libm::exp(self.sum(target.place))).sum();
        let most = labels().fold(0.0, f64::max);
        LinkFunction::Exponential { scale: labels().sum::<f64>() / fitted, most }
    }

    fn add_tree(&mut self) -> Tree {
        let BoostingProblem { binned, objective, settings, .. } = self.problem;
        let (fitted, mut others) = sampling::cases(self.train, &mut self.random);
        others.extend(self.test.iter().map(|target| target.place));
        let blocks = sampling::blocks(binned, &mut self.random);
        let (sums, per_gradient, per_curvature) = self.derivatives(&fitted);
        let penalty = PENALTY * per_curvature;
        let labels = &self.labels;
        let value = |cases: &[u32], total: Sums, sums: &[f64]| {
            let step = if objective == Objective::Absolute {
                median(cases.iter().map(|&at| labels[at as usize].0 - sums[at as usize]).collect())
            } else {
                -(total.gradient() / per_gradient) / (total.curvature() / per_curvature + PENALTY)
            };
            settings.learning_rate * step
        };
        let least_in_leaf = (self.train.len() / 20).clamp(1, 20).max(self.train.len() / 2000);
        let grower = Grower { blocks, sums: &sums, fitted, others, least_in_leaf, penalty };
        grower.grow(settings.leaves as usize, value, &mut self.sums)
    }

    /// The derivatives by case as integers, and how many of those make a gradient or a curvature of 1.
    fn derivatives(&self, cases: &[u32]) -> (Vec<Sums>, f64, f64) {
        let objective = self.problem.objective;
        let exact = |&case: &u32| {
            let (label, weight) = self.labels[case as usize];
            let (gradient, curvature) = objective.derivatives(label, self.sum(case));
            (weight * gradient, weight * curvature)
        };
        let exact: Vec<(f64, f64)> = cases.par_iter().with_min_len(8192).map(exact).collect();
        let per = |total: f64| TOTAL / total.max(1e-200);
        let per_gradient = per(exact.iter().map(|exact| exact.0.abs()).sum());
        let per_curvature = per(exact.iter().map(|exact| exact.1).sum());
        let mut sums = vec![Sums::ZERO; self.sums.len()];
        for (&case, (gradient, curvature)) in cases.iter().zip(exact) {
            sums[case as usize] = Sums::of_case(gradient * per_gradient, curvature * per_curvature);
        }
        (sums, per_gradient, per_curvature)
    }
}
