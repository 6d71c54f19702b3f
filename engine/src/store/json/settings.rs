//! A task's settings and its learner, as they are stored.

use std::collections::BTreeMap;

use klog_proto as proto;

use super::stored::{Stored, stored};

stored! {
    struct Settings for proto::Task {
        target: Targets,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        question: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        every: Option<Interval>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        lateness: Option<Interval>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        features: Option<Vec<Family>>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        extra: Vec<String>,
        outcomes: Vec<String>,
        inputs: Vec<String>,
        cases: Option<String>,
        radius: Option<u32>,
        distance: Option<u32>,
        #[serde(rename = "match")]
        matching: Option<Match>,
        kernel_points: Option<Vec<String>>,
        counts: Option<Counts>,
        numbers: Option<Numbers>,
        normalize: Option<bool>,
        learner: Option<Learner>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        threshold: Option<Threshold>,
    }
}

stored! {
    #[serde(untagged)]
    enum Targets for proto::Targets {
        One(name: String),
        Several(names: Vec<String>),
    }
}

stored! {
    #[serde(untagged)]
    enum Interval for proto::Interval {
        Slices(count: u64),
        Text(text: String),
    }
}

stored! { enum Family for proto::Family { Graph, History, Words, } }
stored! { enum Match for proto::Match { Soft, Hard, } }

stored! { enum Counts for proto::Counts { Sqrt, Linear, } }

stored! { enum Numbers for proto::Numbers { Bins, Raw, } }

stored! {
    struct Learner for proto::Learner {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        kind: Option<LearnerKind>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        loss: Option<Loss>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        c: Option<Cost>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        class_weight: Option<ClassWeight>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        seed: Option<u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        epsilon: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        epochs: Option<u32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        kernel: Option<KernelKind>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        gamma: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        degree: Option<u32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        rounds: Option<u32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        learning_rate: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        leaves: Option<u32>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        threshold: Option<Threshold>,
    }
}

stored! { enum LearnerKind for proto::LearnerKind { Svm, Logistic, Sgd, KernelSvm, Trees, Auto, } }

stored! { enum Loss for proto::Loss { SquaredHinge, Hinge, Squared, Absolute, Tweedie, } }

stored! { enum KernelKind for proto::KernelKind { Rbf, Polynomial, } }

stored! {
    #[serde(untagged)]
    enum Cost for proto::Cost {
        Fixed(c: f64),
        Auto(word: Auto),
    }
}

stored! { enum Auto for proto::Auto { Auto, } }

stored! {
    #[serde(untagged)]
    enum ClassWeight for proto::ClassWeight {
        Balanced(word: Balanced),
        ByClass(weights: BTreeMap<String, f64>),
    }
}

stored! { enum Balanced for proto::Balanced { Balanced, } }

stored! {
    #[serde(untagged)]
    enum Threshold for proto::Threshold {
        Fixed(probability: f64),
        Best(score: BestScore),
    }
}

stored! { enum BestScore for proto::BestScore { F1, } }
