//! How to evaluate.

use clap::Args;
use klog_proto::{EvaluateRequest, Scheme, Selection, Slice};

use super::selection::select;
use super::{SelectionFlags, choice};

#[derive(Args)]
#[command(next_help_heading = "Scheme")]
pub struct SchemeFlags {
    /// rolling, leave_one_out, folds or split [default: by the shape of the cases]
    #[arg(long, value_parser = choice::<Scheme>)]
    scheme: Option<Scheme>,
    /// For folds: how many [default: 10]
    #[arg(long, value_name = "N")]
    folds: Option<usize>,
    /// For folds: how often to draw them
    #[arg(long, value_name = "N")]
    repeats: Option<usize>,
    /// For split: the interpretations to train on
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    train: Vec<String>,
    /// For split: the first slice to train on
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    train_from: Option<Slice>,
    /// For split: the last slice to train on
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    train_to: Option<Slice>,
    /// For split: the interpretations to test on
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    test: Vec<String>,
    /// For split: the first slice to test on
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    test_from: Option<Slice>,
    /// For split: the last slice to test on
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    test_to: Option<Slice>,
    /// For split: a forecast's cut-offs to test on
    #[arg(long, value_name = "TIMES", value_delimiter = ',', allow_negative_numbers = true)]
    test_cutoffs: Option<Vec<Slice>>,
    /// List the prediction for each test case
    #[arg(long)]
    predictions: bool,
    #[command(flatten)]
    selection: SelectionFlags,
}

impl SchemeFlags {
    pub fn request(&self) -> EvaluateRequest {
        let given = |selection: Selection| (selection != Selection::default()).then_some(selection);
        EvaluateRequest {
            selection: self.selection.selection(),
            scheme: self.scheme,
            folds: self.folds,
            repeats: self.repeats,
            train: given(select(&self.train, &self.train_from, &self.train_to)),
            test: given(Selection {
                cutoffs: self.test_cutoffs.clone(),
                ..select(&self.test, &self.test_from, &self.test_to)
            }),
            predictions: self.predictions.then_some(true),
            ..EvaluateRequest::default()
        }
    }
}
