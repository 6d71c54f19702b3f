//! Sparse solvers, models, folds and scores.
//!
//! Put the vectors in a [`Matrix`] once, and a [`Trainer`] fits and tests any subset of its rows.
//! Each fit runs on one thread in an order that its seed decides, so results repeat bit for bit
//! on any number of threads. Nothing here knows of facts or does I/O.

mod calibration;
mod error;
mod example;
mod folds;
mod matrix;
mod model;
mod progress;
mod ranking;
mod recipe;
mod scores;
mod solvers;
mod trainer;
mod validation;

pub use calibration::Calibration;
pub use error::Error;
pub use example::{Example, Fold, Job, Label, Scored};
pub use folds::{Group, deal};
pub use matrix::{Matrix, Sparse};
pub use model::{Linear, Model};
pub use progress::Progress;
pub use ranking::Ranking;
pub use recipe::{ClassWeight, Kernel, Loss, Method, Recipe};
pub use scores::{Confusion, Detection, Residuals, ranking_scores};
pub use trainer::{Fitted, Trainer};
pub use validation::Judge;
