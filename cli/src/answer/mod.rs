//! What `klog ask` finds: as JSON, in words, and as a spreadsheet.

pub mod spreadsheet;
pub mod words;

use std::collections::HashSet;

use klog_engine::Domain;
use klog_proto::{
    EvaluateRequest, Evaluation, PredictRequest, Prediction, Slice, StrongestQuery, TrainRequest,
    Training, WeightedFeature,
};
use serde::Serialize;

use crate::failure::Result;
use crate::output::warn;
use crate::{local, progress};

/// How many of the model's features are named.
const DRIVERS: usize = 8;

#[derive(Serialize)]
pub struct Answer {
    /// The backtest.
    pub evaluation: Evaluation,
    /// The model that predicts, which has learned from the backtest's cases too.
    pub training: Training,
    pub drivers: Vec<WeightedFeature>,
    /// The highest score first.
    pub predictions: Vec<Prediction>,
    #[serde(skip)]
    pub predicted: Predicted,
}

/// Which cases the predictions are of. A model's word on the cases that it learned from would flatter.
#[derive(Clone, Copy, PartialEq)]
pub enum Predicted {
    /// Those of a forecast.
    Everyone,
    /// A one-off's cases whose answer is not known yet.
    Unanswered,
    /// The backtest's, where every answer is known.
    Tested,
}

impl Answer {
    /// Backtests the domain's task, trains it and predicts, and tells the warnings.
    pub fn find(domain: &Domain, backtest: &EvaluateRequest) -> Result<Answer> {
        let task = domain.task(local::TASK)?;
        let models = task.models();
        let evaluation = progress::local("Backtesting", |done| models.evaluate(backtest, done))?;
        // A live model would have its series kept for writes that never come.
        let unserved = TrainRequest { promote: Some(false), ..TrainRequest::default() };
        let trained = progress::local("Training", |done| models.train(&unserved, done))?;
        let strongest = StrongestQuery { limit: Some(DRIVERS) };
        let drivers = progress::local("Explaining", |done| {
            models.strongest_features(trained.model, &strongest, done)
        })?;
        let mut warnings = [&evaluation.warnings[..], &trained.training.warnings].concat();
        let (predicted, mut predictions) = match domain.unanswered(local::TASK)? {
            Some(cases) if cases.is_empty() => {
                (Predicted::Tested, evaluation.predictions.clone().unwrap_or_default())
            }
            cases => {
                let predicted =
                    if cases.is_some() { Predicted::Unanswered } else { Predicted::Everyone };
                let request = PredictRequest {
                    cases,
                    model: Some(trained.model),
                    ..PredictRequest::default()
                };
                let answer = progress::local("Predicting", |done| task.predict(&request, done))?;
                warnings.extend(answer.warnings);
                (predicted, answer.predictions)
            }
        };
        let score =
            |prediction: &Prediction| prediction.estimate.as_ref().map_or(0.0, |it| it.score);
        predictions.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let mut told = HashSet::new();
        warnings.retain(|warning| told.insert(warning.clone()));
        warn(&warnings);
        let drivers = drivers.job.unwrap_or_default().features;
        Ok(Answer { evaluation, training: trained.training, drivers, predictions, predicted })
    }
}

/// When a prediction is made.
fn time(prediction: &Prediction) -> Option<&Slice> {
    prediction.at.as_ref().or(prediction.slice.as_ref())
}
