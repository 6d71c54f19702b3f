//! Why a request to learn fails.
//!
//! A want of cases has a kind of its own, because a retraining's check takes it for "too few to
//! check" and goes on.

use crate::error::{Error, ErrorKind};

pub fn no_cases(message: impl ToString) -> Error {
    Error::new(ErrorKind::TooFewCases, "no_cases", message)
}

pub(super) fn single_class(message: impl ToString) -> Error {
    Error::new(ErrorKind::TooFewCases, "one_class", message)
}

/// Whether the fault is a want of labelled cases, which other folds or later facts may have.
pub fn is_too_little(error: &Error) -> bool {
    error.kind() == ErrorKind::TooFewCases
}

impl From<klog_learn::Error> for Error {
    fn from(error: klog_learn::Error) -> Error {
        use klog_learn::Error::*;
        match error {
            Cancelled => Error::cancelled(),
            NoCases | NoTestCases => no_cases(error),
            OneClass(_) => single_class(error),
            NotForRegression => Error::invalid("invalid_learner", error),
            TooLarge { .. } => Error::invalid("too_large_for_kernel_svm", error),
            Overflow | Kernel(_) => Error::invalid("solver_failed", error),
        }
    }
}
