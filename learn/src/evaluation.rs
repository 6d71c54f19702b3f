//! Runs a scheme's folds for one job, in parallel.
//!
//! All that a fold chooses or calibrates, it does within its own training cases, so its scores
//! are those of the whole recipe and not of a lucky `c`.

use rayon::prelude::*;

use crate::{Calibration, Cut, END_OF_TIME, Error, Fold, LabelKind, Scored, Study};

/// Each fit holds its own encoding of the dense columns, and a large one keeps the cores busy by
/// itself. So the folds of more values than this take turns: side by side,
/// each would add 3 bytes a value to the peak.
const MOST_SIDE_BY_SIDE: usize = 40_000_000;

pub struct Evaluated {
    pub folds: Vec<TestedFold>,
    /// The place of each cut that had too few cases to learn from or to test, with the reason.
    pub skipped: Vec<(usize, Error)>,
}

pub struct TestedFold {
    /// The fold's place among the cuts.
    pub cut: usize,
    pub train_cases: usize,
    pub c: f64,
    pub calibration: Calibration,
    pub converged: bool,
    pub scored: Vec<Scored>,
}

impl Study<'_> {
    /// Advances the progress once for each cut. Probabilities take further fits, so a fold's
    /// calibration is the default one unless `calibrate` asks for more.
    pub fn evaluate(&self, cuts: &[Cut], calibrate: bool) -> Result<Evaluated, Error> {
        let run = |(at, cut)| {
            let tested = self.test(at, cut, calibrate && self.kind() != LabelKind::Regression);
            self.progress.advance();
            tested
        };
        let is_large = self.matrix.kinds().len() * self.pool.rows().len() > MOST_SIDE_BY_SIDE;
        let attempts: Vec<_> = match is_large {
            true => cuts.iter().enumerate().map(run).collect(),
            false => cuts.par_iter().enumerate().map(run).collect(),
        };
        let (mut folds, mut skipped) = (Vec::new(), Vec::new());
        for (at, attempt) in attempts.into_iter().enumerate() {
            match attempt {
                Ok(tested) => folds.push(tested),
                Err(error) if error.is_too_few_cases() => skipped.push((at, error)),
                Err(error) => return Err(error),
            }
        }
        Ok(Evaluated { folds, skipped })
    }

    fn test(&self, at: usize, cut: &Cut, calibrate: bool) -> Result<TestedFold, Error> {
        let fold = Fold {
            train: self.pool.examples(self.job, cut.training_rows(), cut.as_of),
            test: self.pool.examples(self.job, cut.test.iter().copied(), END_OF_TIME),
        };
        if fold.test.is_empty() {
            return Err(Error::NoTestCases);
        }
        let trainer = self.trainer();
        trainer.check(&fold.train)?;
        let validated = calibrate || self.c.is_none();
        let inner = if validated { self.validation_folds(&fold.train) } else { Vec::new() };
        let c = self.choose_c(&inner)?;
        let fitted = trainer.test(&fold, c)?;
        let own = fitted.blended.map(|blended| blended.calibration);
        let held_out =
            if calibrate && own.is_none() { trainer.validate(&inner, c)? } else { Vec::new() };
        Ok(TestedFold {
            cut: at,
            train_cases: fold.train.len(),
            c,
            calibration: own.or_else(|| Calibration::fit(&held_out.concat())).unwrap_or_default(),
            converged: fitted.converged,
            scored: fitted.result,
        })
    }
}
