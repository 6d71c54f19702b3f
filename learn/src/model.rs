//! A fitted model, which scores vectors by their own indices.
//!
//! Stores hold these types as bincode: fields and variants keep their order, and new variants go
//! last.

use std::sync::OnceLock;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::{Kernel, LabelKind, Sparse};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    pub(crate) kind: LabelKind,
    /// One for each of the job's outputs.
    pub(crate) scorers: Vec<Scorer>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Scorer {
    Linear(Linear),
    Kernel { kernel: Kernel, support: Vec<Support>, intercept: f64 },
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
    coefficient: f64,
    squared_length: f64,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Model {
    pub fn kind(&self) -> LabelKind {
        self.kind
    }

    /// A score for each of the job's outputs.
    pub fn scores(&self, vector: Sparse) -> Vec<f64> {
        self.scorers.iter().map(|scorer| scorer.score(vector)).collect()
    }

    /// The weights of an output, unless the model has a kernel.
    pub fn linear(&self, output: usize) -> Option<&Linear> {
        match self.scorers.get(output)? {
            Scorer::Linear(linear) => Some(linear),
            Scorer::Kernel { .. } => None,
        }
    }

    /// How many different features it reads.
    pub fn features(&self) -> usize {
        let mut indices = Vec::new();
        for scorer in &self.scorers {
            match scorer {
                Scorer::Linear(linear) => indices.extend(linear.weights.iter().map(|w| w.0)),
                Scorer::Kernel { support, .. } => {
                    indices.extend(support.iter().flat_map(|support| &support.indices));
                }
            }
            indices.sort();
            indices.dedup();
        }
        indices.len()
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

    pub(crate) fn score(&self, vector: Sparse) -> f64 {
        match self {
            Scorer::Linear(linear) => {
                let terms = vector.entries().map(|(index, value)| linear.weight(index) * value);
                terms.sum::<f64>() + linear.intercept
            }
            Scorer::Kernel { kernel, support, intercept } => {
                let squared_length = vector.squared_length();
                let terms = support.iter().map(|support| {
                    let Support { indices, values, .. } = support;
                    let product = vector.dot(Sparse { indices, values });
                    let squares = squared_length + support.squared_length;
                    support.coefficient * kernel.value(product, squares)
                });
                terms.sum::<f64>() + intercept
            }
        }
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
