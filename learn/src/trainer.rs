//! Fits a job to some rows of a matrix: one problem for each output, in parallel.

use rayon::prelude::*;

use crate::model::Scorer;
use crate::solvers::{Point, Problem, Solution};
use crate::{
    Error, Example, Fold, Label, LabelKind, Matrix, Method, Model, Progress, Recipe, Scored,
};

/// A fit ends with its objective provably within this fraction of the least possible.
const TOLERANCE: f64 = 5e-4;
/// The score of a class that no training case has: far below those of the others.
const UNSEEN_CLASS_SCORE: f64 = -10.0;

#[derive(Clone, Copy)]
pub struct Trainer<'a> {
    pub(crate) matrix: &'a Matrix<'a>,
    kind: LabelKind,
    recipe: &'a Recipe,
    progress: &'a Progress,
    pub(crate) tolerance: f64,
}

/// What a fit gave, and whether every solver reached its tolerance.
#[derive(Clone, Debug)]
pub struct Fitted<T> {
    pub result: T,
    pub converged: bool,
}

impl<'a> Trainer<'a> {
    /// Examples must name rows of `matrix`, and have labels of `job`.
    pub fn new(
        matrix: &'a Matrix<'a>,
        kind: LabelKind,
        recipe: &'a Recipe,
        progress: &'a Progress,
    ) -> Trainer<'a> {
        Trainer { matrix, kind, recipe, progress, tolerance: TOLERANCE }
    }

    pub fn fit(&self, examples: &[Example], c: f64) -> Result<Fitted<Model>, Error> {
        let fitted = self.each_output(examples, c, |solution| self.scorer(examples, solution))?;
        let model = Model { kind: self.kind, scorers: fitted.result };
        Ok(Fitted { result: model, converged: fitted.converged })
    }

    /// Scores a fold's test examples with a model of its training ones.
    pub fn test(&self, fold: &Fold, c: f64) -> Result<Fitted<Vec<Scored>>, Error> {
        let fitted = self.each_output(&fold.train, c, |solution| -> Vec<f64> {
            let rows = fold.test.iter().map(|example| example.row);
            if let Method::KernelSvm(_) = self.recipe.method {
                let scorer = self.scorer(&fold.train, solution);
                return rows.map(|row| scorer.score(self.matrix.vector(row))).collect();
            }
            rows.map(|row| self.matrix.row(row).dot(&solution.weights) + solution.offset).collect()
        })?;
        if !fitted.result.iter().flatten().all(|score| score.is_finite()) {
            return Err(Error::Overflow);
        }
        let scored = fold.test.iter().enumerate().map(|(at, &example)| Scored {
            example,
            scores: fitted.result.iter().map(|scores| scores[at]).collect(),
        });
        Ok(Fitted { result: scored.collect(), converged: fitted.converged })
    }

    /// Whether there is anything to learn from these examples.
    pub fn check(&self, examples: &[Example]) -> Result<(), Error> {
        let first = examples.first().ok_or(Error::NoCases)?.label;
        match first {
            Label::Class(class) if examples.iter().all(|example| example.label == first) => {
                Err(Error::OneClass(class))
            }
            _ => Ok(()),
        }
    }

    /// Keeps only what `keep` makes of each solution, since their weights are dense.
    fn each_output<T: Send>(
        &self,
        examples: &[Example],
        c: f64,
        keep: impl Fn(&Solution) -> T + Sync,
    ) -> Result<Fitted<Vec<T>>, Error> {
        self.check(examples)?;
        let solved = (0..self.kind.outputs()).into_par_iter().map(|output| {
            let solution = self.solve(examples, output, c)?;
            Ok((keep(&solution), solution.converged))
        });
        let solved = solved.collect::<Result<Vec<_>, Error>>()?;
        let converged = solved.iter().all(|solved| solved.1);
        Ok(Fitted { result: solved.into_iter().map(|solved| solved.0).collect(), converged })
    }

    fn solve(&self, examples: &[Example], output: usize, c: f64) -> Result<Solution, Error> {
        let numbers = examples.iter().filter_map(|example| example.label.number());
        let centre = numbers.sum::<f64>() / examples.len() as f64;
        let (positive, weights) =
            (self.kind.class_of(output), self.class_weights(examples, output));
        let points = examples.iter().map(|&Example { row, label }| match label {
            Label::Class(class) => {
                let target = if class == positive { 1.0 } else { -1.0 };
                Point { row, target, cost: c * weights[class] }
            }
            Label::Number(number) => Point { row, target: number - centre, cost: c },
        });
        let problem = Problem {
            matrix: self.matrix,
            points: points.collect(),
            epsilon: (self.kind == LabelKind::Regression).then_some(self.recipe.epsilon),
            tolerance: self.tolerance,
            seed: self.recipe.seed,
            progress: self.progress,
        };
        if self.kind != LabelKind::Regression
            && problem.points.iter().all(|point| point.target < 0.0)
        {
            return Ok(Solution::constant(&problem, UNSEEN_CLASS_SCORE));
        }
        let mut solution = problem.solve(self.recipe.method)?;
        solution.offset += centre;
        Ok(solution)
    }

    /// Each class's weight in the problem of one output. The kernel solver knows one cost for
    /// each side, so there the rest all take their mean weight.
    fn class_weights(&self, examples: &[Example], output: usize) -> Vec<f64> {
        let LabelKind::Classes(classes) = self.kind else { return Vec::new() };
        let mut counts = vec![0; classes];
        examples.iter().filter_map(|e| e.label.class()).for_each(|class| counts[class] += 1);
        let mut weights = self.recipe.class_weight.weights(&counts);
        if let Method::KernelSvm(_) = self.recipe.method {
            let positive = self.kind.class_of(output);
            let rest = || (0..classes).filter(|&class| class != positive);
            let total: f64 = rest().map(|class| weights[class] * counts[class] as f64).sum();
            let mean = total / (examples.len() - counts[positive]) as f64;
            rest().for_each(|class| weights[class] = mean);
        }
        weights
    }

    fn scorer(&self, examples: &[Example], solution: &Solution) -> Scorer {
        let kernel = match self.recipe.method {
            Method::KernelSvm(kernel) => Some(kernel),
            _ => None,
        };
        let vectors = examples.iter().map(|example| self.matrix.vector(example.row));
        Scorer::new(
            kernel,
            solution.coefficients.iter().copied().zip(vectors),
            solution.intercept(),
        )
    }
}
