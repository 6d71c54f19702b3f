//! How a model is fitted, apart from the cost `c`, which may be searched for.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub method: Method,
    pub class_weight: ClassWeight,
    /// For regression: errors this small cost nothing.
    pub epsilon: f64,
    pub seed: u64,
}

/// `epochs` are passes over the cases: exactly so many for `Sgd`, and at most for the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Svm { loss: Loss, epochs: u32 },
    Logistic { epochs: u32 },
    Sgd { loss: Loss, epochs: u32 },
    KernelSvm(Kernel),
}

/// For regression, these are their epsilon-insensitive forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    Hinge,
    SquaredHinge,
}

/// Stored models hold it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kernel {
    /// `exp(-gamma |x - y|^2)`
    Rbf { gamma: f64 },
    /// `(gamma x.y + 1)^degree`
    Polynomial { gamma: f64, degree: u32 },
}

impl Kernel {
    /// Its value for two vectors, from their inner product and the sum of their squared lengths.
    pub(crate) fn value(self, product: f64, squares: f64) -> f64 {
        match self {
            Kernel::Rbf { gamma } => libm::exp(-gamma * (squares - 2.0 * product).max(0.0)),
            Kernel::Polynomial { gamma, degree } => {
                libm::pow(gamma * product + 1.0, f64::from(degree))
            }
        }
    }
}

/// What `c` is multiplied by for the cases of each class.
#[derive(Clone, Debug, PartialEq)]
pub enum ClassWeight {
    /// Every class has the same total weight, and the mean weight is 1.
    Balanced,
    /// Positive weights by class. A class beyond the list weighs 1.
    ByClass(Vec<f64>),
}

impl ClassWeight {
    pub const EQUAL: ClassWeight = ClassWeight::ByClass(Vec::new());

    pub(crate) fn weights(&self, counts: &[usize]) -> Vec<f64> {
        let present = counts.iter().filter(|&&count| count > 0).count();
        let share = counts.iter().sum::<usize>() as f64 / present as f64;
        let weight = |class: usize| match self {
            ClassWeight::Balanced => share / counts[class].max(1) as f64,
            ClassWeight::ByClass(weights) => weights.get(class).copied().unwrap_or(1.0),
        };
        (0..counts.len()).map(weight).collect()
    }
}
