//! One job of a pool, with one learner: what training, evaluation and tuning have in common.

use klog_lang::Tick;
use klog_learn::{Example, Fold, Job, Matrix, Progress, Recipe, Scored, Trainer};
use klog_proto::{Cost, Learner, ScoreName};

use super::labels::Labelling;
use super::learner::recipe;
use super::pool::Pool;
use super::scores;
use crate::error::Result;

pub(super) struct Study<'a> {
    pub pool: &'a Pool<'a>,
    pub job: usize,
    pub cost: Cost,
    matrix: &'a Matrix<'a>,
    recipe: Recipe,
    progress: &'a Progress,
}

impl<'a> Study<'a> {
    /// One for each job. The learner is complete, and the matrix has a row for each member.
    pub fn all(
        pool: &'a Pool,
        matrix: &'a Matrix,
        learner: &Learner,
        progress: &'a Progress,
    ) -> Vec<Study<'a>> {
        let cost = learner.c.unwrap_or(Cost::AUTO);
        let study = |(job, labelling)| Study {
            pool,
            job,
            cost,
            matrix,
            recipe: recipe(learner, labelling),
            progress,
        };
        pool.jobs.iter().enumerate().map(study).collect()
    }

    pub fn labelling(&self) -> &'a Labelling {
        &self.pool.jobs[self.job]
    }

    pub fn seed(&self) -> u64 {
        self.recipe.seed
    }

    pub fn trainer(&self) -> Trainer<'_> {
        Trainer::new(self.matrix, self.labelling().job(), &self.recipe, self.progress)
    }

    pub fn can_train(&self, examples: &[Example]) -> bool {
        self.trainer().check(examples).is_ok()
    }

    /// The error that says why there is nothing to learn from these examples, if that is so.
    pub fn check(&self, examples: &[Example]) -> Result<()> {
        self.trainer().check(examples).map_err(|error| self.labelling().fault(error))
    }

    /// Every member that has a label for this job, if there is anything to learn from them.
    pub fn all_examples(&self) -> Result<Vec<Example>> {
        let examples = self.pool.examples(self.job, self.pool.rows(), Tick::ALL);
        self.check(&examples)?;
        Ok(examples)
    }

    /// The score that ranks settings and checks models.
    pub fn main_score(&self) -> ScoreName {
        scores::main_score(self.labelling().job())
    }

    /// The learner's `c`, or for `auto` the best on validation folds. Without any, 1.
    pub fn choose_c(&self, folds: &[Fold]) -> Result<f64> {
        if let Cost::Fixed(c) = self.cost {
            return Ok(c);
        }
        let judge =
            |folds: &[Vec<Scored>]| scores::rate(self.labelling(), self.main_score(), folds);
        Ok(self.trainer().search_c(folds, &judge)?.first().map_or(1.0, |best| best.0))
    }

    pub fn has_probabilities(&self) -> bool {
        self.labelling().job() != Job::Regression
    }

    pub fn not_converged(&self) -> String {
        format!(
            "the solver did not converge for `{}`: raise `epochs`, lower `c`, or turn \
             `normalize` on",
            self.labelling().name
        )
    }
}
