//! Scores of predictions against labels. They agree with scikit-learn's.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Value;

/// The scores that apply to a job and are defined on its test cases.
///
/// With two classes they speak for the positive one. With more, they are means over the classes,
/// each against the rest, weighted by their numbers of cases. For lists, they are means over the cases.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Scores {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auroc: Option<f64>,
    /// Average precision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auprc: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recall: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub f1: Option<f64>,
    /// A row for each actual class and a column for each predicted one, in the order of `classes`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub confusion: Vec<Vec<u64>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<ClassScores>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rmse: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mae: Option<f64>,
    /// Mean absolute error relative to the label, as a fraction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mape: Option<f64>,
    /// Squared correlation coefficient.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scc: Option<f64>,
    /// For lists of K items: average precision at K, over the lesser of K and the number of true items.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map: Option<f64>,
    /// For lists: normalised discounted cumulative gain at K.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ndcg: Option<f64>,
}

impl Scores {
    pub fn get(&self, name: ScoreName) -> Option<f64> {
        match name {
            ScoreName::Auroc => self.auroc,
            ScoreName::Auprc => self.auprc,
            ScoreName::Accuracy => self.accuracy,
            ScoreName::Precision => self.precision,
            ScoreName::Recall => self.recall,
            ScoreName::F1 => self.f1,
            ScoreName::Rmse => self.rmse,
            ScoreName::Mae => self.mae,
            ScoreName::Mape => self.mape,
            ScoreName::Scc => self.scc,
            ScoreName::Map => self.map,
            ScoreName::Ndcg => self.ndcg,
        }
    }

    /// The scores that are single numbers.
    pub fn named(&self) -> impl Iterator<Item = (ScoreName, f64)> {
        ScoreName::ALL.into_iter().filter_map(|name| Some((name, self.get(name)?)))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct ClassScores {
    pub class: Value,
    /// How many test cases are of this class.
    pub cases: u64,
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum ScoreName {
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

impl ScoreName {
    const ALL: [ScoreName; 12] = {
        use ScoreName::*;
        [Map, Ndcg, Auroc, Auprc, Accuracy, Precision, Recall, F1, Rmse, Mae, Mape, Scc]
    };

    pub fn higher_is_better(self) -> bool {
        !matches!(self, ScoreName::Rmse | ScoreName::Mae | ScoreName::Mape)
    }
}

impl fmt::Display for ScoreName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The curves of one class against the rest, thinned to what a picture can show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Curves {
    pub class: Value,
    pub auroc: f64,
    pub auprc: f64,
    /// Points of (false positive rate, true positive rate).
    pub roc: Vec<[f64; 2]>,
    /// Points of (recall, precision).
    pub precision_recall: Vec<[f64; 2]>,
}
