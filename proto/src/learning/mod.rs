//! What goes over the wire to train, evaluate, tune and predict.
//!
//! Fields that do not apply are skipped, so these types are for JSON only.

mod evaluate;
mod learner;
mod predict;
mod scores;
mod selection;
mod train;
mod tune;

use utoipa::ToSchema;
use utoipa::openapi::schema::{AnyOfBuilder, Object, Ref};

pub use evaluate::{EvaluateRequest, Evaluation, FoldScores, JobEvaluation, Scheme};
pub use learner::{
    Auto, Balanced, BestScore, ClassWeight, Cost, KernelKind, Learner, LearnerKind, Loss, Threshold,
};
pub use predict::{
    CaseRef, Contribution, Estimate, Explanation, Item, JobFeatures, PageQuery, PredictAnswer,
    PredictRequest, Prediction, Sort, Stored, StrongestFeatures, StrongestQuery, Wanted,
    WeightedFeature,
};
pub use scores::{ClassScores, Curves, ScoreName, Scores};
pub use selection::Selection;
pub use train::{Check, JobKind, JobTraining, TrainAnswer, TrainRequest, Training};
pub use tune::{Trial, TuneRequest, Tuning};

/// The schema of a flattened `Option`: an object with the fields of a task's only job, or without.
fn only_job<T: ToSchema>() -> AnyOfBuilder {
    AnyOfBuilder::new().item(Ref::from_schema_name(T::name())).item(Object::new())
}
