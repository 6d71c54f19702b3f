//! Why a request to learn fails.

use crate::error::Error;

pub(super) const NO_CASES: &str = "no_cases";
pub(super) const ONE_CLASS: &str = "one_class";

/// Whether the fault is a want of labelled cases, which other folds or later facts may have.
pub(super) fn is_too_little(error: &Error) -> bool {
    [NO_CASES, ONE_CLASS].contains(&error.body().code.as_str())
}

impl From<klog_learn::Error> for Error {
    fn from(error: klog_learn::Error) -> Error {
        use klog_learn::Error::*;
        let code = match error {
            Cancelled => return Error::cancelled(),
            NoCases => NO_CASES,
            OneClass(_) => ONE_CLASS,
            NotForRegression => "invalid_learner",
            TooLarge { .. } => "too_large_for_kernel_svm",
            Overflow | Kernel(_) => "solver_failed",
        };
        Error::invalid(code, error)
    }
}
