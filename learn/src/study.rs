//! One job of a pool, with one recipe: what training, evaluation and tuning have in common.
//!
//! A study fits nothing until it is asked, and keeps no result. Those of several jobs can share one
//! pool and one matrix.

use crate::{
    Calibration, Component, END_OF_TIME, Error, Example, Fold, LabelKind, Matrix, Method, Metric,
    Model, Pool, Progress, Recipe, Scored, Trainer,
};

pub struct Study<'a> {
    pub pool: &'a Pool<'a>,
    /// The job's place among the pool's.
    pub job: usize,
    /// It has a row for each of the pool's.
    pub matrix: &'a Matrix<'a>,
    pub recipe: Recipe,
    /// Without one, `c` is searched for within the training cases.
    pub c: Option<f64>,
    pub progress: &'a Progress,
}

/// A model of all of a job's examples, with what its validation found.
pub struct TrainedModel {
    pub model: Model,
    pub converged: bool,
    pub c: f64,
    /// Of no use for a regression. There may be none where too few cases could be held out.
    pub calibration: Option<Calibration>,
    pub examples: Vec<Example>,
    pub held_out: Vec<Scored>,
    /// For `Trees` and `Auto`, each component that was tried with its weight.
    pub weights: Vec<(Component, f64)>,
}

impl Study<'_> {
    /// How often [`train`](Self::train) advances the progress: on choosing `c`, on the fit, and
    /// on validating.
    pub const TRAINING_STEPS: usize = 3;

    pub fn kind(&self) -> LabelKind {
        self.pool.kind(self.job)
    }

    pub fn train(&self) -> Result<TrainedModel, Error> {
        let examples = self.all_examples()?;
        let folds = self.validation_folds(&examples);
        let c = self.choose_c(&folds)?;
        self.progress.advance();
        let fitted = self.trainer().fit(&examples, c)?;
        self.progress.advance();
        let (calibration, held_out, weights) = match fitted.blended {
            Some(blended) => (Some(blended.calibration), blended.held_out, blended.weights),
            None => {
                let held_out = self.trainer().validate(&folds, c)?.concat();
                (Calibration::fit(&held_out), held_out, Vec::new())
            }
        };
        self.progress.advance();
        let (model, converged) = (fitted.result, fitted.converged);
        Ok(TrainedModel { model, converged, c, calibration, examples, held_out, weights })
    }

    /// Scores every example with a model that has not seen it, unless they are too few for that.
    pub fn out_of_fold(&self, c: f64) -> Result<Option<Vec<Scored>>, Error> {
        let examples = self.pool.examples(self.job, self.pool.rows(), END_OF_TIME);
        let Some(folds) = self.covering_folds(&examples) else { return Ok(None) };
        Ok(Some(self.trainer().validate(&folds, c)?.concat()))
    }

    /// Every row that has a label for this job, if there is anything to learn from them.
    pub fn all_examples(&self) -> Result<Vec<Example>, Error> {
        let examples = self.pool.examples(self.job, self.pool.rows(), END_OF_TIME);
        self.trainer().check(&examples)?;
        Ok(examples)
    }

    pub(crate) fn trainer(&self) -> Trainer<'_> {
        let trainer = Trainer::new(self.matrix, self.kind(), &self.recipe, self.progress);
        Trainer { study: Some(self), ..trainer }
    }

    pub(crate) fn can_train(&self, examples: &[Example]) -> bool {
        self.trainer().check(examples).is_ok()
    }

    /// The study's own `c`, or else the best on validation folds. Without any, it is 1.
    pub(crate) fn choose_c(&self, folds: &[Fold]) -> Result<f64, Error> {
        if let Some(c) = self.c {
            return Ok(c);
        }
        self.best_c(folds, Metric::main(self.kind()))
    }

    /// Trees have no use for one, and on dense columns a blend chooses its own penalty. Otherwise
    /// only its linear part is fitted, and judged as the blend will judge it.
    pub(crate) fn best_c(&self, folds: &[Fold], metric: Metric) -> Result<f64, Error> {
        match self.recipe.method {
            Method::Trees(_) => return Ok(1.0),
            Method::Auto(_) if self.matrix.is_dense() => return Ok(1.0),
            _ => {}
        }
        let rate = |folds: &[Vec<Scored>]| match (self.recipe.method, self.kind()) {
            (Method::Auto(_), LabelKind::Classes(_)) => Calibration::likelihood(&folds.concat()),
            _ => metric.rate(self.kind(), folds),
        };
        Ok(self.trainer().linear().search_c(folds, &rate)?.first().map_or(1.0, |best| best.0))
    }
}
