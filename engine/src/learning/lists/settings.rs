//! The settings of a task that asks for lists.

use klog_lang::CheckedProgram;
use klog_proto::{Family, Learner, LearnerKind, Task};

use crate::error::{Error, Result};

/// A list scores some eighty candidates, so it has fewer and smaller trees than a forecast.
const ROUNDS: u32 = 60;
const LEARNING_RATE: f64 = 0.15;
const LEAVES: u32 = 24;

/// A `top` question with its own learner's defaults, or why its settings do not go with one. Any
/// other task stays as it is.
pub fn with_list_defaults(task: &Task, program: &CheckedProgram) -> Result<Task> {
    let question = task.question.as_ref().and_then(|text| program.question(text).ok());
    if question.is_none_or(|question| question.top.is_none()) {
        return Ok(task.clone());
    }
    let has_others = task.features.as_ref().is_some_and(|listed| listed[..] != [Family::History]);
    if has_others || !task.extra.is_empty() {
        let field = if has_others { "features" } else { "extra" };
        let message = format!(
            "`{field}` cannot add to a `top` question, which ranks items by the `history` of the \
             case, the item and the pair: leave it out"
        );
        return Err(Error::invalid("invalid_task", message).with("field", field));
    }
    let mut learner: Learner = task.learner.clone().unwrap_or_default();
    if let LearnerKind::Trees | LearnerKind::Auto = learner.kind.get_or_insert(LearnerKind::Trees) {
        learner.rounds.get_or_insert(ROUNDS);
        learner.learning_rate.get_or_insert(LEARNING_RATE);
        learner.leaves.get_or_insert(LEAVES);
    }
    Ok(Task { learner: Some(learner), ..task.clone() })
}
