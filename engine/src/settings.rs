//! A task's settings: their defaults, their bounds, and the vectors that they name.
//!
//! A task is completed once, when it is put, and is stored with every setting filled in. So a
//! release that changes a default changes no stored task.

use klog_dataflow::FeatureSpec;
use klog_kernel::{self as kernel, Settings};
use klog_lang::{CheckedProgram, Frame, Schema};
use klog_proto::{Counts, Learner, Match, Numbers, Task};

use crate::error::{Error, Result};
use crate::learning::complete_learner;

/// The radius, distance and match of a task that names none.
const AROUND_A_VIEWPOINT: (u32, u32, Match) = (1, 2, Match::Soft);
const WHOLE_INTERPRETATIONS: (u32, u32, Match) = (2, 4, Match::Hard);

/// Checks a task against a program, and fills in every setting.
pub fn complete(task: &Task, program: &CheckedProgram) -> Result<Task> {
    let whole = program.target(&frame(task))?.columns.is_empty();
    let (radius, distance, matching) =
        if whole { WHOLE_INTERPRETATIONS } else { AROUND_A_VIEWPOINT };
    let mut learner = complete_learner(&learner_of(task))?;
    Ok(Task {
        radius: Some(at_most("radius", task.radius.unwrap_or(radius), Settings::MAX_RADIUS)?),
        distance: Some(at_most(
            "distance",
            task.distance.unwrap_or(distance),
            Settings::MAX_DISTANCE,
        )?),
        matching: task.matching.or(Some(matching)),
        kernel_points: Some(kernel_points(task.kernel_points.as_deref(), program.schema())?),
        counts: task.counts.or(Some(Counts::Sqrt)),
        numbers: task.numbers.or(Some(Numbers::Bins)),
        normalize: task.normalize.or(Some(true)),
        threshold: learner.threshold.take(),
        learner: Some(learner),
        ..task.clone()
    })
}

/// A task's learner, with the task's threshold unless it has its own.
pub fn learner_of(task: &Task) -> Learner {
    let learner = task.learner.clone().unwrap_or_default();
    Learner { threshold: learner.threshold.or(task.threshold), ..learner }
}

/// The vectors of a task that [`complete`] gave.
pub fn feature_spec(task: &Task) -> FeatureSpec {
    let mut kernel_points = task.kernel_points.clone().unwrap_or_default();
    kernel_points.sort();
    kernel_points.dedup();
    let settings = Settings {
        radius: task.radius.unwrap_or_default(),
        distance: task.distance.unwrap_or_default(),
        matching: match task.matching {
            Some(Match::Hard) => kernel::Match::Hard,
            Some(Match::Soft) | None => kernel::Match::Soft,
        },
        kernel_points,
        counts: match task.counts {
            Some(Counts::Linear) => kernel::Counts::Linear,
            Some(Counts::Sqrt) | None => kernel::Counts::Sqrt,
        },
        numbers: match task.numbers {
            Some(Numbers::Raw) => kernel::Numbers::Raw,
            Some(Numbers::Bins) | None => kernel::Numbers::Bins,
        },
        normalize: task.normalize != Some(false),
    };
    FeatureSpec { frame: frame(task), settings }
}

fn frame(task: &Task) -> Frame {
    Frame {
        targets: task.target.names().to_vec(),
        outcomes: task.outcomes.clone(),
        inputs: task.inputs.clone(),
        cases: task.cases.clone(),
        question: task.question.clone(),
    }
}

fn at_most(field: &str, value: u32, most: u32) -> Result<u32> {
    if value <= most {
        return Ok(value);
    }
    let message = format!("`{field}` is {value}, and can be at most {most}");
    Err(Error::invalid("invalid_task", message).with("field", field))
}

fn kernel_points(named: Option<&[String]>, schema: &Schema) -> Result<Vec<String>> {
    let signatures = || schema.signatures.iter().map(|signature| signature.name.as_str());
    let Some(named) = named else {
        let declared =
            |at: &usize| schema.kernel_points.as_ref().is_none_or(|all| all.contains(at));
        let names = signatures().enumerate().filter(|(at, _)| declared(at));
        return Ok(names.map(|(_, name)| name.into()).collect());
    };
    match named.iter().find(|name| schema.find(name).is_none()) {
        None => Ok(named.to_vec()),
        Some(name) => {
            let message = format!("`kernel_points` names `{name}`, which is no signature");
            let error = Error::invalid("invalid_task", message).with("field", "kernel_points");
            Err(error.suggesting(name, signatures()))
        }
    }
}
