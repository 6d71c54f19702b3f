//! A fitted model, which scores cases by their own indices and columns.
//!
//! Stores hold these types as bincode: fields and variants keep their order, and new variants go
//! last.

use std::sync::OnceLock;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::blend::{Baseline, Correction};
use crate::encoding::ColumnEncoding;
use crate::trees::Forest;
use crate::{CaseFeatures, FeatureId, Kernel, LabelKind, Sparse};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    pub(crate) kind: LabelKind,
    /// One for each of the job's outputs.
    pub(crate) scorers: Vec<Scorer>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Scorer {
    Linear(Linear),
    Kernel {
        kernel: Kernel,
        support: Vec<Support>,
        intercept: f64,
    },
    /// A scorer of sparse vectors, which reads dense columns through an encoding.
    Encoded {
        encoding: ColumnEncoding,
        scorer: Box<Scorer>,
    },
    Trees(Forest),
    Baseline(Baseline),
    /// A weighted sum, which is never below the floor.
    Blend {
        parts: Vec<(f64, Scorer)>,
        intercept: f64,
        floor: f64,
    },
    /// The baseline, as a scorer corrects it.
    Corrected {
        correction: Correction,
        scorer: Box<Scorer>,
    },
}

/// A weight for each feature, and an intercept.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Linear {
    /// By ascending index.
    weights: Vec<(u32, f64)>,
    intercept: f64,
    #[serde(skip)]
    by_index: OnceLock<HashMap<u32, f64>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Support {
    pub coefficient: f64,
    pub squared_length: f64,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Model {
    pub fn kind(&self) -> LabelKind {
        self.kind
    }

    /// A score for each of the job's outputs.
    pub fn scores<'a>(&self, case: impl Into<CaseFeatures<'a>>) -> Vec<f64> {
        let case = case.into();
        self.scorers.iter().map(|scorer| scorer.score(case)).collect()
    }

    /// The weights of an output, if the model is linear in sparse features alone.
    pub fn linear(&self, output: usize) -> Option<&Linear> {
        match self.scorers.get(output)? {
            Scorer::Linear(linear) => Some(linear),
            _ => None,
        }
    }

    /// How many different features it reads.
    pub fn features(&self) -> usize {
        let mut features = Vec::new();
        for scorer in &self.scorers {
            features.extend(scorer.features());
            features.sort();
            features.dedup();
        }
        features.len()
    }

    /// How many trees it has, over all outputs.
    pub fn trees(&self) -> usize {
        self.scorers.iter().map(Scorer::trees).sum()
    }

    pub fn has_kernel(&self) -> bool {
        self.scorers.iter().any(Scorer::has_kernel)
    }
}

impl Scorer {
    /// From the training vectors, each with its coefficient.
    pub(crate) fn new<'a>(
        kernel: Option<Kernel>,
        terms: impl Iterator<Item = (f64, Sparse<'a>)>,
        intercept: f64,
    ) -> Scorer {
        let terms = terms.filter(|term| term.0 != 0.0);
        let Some(kernel) = kernel else {
            return Scorer::Linear(Linear::new(terms, intercept));
        };
        let support = terms.map(|(coefficient, vector)| Support {
            coefficient,
            squared_length: vector.squared_length(),
            indices: vector.indices.to_vec(),
            values: vector.values.to_vec(),
        });
        Scorer::Kernel { kernel, support: support.collect(), intercept }
    }

    pub(crate) fn score(&self, case: CaseFeatures) -> f64 {
        let vector = case.sparse;
        match self {
            Scorer::Linear(linear) => linear.score(vector.entries()),
            Scorer::Kernel { kernel, support, intercept } => {
                let squared_length = vector.squared_length();
                let terms = support.iter().map(|support| {
                    let product = vector.dot(support.vector());
                    let squares = squared_length + support.squared_length;
                    support.coefficient * kernel.value(product, squares)
                });
                terms.sum::<f64>() + intercept
            }
            Scorer::Encoded { encoding, scorer } => match &**scorer {
                Scorer::Linear(linear) => linear.score(encoding.entries(case)),
                other => other.score(encoding.encode(case).sparse().into()),
            },
            Scorer::Corrected { correction, scorer } => correction.apply(case, scorer.score(case)),
            Scorer::Trees(forest) => forest.score(case),
            Scorer::Baseline(baseline) => baseline.score(case),
            Scorer::Blend { parts, intercept, floor } => {
                let terms = parts.iter().map(|(weight, part)| weight * part.score(case));
                (terms.sum::<f64>() + intercept).max(*floor)
            }
        }
    }

    /// The features that it reads, some perhaps several times.
    fn features(&self) -> Vec<FeatureId> {
        match self {
            Scorer::Linear(linear) => {
                linear.weights.iter().map(|w| FeatureId::Index(w.0)).collect()
            }
            Scorer::Kernel { support, .. } => {
                let indices = support.iter().flat_map(|support| &support.indices);
                indices.map(|&index| FeatureId::Index(index)).collect()
            }
            Scorer::Encoded { scorer, .. } => {
                scorer.features().into_iter().map(ColumnEncoding::source).collect()
            }
            Scorer::Trees(forest) => forest.features().collect(),
            Scorer::Baseline(baseline) => vec![baseline.column],
            Scorer::Corrected { correction, scorer } => {
                [scorer.features(), vec![correction.baseline.column]].concat()
            }
            Scorer::Blend { parts, .. } => {
                parts.iter().flat_map(|part| part.1.features()).collect()
            }
        }
    }

    fn trees(&self) -> usize {
        match self {
            Scorer::Trees(forest) => forest.trees(),
            Scorer::Blend { parts, .. } => parts.iter().map(|part| part.1.trees()).sum(),
            Scorer::Corrected { scorer, .. } => scorer.trees(),
            _ => 0,
        }
    }

    fn has_kernel(&self) -> bool {
        match self {
            Scorer::Encoded { scorer, .. } => scorer.has_kernel(),
            other => matches!(other, Scorer::Kernel { .. }),
        }
    }
}

impl Support {
    pub fn vector(&self) -> Sparse<'_> {
        Sparse { indices: &self.indices, values: &self.values }
    }
}

impl Linear {
    fn new<'a>(terms: impl Iterator<Item = (f64, Sparse<'a>)>, intercept: f64) -> Linear {
        let mut by_index: HashMap<u32, f64> = HashMap::default();
        for (coefficient, vector) in terms {
            for (index, value) in vector.entries() {
                *by_index.entry(index).or_default() += coefficient * value;
            }
        }
        let mut weights: Vec<_> = by_index.iter().map(|(&index, &w)| (index, w)).collect();
        weights.sort_unstable_by_key(|weight| weight.0);
        Linear { weights, intercept, by_index: by_index.into() }
    }

    pub(crate) fn from_weights(mut weights: Vec<(u32, f64)>, intercept: f64) -> Linear {
        weights.sort_unstable_by_key(|weight| weight.0);
        Linear { weights, intercept, by_index: OnceLock::new() }
    }

    fn score(&self, entries: impl Iterator<Item = (u32, f64)>) -> f64 {
        entries.map(|(index, value)| self.weight(index) * value).sum::<f64>() + self.intercept
    }

    pub fn weight(&self, index: u32) -> f64 {
        let by_index = self.by_index.get_or_init(|| self.weights.iter().copied().collect());
        by_index.get(&index).copied().unwrap_or(0.0)
    }

    /// Each index with its weight, by ascending index.
    pub fn weights(&self) -> &[(u32, f64)] {
        &self.weights
    }

    pub fn intercept(&self) -> f64 {
        self.intercept
    }
}
