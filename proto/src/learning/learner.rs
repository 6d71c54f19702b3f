//! A learner and its settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How a model is fitted. A task stores every setting that applies; those of a request are laid
/// over the task's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Learner {
    /// `svm` by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<LearnerKind>,
    /// For `svm` (`squared_hinge` by default) and `sgd` (`hinge`); and for `trees`, on
    /// numbers (`squared`).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loss: Option<Loss>,
    /// The cost of an error against the size of the weights: 1 by default, but the learner `auto`
    /// searches for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub c: Option<Cost>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class_weight: Option<ClassWeight>,
    /// Decides the order of cases in the solver, and the folds within the training cases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// For regression: errors this small cost nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<f64>,
    /// Passes over the cases: exactly so many for `sgd`, at most for `svm` and `logistic`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub epochs: Option<u32>,
    /// For `kernel_svm`: `rbf` by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kernel: Option<KernelKind>,
    /// For `kernel_svm`: the kernels are `exp(-gamma |x - y|^2)` and `(gamma x.y + 1)^degree`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
    /// For the `polynomial` kernel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub degree: Option<u32>,
    /// For `trees` and `auto`: the most trees, 1000 by default. Held-out cases choose how many.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rounds: Option<u32>,
    /// For `trees` and `auto`: the share of its correction that each tree makes, 0.05 by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub learning_rate: Option<f64>,
    /// For `trees` and `auto`: the most leaves of one tree, 31 by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub leaves: Option<u32>,
    /// For `trees` and `auto`, in place of the task's `threshold`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold: Option<Threshold>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum LearnerKind {
    Svm,
    Logistic,
    Sgd,
    KernelSvm,
    /// Gradient-boosted trees.
    Trees,
    /// A linear model and trees, blended by validation.
    Auto,
}

/// For regression, the hinges name their epsilon-insensitive forms. The others are for `trees`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Loss {
    SquaredHinge,
    Hinge,
    Squared,
    Absolute,
    Tweedie,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum KernelKind {
    Rbf,
    Polynomial,
}

/// A positive number, or `auto` to pick one by cross-validation within the training cases.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "`c` must be a positive number or \"auto\"")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Cost {
    Fixed(f64),
    Auto(Auto),
}

impl Cost {
    pub const AUTO: Cost = Cost::Auto(Auto::Auto);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Auto {
    Auto,
}

/// `balanced`, which gives all classes the same total weight, or a weight for each named class.
/// The classes of a target with no properties are `true` and `false`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(
    untagged,
    expecting = "`class_weight` must be \"balanced\" or an object such as {\"true\": 5}"
)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum ClassWeight {
    Balanced(Balanced),
    ByClass(BTreeMap<String, f64>),
}

impl ClassWeight {
    pub const BALANCED: ClassWeight = ClassWeight::Balanced(Balanced::Balanced);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Balanced {
    Balanced,
}

/// The probability above which the positive one of two classes is predicted, or `f1` for the one
/// with the best F1 on held-out training cases.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "`threshold` must be a probability or \"f1\"")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Threshold {
    Fixed(f64),
    Best(BestScore),
}

impl Threshold {
    pub const F1: Threshold = Threshold::Best(BestScore::F1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum BestScore {
    F1,
}
