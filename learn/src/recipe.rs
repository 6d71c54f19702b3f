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
    Svm {
        loss: Loss,
        epochs: u32,
    },
    Logistic {
        epochs: u32,
    },
    Sgd {
        loss: Loss,
        epochs: u32,
    },
    KernelSvm(Kernel),
    Trees(Boosting),
    /// A linear model, trees and the baseline, blended by validation.
    Auto(Boosting),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Boosting {
    /// For regression. Classes always have the logistic loss.
    pub loss: TreeLoss,
    /// The most trees for one output. Held-out cases choose how many.
    pub rounds: u32,
    pub learning_rate: f64,
    /// The most leaves of one tree.
    pub leaves: u32,
    /// For two classes.
    pub threshold: Threshold,
}

impl Default for Boosting {
    fn default() -> Boosting {
        let (loss, threshold) = (TreeLoss::Squared, Threshold::Probability(0.5));
        Boosting { loss, rounds: 1000, learning_rate: 0.05, leaves: 31, threshold }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeLoss {
    Squared,
    /// Predicts the median.
    Absolute,
    /// For amounts that are often zero and sometimes huge. A negative label counts as zero.
    Tweedie,
}

/// The probability above which the positive class is predicted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    Probability(f64),
    /// The one with the best F1 on held-out cases.
    BestF1,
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

    /// How fast its value rises with the inner product.
    pub(crate) fn slope(self, product: f64, squares: f64) -> f64 {
        match self {
            Kernel::Rbf { gamma } => 2.0 * gamma * self.value(product, squares),
            Kernel::Polynomial { gamma, degree } => {
                let degree = f64::from(degree);
                degree * gamma * libm::pow(gamma * product + 1.0, degree - 1.0)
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
