//! Fits a job to some rows of a matrix: one problem for each output, in parallel.

use foldhash::HashMap;
use rayon::prelude::*;

use crate::encoding::{ColumnEncoding, EncodedCase};
use crate::model::Scorer;
use crate::solvers::{Point, Problem, Solution};
use crate::{
    Blended, Error, Example, Fold, Label, LabelKind, Loss, Matrix, Method, Model, Progress, Recipe,
    Scored, Study,
};

/// A fit ends with its objective provably within this fraction of the least possible.
const TOLERANCE: f64 = 5e-4;
/// The score of a class that no training case has: far below those of the others.
const UNSEEN_CLASS_SCORE: f64 = -10.0;
/// The linear part of a blend.
const BLENDED_LINEAR: Method = Method::Svm { loss: Loss::SquaredHinge, epochs: 1000 };
/// It has few weights for dense columns, so a sample of cases with so many values is enough.
const MOST_BLENDED_VALUES: usize = 6_000_000;

#[derive(Clone, Copy)]
pub struct Trainer<'a> {
    pub(crate) matrix: &'a Matrix<'a>,
    pub(crate) kind: LabelKind,
    pub(crate) recipe: &'a Recipe,
    /// The recipe's own, or that of its linear part.
    pub(crate) method: Method,
    pub(crate) progress: &'a Progress,
    pub(crate) tolerance: f64,
    /// It says which cases a blend may hold out.
    pub(crate) study: Option<&'a Study<'a>>,
}

/// What a fit gave, and whether every solver reached its tolerance.
#[derive(Clone, Debug)]
pub struct Fitted<T> {
    pub result: T,
    pub converged: bool,
    /// What `Trees` and `Auto` chose for themselves.
    pub blended: Option<Blended>,
}

impl<T> Fitted<T> {
    pub(crate) fn new(result: T, converged: bool) -> Fitted<T> {
        Fitted { result, converged, blended: None }
    }

    pub(crate) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Fitted<U> {
        Fitted { result: convert(self.result), converged: self.converged, blended: self.blended }
    }
}

