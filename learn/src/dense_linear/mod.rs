//! The linear part of a blend whose cases have dense columns alone: logistic or ridge regression.
//!
//! Such columns are few and much alike, which makes the dual solvers crawl. Here the weights
//! themselves are searched for, and a sample's Gram matrix undoes the likeness of the columns, so
//! a fit takes about ten passes over the cases.

mod design;
mod fit;
mod gram;
mod lbfgs;

pub(crate) use design::Design;
pub(crate) use fit::DenseProblem;
