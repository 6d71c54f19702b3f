//! Validation within the training cases: held-out scores, and the search for `c`.

use rayon::prelude::*;

use crate::{Error, Fold, Method, Scored, Trainer};

/// Held-out scores only rank settings and fit a sigmoid, so their fits may stop sooner.
const TOLERANCE: f64 = 5e-3;
/// The values that `c` may take, for vectors of length 1.
const COSTS: [f64; 11] = [0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0];
const FIRST_COST: usize = 5;
/// A blend takes only so many of them, since it has no `epochs` to raise for the rest.
const COSTS_OF_A_BLEND: usize = 9;
/// A search goes on while each step gains more than this fraction.
const LEAST_GAIN: f64 = 1e-4;

/// Rates the held-out scores of some folds: higher is better, and `None` is undefined.
pub type Judge<'a> = &'a (dyn Fn(&[Vec<Scored>]) -> Option<f64> + Sync);

impl Trainer<'_> {
    /// The scores of each fold's test examples.
    pub fn validate(&self, folds: &[Fold], c: f64) -> Result<Vec<Vec<Scored>>, Error> {
        let mut trainer = *self;
        trainer.tolerance = TOLERANCE;
        folds.par_iter().map(|fold| Ok(trainer.test(fold, c)?.result)).collect()
    }

    /// Climbs from `c` = 1 in steps of about three, up and then down, while the rating improves.
    /// Gives each `c` tried with its rating, the best one first; or nothing, if there is no rating.
    pub fn search_c(&self, folds: &[Fold], judge: Judge) -> Result<Vec<(f64, f64)>, Error> {
        let (costs, _) = self.costs(folds);
        let rate = |at: usize| {
            let c = costs[at];
            Ok(judge(&self.validate(folds, c)?).map(|rating| (c, rating)))
        };
        let Some(first) = rate(FIRST_COST)? else { return Ok(Vec::new()) };
        let mut trials = vec![first];
        let upward: Vec<usize> = (FIRST_COST + 1..costs.len()).collect();
        for steps in [upward, (0..FIRST_COST).rev().collect()] {
            for at in steps {
                let Some(trial) = rate(at)? else { break };
                let best = trials[0].1;
                if trial.1 - best <= LEAST_GAIN * best.abs() {
                    trials.push(trial);
                    break;
                }
                trials.insert(0, trial);
            }
            if trials[0] != first {
                break;
            }
        }
        Ok(trials)
    }

    /// The values that `c` may take, and the one to begin with. They shrink with the training
    /// vectors' mean squared length, to the nearest power of ten.
    pub(crate) fn costs(&self, folds: &[Fold]) -> (Vec<f64>, f64) {
        let examples = || folds.iter().flat_map(|fold| &fold.train);
        let total: f64 = examples().map(|e| self.matrix.row(e.row).squared_length - 1.0).sum();
        let mean = (total / examples().count() as f64).max(1.0);
        let scale = libm::exp10(libm::log10(mean).round());
        let is_blend = matches!(self.recipe.method, Method::Auto(_));
        let costs = if is_blend { &COSTS[..COSTS_OF_A_BLEND] } else { &COSTS };
        (costs.iter().map(|c| c / scale).collect(), COSTS[FIRST_COST] / scale)
    }
}
