//! Learners, validation, evaluation schemes, tuning and scores.
//!
//! A case is a row number: its features are that row of a [`Matrix`], and its time, group and labels
//! are that row of a [`Pool`]. A *job* is one thing to predict, and a pool may have labels for
//! several. A [`Study`] of one job trains its model, or evaluates it on [`Cut`]s of the pool.
//! Beneath it, a [`Trainer`] fits and tests any subset of the rows.
//!
//! A solver runs on one thread in an order that its seed decides, and trees sum integers, so results
//! repeat bit for bit on any number of threads. They do depend on the order of the rows, so a caller
//! must list its cases in one that the data alone decides. Nothing here knows of facts or does I/O.

mod attribution;
mod blend;
mod calibration;
mod dense_linear;
mod encoding;
mod error;
mod evaluation;
mod example;
mod explained;
mod features;
mod folds;
mod inner_folds;
mod matrix;
mod metrics;
mod model;
mod objective;
mod pool;
mod progress;
mod ranking;
mod recipe;
mod schemes;
mod scores;
mod solvers;
mod study;
mod trainer;
mod trees;
mod tuning;
mod validation;

pub use attribution::Attribution;
pub use blend::{Blended, Component};
pub use calibration::Calibration;
pub use error::Error;
pub use evaluation::{Evaluated, TestedFold};
pub use example::{Example, Fold, Label, LabelKind, Scored};
pub use explained::{determining_share, explained};
pub use features::{CaseFeatures, DenseKind, FeatureId};
pub use folds::{Group, deal};
pub use matrix::{Matrix, Sparse};
pub use metrics::{Metric, Scores, average};
pub use model::{Linear, Model};
pub use pool::{Case, END_OF_TIME, Pool, Time};
pub use progress::Progress;
pub use ranking::Ranking;
pub use recipe::{Boosting, ClassWeight, Kernel, Loss, Method, Recipe, Threshold, TreeLoss};
pub use schemes::{Cut, MOST_TIMES};
pub use scores::{Confusion, Detection, Residuals, ranking_scores};
pub use study::{Study, TrainedModel};
pub use trainer::{Fitted, Trainer};
pub use tuning::{Gain, Race, SharedFits};
pub use validation::Judge;
