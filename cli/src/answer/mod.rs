//! What `klog ask` finds: as JSON, in words, and as a spreadsheet.

pub mod spreadsheet;
pub mod words;

use klog_proto::{Evaluation, Prediction, Training, WeightedFeature};
use serde::Serialize;

#[derive(Serialize)]
pub struct Answer {
    /// The backtest.
    pub evaluation: Evaluation,
    /// The model that predicts, which has learned from the backtest's cases too.
    pub training: Training,
    pub drivers: Vec<WeightedFeature>,
    /// The highest score first.
    pub predictions: Vec<Prediction>,
}
