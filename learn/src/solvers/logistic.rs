//! Logistic regression by coordinate descent on its dual (Yu, Huang and Lin 2011).
//!
//! A point's coefficient is `target * cost * sigmoid(z)`. Solving for `z` keeps it strictly within
//! its bounds, where the dual's logarithms are defined.

use rand::seq::SliceRandom;

use super::{Point, Problem, Solution};
use crate::Error;
use crate::calibration::{sigmoid, softplus};

pub(super) fn solve(problem: &Problem, epochs: u32) -> Result<Solution, Error> {
    let mut solution = Solution { converged: false, ..Solution::constant(problem, 0.0) };
    let mut order: Vec<usize> = (0..problem.points.len()).collect();
    let mut random = problem.random();
    for _ in 0..epochs {
        problem.progress.proceed()?;
        order.shuffle(&mut random);
        let mut estimate = Gap::default();
        for &at in &order {
            let point = problem.points[at];
            let row = problem.matrix.row(point.row);
            let (margin, share) = standing(problem, &solution, at);
            estimate.add(point, margin, share);
            let best = best_share(margin, share, point.cost * row.squared_length);
            let coefficient = point.target * point.cost * best;
            row.add_to(&mut solution.weights, coefficient - solution.coefficients[at]);
            solution.coefficients[at] = coefficient;
        }
        solution.converged = estimate.is_within(problem.tolerance)
            && Gap::exact(problem, &solution).is_within(problem.tolerance);
        if solution.converged {
            break;
        }
    }
    Ok(solution)
}

/// A point's margin, and its coefficient as a share of the greatest possible.
fn standing(problem: &Problem, solution: &Solution, at: usize) -> (f64, f64) {
    let point = problem.points[at];
    let margin = point.target * problem.matrix.row(point.row).dot(&solution.weights);
    (margin, solution.coefficients[at].abs() / point.cost)
}

/// Solves `z + margin + curvature * (sigmoid(z) - share) = 0`, and gives `sigmoid(z)`.
fn best_share(margin: f64, share: f64, curvature: f64) -> f64 {
    let constant = margin - curvature * share;
    // The left side is convex below zero and concave above, so Newton's steps from zero, or from
    // any point between zero and the root, approach the root from one side.
    let mut z = 0.0_f64.max(-constant - curvature).min(-constant);
    for _ in 0..100 {
        let value = sigmoid(z);
        let step = (z + constant + curvature * value) / (1.0 + curvature * value * (1.0 - value));
        z -= step;
        if step.abs() < 1e-6 {
            break;
        }
    }
    sigmoid(z)
}

/// The duality gap, beside the primal objective.
#[derive(Default)]
struct Gap {
    gap: f64,
    objective: f64,
}

impl Gap {
    fn exact(problem: &Problem, solution: &Solution) -> Gap {
        let mut gap = Gap::default();
        for (at, &point) in problem.points.iter().enumerate() {
            let (margin, share) = standing(problem, solution, at);
            gap.add(point, margin, share);
        }
        gap
    }

    fn add(&mut self, point: Point, margin: f64, share: f64) {
        let x_log_x = |x: f64| if x > 0.0 { x * libm::log(x) } else { 0.0 };
        let loss = softplus(-margin);
        self.gap += point.cost * (loss + x_log_x(share) + x_log_x(1.0 - share) + share * margin);
        self.objective += point.cost * (loss + 0.5 * share * margin);
    }

    fn is_within(&self, tolerance: f64) -> bool {
        self.gap <= tolerance * self.objective
    }
}
