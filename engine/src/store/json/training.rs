//! What a model's training and its check found, as it is stored.

use std::collections::BTreeMap;

use klog_proto as proto;
use serde_json::Value;

use super::settings::Learner;
use super::stored::{Stored, stored};

stored! {
    struct Training for proto::Training {
        commit: u64,
        cases: u64,
        interpretations: u64,
        slices: Vec<Slice>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        slice_count: Option<u64>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        cutoffs: Vec<Slice>,
        learner: Learner,
        #[serde(flatten)]
        job: Option<JobTraining>,
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        jobs: BTreeMap<String, JobTraining>,
        warnings: Vec<String>,
    }
}

stored! {
    struct JobTraining for proto::JobTraining {
        kind: JobKind,
        labelled: u64,
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        classes: BTreeMap<String, u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        positive: Option<Value>,
        c: f64,
        features: u64,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        trees: Option<u64>,
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        blend: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        threshold: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        scores: Option<Scores>,
    }
}

stored! { enum JobKind for proto::JobKind { Binary, Multiclass, Regression, Ranking, } }

stored! {
    #[serde(untagged)]
    enum Slice for proto::Slice {
        Integer(integer: i64),
        Text(text: String),
    }
}

stored! {
    struct Check for proto::Check {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        slice: Option<Slice>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        last_slice: Option<Slice>,
        score_name: ScoreName,
        score: f64,
        scores: BTreeMap<String, Scores>,
    }
}

stored! {
    enum ScoreName for proto::ScoreName {
        Auroc,
        Auprc,
        Accuracy,
        Precision,
        Recall,
        F1,
        Rmse,
        Mae,
        Mape,
        Scc,
        Map,
        Ndcg,
    }
}

stored! {
    struct Scores for proto::Scores {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        auroc: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        auprc: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        accuracy: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        precision: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        recall: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        f1: Option<f64>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        confusion: Vec<Vec<u64>>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        classes: Vec<ClassScores>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        rmse: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        mae: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        mape: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        scc: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        map: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        ndcg: Option<f64>,
    }
}

stored! {
    struct ClassScores for proto::ClassScores {
        class: Value,
        cases: u64,
        precision: f64,
        recall: f64,
        f1: f64,
    }
}
