//! Non-linear SVMs, by linfa-svm.
//!
//! It takes dense rows and computes every pair's kernel, hence the limits. Only its coefficients
//! are kept. Its shrinking stays off, since that gives wrong answers.

use foldhash::HashMap;
use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_svm::{Svm, SvmError, SvmParams};
use ndarray::{Array1, Array2};

use super::{Point, Problem, Solution};
use crate::matrix::INTERCEPT;
use crate::{Error, Kernel};

/// The kernel matrix of so many cases takes 200 MB.
pub(crate) const MOST_CASES: usize = 5_000;
/// Cases x cases x columns. So many steps take about half a minute.
pub(crate) const MOST_WORK: f64 = 3e10;
/// Beyond this the solver's sums lose all their digits.
const GREATEST_KERNEL_VALUE: f64 = 1e15;
/// LIBSVM's default.
const TOLERANCE: f64 = 1e-3;

pub(super) fn solve(problem: &Problem, kernel: Kernel) -> Result<Solution, Error> {
    let rows = dense_rows(problem, kernel)?;
    let targets = problem.points.iter().map(|point| point.target);
    let cost = |wanted: fn(&&Point) -> bool| {
        problem.points.iter().find(wanted).map_or(1.0, |point| point.cost)
    };
    let solved = match problem.epsilon {
        None => parameters::<bool>(kernel, TOLERANCE)
            .pos_neg_weights(cost(|point| point.target > 0.0), cost(|point| point.target < 0.0))
            .fit(&DatasetBase::new(rows, Array1::from_iter(targets.map(|target| target > 0.0))))
            .map(solution),
        Some(epsilon) => {
            let spread = targets.clone().fold(f64::MIN_POSITIVE, |most, t| t.abs().max(most));
            // linfa-svm refuses an epsilon of zero.
            parameters::<f64>(kernel, TOLERANCE * spread / 4.0)
                .c_svr(cost(|_| true), Some(epsilon.max(f64::MIN_POSITIVE)))
                .fit(&DatasetBase::new(rows, Array1::from_iter(targets)))
                .map(solution)
        }
    };
    solved.map_err(|error: SvmError| Error::Kernel(error.to_string()))
}

fn parameters<T>(kernel: Kernel, tolerance: f64) -> SvmParams<f64, T> {
    let parameters = Svm::params().shrinking(false).eps(tolerance);
    match kernel {
        Kernel::Rbf { gamma } => parameters.gaussian_kernel(1.0 / gamma),
        Kernel::Polynomial { degree, .. } => parameters.polynomial_kernel(1.0, f64::from(degree)),
    }
}

fn solution<T>(svm: Svm<f64, T>) -> Solution {
    // The reason for stopping shows only in the text.
    let converged = svm.to_string().starts_with("Exited");
    Solution { coefficients: svm.alpha, weights: Vec::new(), offset: -svm.rho, converged }
}

/// The training rows in the columns that they use. A polynomial's gamma goes into the values.
fn dense_rows(problem: &Problem, kernel: Kernel) -> Result<Array2<f64>, Error> {
    let rows = || problem.points.iter().map(|point| problem.matrix.row(point.row));
    let mut places: HashMap<usize, usize> = HashMap::default();
    for (column, _) in rows().flat_map(|row| row.entries()) {
        let next = places.len();
        places.entry(column).or_insert(next);
    }
    let (cases, columns) = (problem.points.len(), places.len());
    if cases > MOST_CASES || (cases * cases) as f64 * columns as f64 > MOST_WORK {
        return Err(Error::TooLarge { cases, columns });
    }
    let longest = rows().map(|row| row.squared_length - 1.0).fold(0.0, f64::max);
    if kernel.value(longest, 2.0 * longest) > GREATEST_KERNEL_VALUE {
        return Err(Error::Overflow);
    }
    let scale = match kernel {
        Kernel::Rbf { .. } => 1.0,
        Kernel::Polynomial { gamma, .. } => gamma.sqrt(),
    };
    let mut dense = Array2::zeros((cases, columns));
    for (at, row) in rows().enumerate() {
        for (column, value) in row.entries().filter(|entry| entry.0 != INTERCEPT as usize) {
            dense[(at, places[&column])] = scale * value;
        }
    }
    Ok(dense)
}
