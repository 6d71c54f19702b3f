//! How the terms of a linear model vary together, which tells its solver how far to step.
//!
//! It is only a guide: a poor one costs passes, and does not change the weights that are found.

use rayon::prelude::*;

use super::design::dot;
use crate::features::inner;

/// Each diagonal entry grows by this share, so that rounding leaves equal columns solvable.
const SLACK: f64 = 1e-4;

pub(super) struct Gram {
    /// The mean product of each term with those before it, and with itself.
    products: Vec<Vec<f64>>,
    /// The share of the cases in each category. Their products with other terms are left out.
    shares: Vec<f64>,
}

/// An estimate of a loss's second derivatives, as its Cholesky factor.
pub(super) struct Curvature {
    factor: Vec<Vec<f64>>,
    of_categories: Vec<f64>,
}

impl Gram {
    /// From each term's values in a sample of the cases.
    pub fn new(terms: Vec<Vec<f32>>, shares: Vec<f64>) -> Gram {
        let row = |(at, term): (usize, &Vec<f32>)| {
            let mean = |other: &Vec<f32>| f64::from(dot(term, other)) / term.len() as f64;
            terms[..=at].iter().map(mean).collect()
        };
        Gram { products: terms.par_iter().enumerate().map(row).collect(), shares }
    }

    /// For cases whose own curvatures add up to `total`, with a penalty on all but the intercept.
    pub fn curvature(&self, total: f64, penalty: f64) -> Curvature {
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for (at, products) in self.products.iter().enumerate() {
            let mut row = Vec::with_capacity(at + 1);
            for (above, product) in factor.iter().zip(products) {
                row.push((total * product - inner(above, &row)) / above[row.len()]);
            }
            let least = SLACK * total * products[at] + if at == 0 { 0.0 } else { penalty };
            row.push(((total * products[at] - inner(&row, &row)).max(0.0) + least).sqrt());
            factor.push(row);
        }
        let of_categories = self.shares.iter().map(|share| total * share + penalty).collect();
        Curvature { factor, of_categories }
    }
}

impl Curvature {
    /// Turns a gradient into Newton's step, but for its sign.
    pub fn divide(&self, vector: &mut [f64]) {
        let (terms, categories) = vector.split_at_mut(self.factor.len());
        for (at, row) in self.factor.iter().enumerate() {
            terms[at] = (terms[at] - inner(row, &terms[..at])) / row[at];
        }
        for (at, row) in self.factor.iter().enumerate().rev() {
            let solved = terms[at] / row[at];
            terms[at] = solved;
            terms[..at].iter_mut().zip(row).for_each(|(term, entry)| *term -= solved * entry);
        }
        categories.iter_mut().zip(&self.of_categories).for_each(|(value, own)| *value /= own);
    }
}
