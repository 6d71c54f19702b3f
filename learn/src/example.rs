//! Labelled rows, and the scores given to them.
//!
//! An example holds no vector, only its row of the matrix, so folds are cheap to make and to copy.

use serde::{Deserialize, Serialize};

/// The kind of label that a job predicts. Stored models hold it, so its variants keep their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LabelKind {
    /// So many classes, numbered from 0. Of two, class 1 is the positive one.
    Classes(usize),
    Regression,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Label {
    Class(usize),
    Number(f64),
}

/// A row of the matrix, with its label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Example {
    pub row: usize,
    pub label: Label,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fold {
    pub train: Vec<Example>,
    pub test: Vec<Example>,
}

/// An example with a model's scores for it, one for each of the job's outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Scored {
    pub example: Example,
    pub scores: Vec<f64>,
}

impl LabelKind {
    /// How many scores a case gets: one, or one for each of more than two classes.
    pub fn outputs(self) -> usize {
        match self {
            LabelKind::Classes(classes) if classes > 2 => classes,
            _ => 1,
        }
    }

    /// The class that an output scores against the rest.
    pub fn class_of(self, output: usize) -> usize {
        if self.outputs() == 1 { 1 } else { output }
    }

    /// The output that decides a prediction: the highest, or the first of several such.
    pub fn leading(scores: &[f64]) -> usize {
        (1..scores.len()).fold(0, |best, at| if scores[at] > scores[best] { at } else { best })
    }

    /// The label that a case's scores predict.
    pub fn decide(self, scores: &[f64]) -> Label {
        match (self, scores) {
            (LabelKind::Regression, [number]) => Label::Number(*number),
            (_, [score]) => Label::Class(usize::from(*score > 0.0)),
            _ => Label::Class(LabelKind::leading(scores)),
        }
    }
}

impl Label {
    pub fn class(self) -> Option<usize> {
        match self {
            Label::Class(class) => Some(class),
            Label::Number(_) => None,
        }
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Label::Class(_) => None,
            Label::Number(number) => Some(number),
        }
    }
}
