//! Dual coordinate descent with shrinking (Hsieh et al. 2008; Ho and Lin 2012 for regression).
//!
//! With `w` the sum of `b * x` over the points, both jobs and both losses maximise
//! `sum(target * b - epsilon * |b| - ridge * b^2 / 2) - |w|^2 / 2`, each `b` within bounds.
//! The duality gap is a sum over the points, so each pass estimates it for free. An exact gap
//! confirms the end, which bounds the error of the objective whatever the data's scale.

use rand::seq::SliceRandom;

use super::{Point, Problem, Solution};
use crate::{Error, Loss};

struct Descent<'a> {
    problem: &'a Problem<'a>,
    loss: Loss,
    epsilon: f64,
    solution: Solution,
    /// The dual objective, which every step raises.
    dual: f64,
    /// The points still visited. The others rest at a bound, held there by a wide margin.
    active: Vec<usize>,
    /// The steepest slope of the last pass. A point held more firmly than this is set aside.
    steepest: f64,
}

pub(super) fn solve(problem: &Problem, loss: Loss, epochs: u32) -> Result<Solution, Error> {
    let count = problem.points.len();
    let mut descent = Descent {
        problem,
        loss,
        epsilon: problem.epsilon.unwrap_or(0.0),
        solution: Solution { converged: false, ..Solution::constant(problem, 0.0) },
        dual: 0.0,
        active: (0..count).collect(),
        steepest: f64::INFINITY,
    };
    let mut random = problem.random();
    // An epoch is a visit for each point, so short passes over few points count for little.
    let mut visits = count.saturating_mul(epochs as usize);
    while visits > 0 && !descent.solution.converged {
        problem.progress.proceed()?;
        visits = visits.saturating_sub(descent.active.len().max(1));
        descent.active.shuffle(&mut random);
        let estimate = descent.pass();
        let allowed = problem.tolerance * descent.dual;
        if estimate <= allowed || visits == 0 {
            visits = visits.saturating_sub(count);
            descent.solution.converged = descent.review() <= allowed;
        }
    }
    Ok(descent.solution)
}

impl Descent<'_> {
    /// Steps along each active point, and gives the sum of their gaps as they were met.
    fn pass(&mut self) -> f64 {
        let (mut gap, mut steepest) = (0.0, 0.0_f64);
        let mut active = std::mem::take(&mut self.active);
        active.retain(|&at| {
            let score = self.score(at);
            let slope = self.steepest_ascent(at, score);
            gap += self.gap(at, score);
            steepest = steepest.max(slope);
            if slope > 0.0 {
                self.step(at, score);
            }
            slope > -self.steepest
        });
        (self.active, self.steepest) = (active, steepest);
        gap
    }

    /// Gives the exact gap, and takes back the points that were set aside too soon.
    fn review(&mut self) -> f64 {
        let mut gap = 0.0;
        self.active.clear();
        for at in 0..self.problem.points.len() {
            let score = self.score(at);
            gap += self.gap(at, score);
            if self.steepest_ascent(at, score) > -self.steepest {
                self.active.push(at);
            }
        }
        gap
    }

    fn score(&self, at: usize) -> f64 {
        self.problem.matrix.row(self.problem.points[at].row).dot(&self.solution.weights)
    }

    fn ridge(&self, point: Point) -> f64 {
        match self.loss {
            Loss::Hinge => 0.0,
            Loss::SquaredHinge => 0.5 / point.cost,
        }
    }

    fn bounds(&self, point: Point) -> (f64, f64) {
        let most = if self.loss == Loss::Hinge { point.cost } else { f64::INFINITY };
        match self.problem.epsilon {
            Some(_) => (-most, most),
            None if point.target > 0.0 => (0.0, most),
            None => (-most, 0.0),
        }
    }

    /// The dual's slope along a coefficient, without the term for epsilon.
    fn slope(&self, at: usize, score: f64) -> f64 {
        let point = self.problem.points[at];
        point.target - score - self.ridge(point) * self.solution.coefficients[at]
    }

    /// The dual's slope in the better direction that is open. Negative where it is held in place.
    fn steepest_ascent(&self, at: usize, score: f64) -> f64 {
        let (now, slope) = (self.solution.coefficients[at], self.slope(at, score));
        let (least, most) = self.bounds(self.problem.points[at]);
        let toll = |outward: bool| if outward { self.epsilon } else { -self.epsilon };
        let up = if now < most { slope - toll(now >= 0.0) } else { f64::NEG_INFINITY };
        let down = if now > least { -slope - toll(now <= 0.0) } else { f64::NEG_INFINITY };
        up.max(down)
    }

    /// Moves one coefficient to its best value, given the others.
    fn step(&mut self, at: usize, score: f64) {
        let point = self.problem.points[at];
        let row = self.problem.matrix.row(point.row);
        let (now, slope) = (self.solution.coefficients[at], self.slope(at, score));
        let curvature = row.squared_length + self.ridge(point);
        let free = now + slope / curvature;
        let (least, most) = self.bounds(point);
        let best = (free.abs() - self.epsilon / curvature).max(0.0).copysign(free);
        let best = best.max(least).min(most);
        let change = best - now;
        self.dual += change * (slope - 0.5 * curvature * change);
        self.dual -= self.epsilon * (best.abs() - now.abs());
        self.solution.coefficients[at] = best;
        row.add_to(&mut self.solution.weights, change);
    }

    /// A point's share of the duality gap.
    fn gap(&self, at: usize, score: f64) -> f64 {
        let (point, now) = (self.problem.points[at], self.solution.coefficients[at]);
        let loss = point.cost * self.loss.of(self.problem.shortfall(point, score));
        let conjugate = 0.5 * self.ridge(point) * now * now + self.epsilon * now.abs();
        loss + conjugate - now * (point.target - score)
    }
}