impl<'a> Trainer<'a> {
    /// Examples must name rows of `matrix`, and have labels of `kind`. It knows nothing of times
    /// and groups, so it holds no cases out: fit `Trees` and `Auto` through a [`Study`].
    pub fn new(
        matrix: &'a Matrix<'a>,
        kind: LabelKind,
        recipe: &'a Recipe,
        progress: &'a Progress,
    ) -> Trainer<'a> {
        let method = recipe.method;
        Trainer { matrix, kind, recipe, method, progress, tolerance: TOLERANCE, study: None }
    }

    pub fn fit(&self, examples: &[Example], c: f64) -> Result<Fitted<Model>, Error> {
        if let Method::Trees(settings) | Method::Auto(settings) = self.method {
            // Trees hand out many small pieces of work, which is cheap only from within the pool.
            return rayon::scope(|_| self.blend(settings, examples, c));
        }
        if !self.matrix.kinds().is_empty() {
            return self.fit_encoded(examples, c);
        }
        let fitted = self.each_output(examples, c, |solution| self.scorer(examples, solution))?;
        Ok(fitted.map(|scorers| Model { kind: self.kind, scorers }))
    }

    /// Scores a fold's test examples with a model of its training ones.
    pub fn test(&self, fold: &Fold, c: f64) -> Result<Fitted<Vec<Scored>>, Error> {
        let linear = matches!(
            self.method,
            Method::Svm { .. } | Method::Logistic { .. } | Method::Sgd { .. }
        );
        let fitted = if linear && self.matrix.kinds().is_empty() {
            self.test_compact(fold, c)?
        } else {
            self.fit(&fold.train, c)?.map(|model| {
                let scores = |example: Example| model.scores(self.matrix.case(example.row));
                let scored = |&example: &Example| Scored { example, scores: scores(example) };
                fold.test.par_iter().map(scored).collect()
            })
        };
        let mut scores = fitted.result.iter().flat_map(|scored| &scored.scores);
        if scores.all(|score| score.is_finite()) { Ok(fitted) } else { Err(Error::Overflow) }
    }

    /// Scores with a linear solution's own weights, which spares making a model of them.
    fn test_compact(&self, fold: &Fold, c: f64) -> Result<Fitted<Vec<Scored>>, Error> {
        let fitted = self.each_output(&fold.train, c, |solution| -> Vec<f64> {
            let rows = fold.test.iter().map(|example| example.row);
            rows.map(|row| self.matrix.row(row).dot(&solution.weights) + solution.offset).collect()
        })?;
        Ok(fitted.map(|outputs| {
            let scored = fold.test.iter().enumerate().map(|(at, &example)| Scored {
                example,
                scores: outputs.iter().map(|scores| scores[at]).collect(),
            });
            scored.collect()
        }))
    }

    /// The trainer of the part of the recipe that `c` bears on.
    pub(crate) fn linear(&self) -> Trainer<'a> {
        match self.method {
            Method::Auto(_) => Trainer { method: BLENDED_LINEAR, ..*self },
            _ => *self,
        }
    }

    /// Fits to a matrix of its own, in which the dense columns have become sparse features.
    fn fit_encoded(&self, examples: &[Example], c: f64) -> Result<Fitted<Model>, Error> {
        let values = examples.len() * self.matrix.kinds().len();
        let sampled = matches!(self.recipe.method, Method::Auto(_));
        let examples =
            one_in(if sampled { values.div_ceil(MOST_BLENDED_VALUES) } else { 1 }, examples);
        let cases = self.matrix.cases(&examples);
        let encoding = ColumnEncoding::fit(self.matrix.kinds(), &cases);
        let encoded: Vec<_> = cases.par_iter().map(|&case| encoding.encode(case)).collect();
        let matrix = Matrix::new(encoded.iter().map(EncodedCase::sparse).collect());
        let renumbered = examples.iter().enumerate().map(|(row, e)| Example { row, ..*e });
        let fitted = Trainer { matrix: &matrix, ..*self }.fit(&Vec::from_iter(renumbered), c)?;
        let wrap =
            |scorer| Scorer::Encoded { encoding: encoding.clone(), scorer: Box::new(scorer) };
        Ok(fitted
            .map(|model| Model { scorers: model.scorers.into_iter().map(wrap).collect(), ..model }))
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
        Ok(Fitted::new(solved.into_iter().map(|solved| solved.0).collect(), converged))
    }

    fn solve(&self, examples: &[Example], output: usize, c: f64) -> Result<Solution, Error> {
        let numbers = examples.iter().filter_map(|example| example.label.number());
        let centre = numbers.sum::<f64>() / examples.len() as f64;
        let (positive, mut weights) =
            (self.kind.class_of(output), self.class_weights(examples, output));
        if let Method::Auto(_) = self.recipe.method {
            // A blend weighs the classes once, when its parts are put together.
            weights.fill(1.0);
        }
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
        let mut solution = problem.solve(self.method)?;
        solution.offset += centre;
        Ok(solution)
    }

    /// Each class's weight in the problem of one output. The kernel solver knows one cost for
    /// each side, so there the rest all take their mean weight.
    pub(crate) fn class_weights(&self, examples: &[Example], output: usize) -> Vec<f64> {
        let LabelKind::Classes(classes) = self.kind else { return Vec::new() };
        let mut counts = vec![0; classes];
        examples.iter().filter_map(|e| e.label.class()).for_each(|class| counts[class] += 1);
        let mut weights = self.recipe.class_weight.weights(&counts);
        if let Method::KernelSvm(_) = self.method {
            let positive = self.kind.class_of(output);
            let rest = || (0..classes).filter(|&class| class != positive);
            let total: f64 = rest().map(|class| weights[class] * counts[class] as f64).sum();
            let mean = total / (examples.len() - counts[positive]) as f64;
            rest().for_each(|class| weights[class] = mean);
        }
        weights
    }

    fn scorer(&self, examples: &[Example], solution: &Solution) -> Scorer {
        let kernel = match self.method {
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

/// One example in so many, counted within each class so that none is lost.
fn one_in(step: usize, examples: &[Example]) -> Vec<Example> {
    let mut counts: HashMap<Option<usize>, usize> = HashMap::default();
    let is_kept = |example: &&Example| {
        let count = counts.entry(example.label.class()).or_default();
        *count += 1;
        (*count - 1).is_multiple_of(step)
    };
    examples.iter().filter(is_kept).copied().collect()
}
