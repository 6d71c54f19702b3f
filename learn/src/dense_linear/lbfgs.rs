//! Minimises a smooth convex function by L-BFGS (Nocedal 1980), from an estimate of its curvature.

use super::gram::Curvature;
use crate::Error;
use crate::features::inner;

const MOST_STEPS: usize = 100;
const MOST_HALVINGS: i32 = 20;
/// The search ends when a step promises less than this share of the value.
const TOLERANCE: f64 = 2e-5;

/// A step that was taken, and how it changed the gradient.
struct Step {
    moved: Vec<f64>,
    change: Vec<f64>,
    product: f64,
}

/// Moves `point` to the minimum, and tells whether it got there. `evaluate` gives the function's
/// value, which is never negative, and its gradient.
pub(super) fn minimise(
    point: &mut Vec<f64>,
    curvature: &Curvature,
    evaluate: impl Fn(&[f64]) -> Result<(f64, Vec<f64>), Error>,
) -> Result<bool, Error> {
    let (mut value, mut gradient) = evaluate(point)?;
    let mut steps = Vec::new();
    for _ in 0..MOST_STEPS {
        let ascent = ascent(&gradient, &steps, curvature);
        let promise = inner(&ascent, &gradient);
        if promise <= TOLERANCE * (value + 1.0) {
            return Ok(true);
        }
        let mut found = None;
        for length in (0..MOST_HALVINGS).map(|halvings| 0.5_f64.powi(halvings)) {
            let next = plus(point, -length, &ascent);
            let (next_value, next_gradient) = evaluate(&next)?;
            if next_value <= value - 1e-4 * length * promise {
                found = Some((next, next_value, next_gradient));
                break;
            }
        }
        // Where no step helps, what is left to gain is lost in rounding.
        let Some((next, next_value, next_gradient)) = found else { return Ok(true) };
        let (moved, change) = (plus(&next, -1.0, point), plus(&next_gradient, -1.0, &gradient));
        let product = inner(&moved, &change);
        steps.extend((product > 0.0).then_some(Step { moved, change, product }));
        (*point, value, gradient) = (next, next_value, next_gradient);
    }
    Ok(false)
}

/// The gradient divided by the curvature, as the steps so far have corrected it.
fn ascent(gradient: &[f64], steps: &[Step], curvature: &Curvature) -> Vec<f64> {
    let (mut ascent, mut shares) = (gradient.to_vec(), Vec::new());
    for step in steps.iter().rev() {
        let share = inner(&step.moved, &ascent) / step.product;
        ascent = plus(&ascent, -share, &step.change);
        shares.push(share);
    }
    curvature.divide(&mut ascent);
    for (step, share) in steps.iter().zip(shares.into_iter().rev()) {
        ascent = plus(&ascent, share - inner(&step.change, &ascent) / step.product, &step.moved);
    }
    ascent
}

fn plus(vector: &[f64], times: f64, other: &[f64]) -> Vec<f64> {
    vector.iter().zip(other).map(|(value, other)| value + times * other).collect()
}
