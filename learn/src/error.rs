//! Why a fit or a fold can fail.
//!
//! These know classes and jobs only by number, so a caller that has their names should add them.

use crate::solvers::kernel::{MOST_CASES, MOST_WORK};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("there is no labelled case to train on")]
    NoCases,
    #[error("there is no labelled case to test on")]
    NoTestCases,
    #[error("all training cases are of one class")]
    OneClass(usize),
    #[error("`logistic` predicts classes, and these labels are numbers: use `svm`")]
    NotForRegression,
    #[error(
        "`kernel_svm` takes at most {MOST_CASES} cases, with cases x cases x features at most \
         {MOST_WORK:e}, and here are {cases} cases with {columns} features: use `svm`, fewer \
         cases, or a smaller radius or distance"
    )]
    TooLarge { cases: usize, columns: usize },
    #[error(
        "the numbers overflowed: turn `normalize` on, scale the labels down, or lower `c`, \
         `gamma` or `degree`"
    )]
    Overflow,
    #[error("the kernel solver failed: {0}")]
    Kernel(String),
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Whether the fault is a want of labelled cases, which another fold may have.
    pub fn is_too_few_cases(&self) -> bool {
        matches!(self, Error::NoCases | Error::NoTestCases | Error::OneClass(_))
    }
}
