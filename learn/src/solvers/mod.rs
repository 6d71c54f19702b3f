//! Solvers of one problem: one class against the rest, or a regression.
//!
//! The linear ones minimise `|w|^2 / 2 + sum(cost * loss)`, where `w` includes the intercept, as
//! LIBLINEAR's do. Every solution is a weighted sum of the training rows.

pub(crate) mod kernel;
mod logistic;
mod sgd;
mod svm;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::matrix::INTERCEPT;
use crate::{Error, Loss, Matrix, Method, Progress};

#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub row: usize,
    /// 1 or -1 for classes, and the centred label for regression.
    pub target: f64,
    pub cost: f64,
}

pub(crate) struct Problem<'a> {
    pub matrix: &'a Matrix<'a>,
    pub points: Vec<Point>,
    /// Present for regression only.
    pub epsilon: Option<f64>,
    /// The solver stops once its objective is within this fraction of the least possible.
    pub tolerance: f64,
    pub seed: u64,
    pub progress: &'a Progress,
}

pub(crate) struct Solution {
    /// One for each point.
    pub coefficients: Vec<f64>,
    /// The weights of the compact columns, which only a linear solution has.
    pub weights: Vec<f64>,
    /// Added to every score, beyond the weight of the intercept's column.
    pub offset: f64,
    pub converged: bool,
}

impl Solution {
    /// The solution that gives every row one score.
    pub fn constant(problem: &Problem, score: f64) -> Solution {
        Solution {
            coefficients: vec![0.0; problem.points.len()],
            weights: vec![0.0; problem.matrix.width()],
            offset: score,
            converged: true,
        }
    }

    pub fn intercept(&self) -> f64 {
        self.offset + self.weights.get(INTERCEPT as usize).unwrap_or(&0.0)
    }
}

impl Problem<'_> {
    pub fn solve(&self, method: Method) -> Result<Solution, Error> {
        self.progress.proceed()?;
        let finite = |point: &Point| {
            (self.matrix.row(point.row).squared_length * point.cost + point.target.powi(2))
                .is_finite()
        };
        if !self.points.iter().all(finite) {
            return Err(Error::Overflow);
        }
        let solution = match method {
            Method::Svm { loss, epochs } => svm::solve(self, loss, epochs),
            Method::Logistic { .. } if self.epsilon.is_some() => Err(Error::NotForRegression),
            Method::Logistic { epochs } => logistic::solve(self, epochs),
            Method::Sgd { loss, epochs } => sgd::solve(self, loss, epochs),
            Method::KernelSvm(kernel) => kernel::solve(self, kernel),
            Method::Trees(_) | Method::Auto(_) => unreachable!("a trainer blends these itself"),
        }?;
        let total = solution.coefficients.iter().sum::<f64>() + solution.offset;
        if total.is_finite() { Ok(solution) } else { Err(Error::Overflow) }
    }

    fn random(&self) -> ChaCha8Rng {
        ChaCha8Rng::seed_from_u64(self.seed)
    }

    /// How far a score must move to cost nothing, with the direction as its sign.
    fn shortfall(&self, point: Point, score: f64) -> f64 {
        let residual = point.target - score;
        match self.epsilon {
            Some(epsilon) => (residual.abs() - epsilon).max(0.0).copysign(residual),
            None => (residual * point.target).max(0.0) * point.target,
        }
    }
}

impl Loss {
    fn of(self, shortfall: f64) -> f64 {
        match self {
            Loss::Hinge => shortfall.abs(),
            Loss::SquaredHinge => shortfall * shortfall,
        }
    }
}
