//! Stochastic gradient descent on the SVM's objective, for a fixed number of passes.
//!
//! The rate falls as `1 / t`, under which the weights are a running sum divided by the time. Steps
//! are implicit, so none overshoots whatever the scale of a row. The answer is the mean of the
//! weights after each of the later half of the passes.

use rand::seq::SliceRandom;

use super::{Problem, Solution};
use crate::{Error, Loss};

pub(super) fn solve(problem: &Problem, loss: Loss, epochs: u32) -> Result<Solution, Error> {
    let count = problem.points.len();
    let mut sum = Solution::constant(problem, 0.0);
    let mut mean = Solution::constant(problem, 0.0);
    let mut order: Vec<usize> = (0..count).collect();
    let mut random = problem.random();
    for epoch in 0..epochs {
        problem.progress.proceed()?;
        order.shuffle(&mut random);
        let mut time = 1.0;
        for (visited, &at) in order.iter().enumerate() {
            time = 1.0 + f64::from(epoch) + visited as f64 / count as f64;
            let point = problem.points[at];
            let row = problem.matrix.row(point.row);
            let shortfall = problem.shortfall(point, row.dot(&sum.weights) / time);
            if shortfall == 0.0 {
                continue;
            }
            let reach = row.squared_length / time;
            let step = match loss {
                Loss::Hinge => (shortfall.abs() / reach).min(point.cost).copysign(shortfall),
                Loss::SquaredHinge => shortfall / (0.5 / point.cost + reach),
            };
            sum.coefficients[at] += step;
            row.add_to(&mut sum.weights, step);
        }
        if epoch >= epochs / 2 {
            let share = 1.0 / (time * f64::from(epochs - epochs / 2));
            add(&mut mean.coefficients, &sum.coefficients, share);
            add(&mut mean.weights, &sum.weights, share);
        }
    }
    Ok(mean)
}

fn add(totals: &mut [f64], terms: &[f64], times: f64) {
    totals.iter_mut().zip(terms).for_each(|(total, term)| *total += times * term);
}
