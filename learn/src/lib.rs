//! Learners, validation, evaluation schemes, tuning and scores.
//!
//! A case is a row number: its vector is that row of a [`Matrix`], and its time, group and labels
//! are that row of a [`Pool`]. A *job* is one thing to predict, and a pool may have labels for
//! several. A [`Study`] of one job trains its model, or evaluates it on [`Cut`]s of the pool.
//! Beneath it, a [`Trainer`] fits and tests any subset of the rows.
//!
//! Each fit runs on one thread in an order that its seed decides, so results repeat bit for bit
//! on any number of threads. That order starts from the order of the rows, so a caller must list
//! its cases in one that the data alone decides. Nothing here knows of facts or does I/O.

mod calibration;
mod error;
mod evaluation;
mod example;
mod folds;
mod inner_folds;
mod matrix;
mod metrics;
mod model;
mod pool;
mod progress;
mod ranking;
mod recipe;
mod schemes;
mod scores;
mod solvers;
mod study;
mod trainer;
mod tuning;
mod validation;

pub use calibration::Calibration;
pub use error::Error;
pub use evaluation::{Evaluated, TestedFold};
pub use example::{Example, Fold, Label, LabelKind, Scored};
pub use folds::{Group, deal};
pub use matrix::{Matrix, Sparse};
pub use metrics::{Metric, Scores, average};
pub use model::{Linear, Model};
pub use pool::{Case, END_OF_TIME, Pool, Time};
pub use progress::Progress;
pub use ranking::Ranking;
pub use recipe::{ClassWeight, Kernel, Loss, Method, Recipe};
pub use schemes::Cut;
pub use scores::{Confusion, Detection, Residuals, ranking_scores};
pub use study::{Study, TrainedModel};
pub use trainer::{Fitted, Trainer};
pub use tuning::{Climb, Trial, climb, rate_costs};
pub use validation::Judge;
