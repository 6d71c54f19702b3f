//! A task's settings: their defaults, their bounds, and the vectors that they name.
//!
//! A task is completed once, when it is put, and is stored with every setting filled in. So a
//! release that changes a default changes no stored task.

use klog_dataflow::FeatureSpec;
use klog_kernel::{self as kernel, Settings};
use klog_lang::{CheckedProgram, Column, Frame, Schema, TimeUnit};
use klog_proto::{Counts, Family, Learner, LearnerKind, Match, Numbers, Task};

use crate::error::{Error, Result};
use crate::learning::complete_learner;
use crate::wire;

/// The radius, distance and match of a task that names none.
const AROUND_A_VIEWPOINT: (u32, u32, Match) = (1, 2, Match::Soft);
const WHOLE_INTERPRETATIONS: (u32, u32, Match) = (2, 4, Match::Hard);

const MOST_EXTRA: usize = 200;

/// Checks a task against a program, and fills in every setting.
pub fn complete(task: &Task, program: &CheckedProgram) -> Result<Task> {
    check_question(task, program)?;
    let whole = program.target(&frame(task))?.columns.is_empty();
    let mut learner = learner_of(task);
    learner.kind = learner.kind.or(task.question.as_ref().map(|_| LearnerKind::Auto));
    let mut learner = complete_learner(&learner)?;
    let task = &Task {
        features: task.features.clone().or(task.question.as_ref().map(|_| vec![Family::History])),
        threshold: learner.threshold.take(),
        learner: Some(learner),
        ..task.clone()
    };
    if !has_family(task, Family::Graph) {
        return Ok(task.clone());
    }
    let (radius, distance, matching) =
        if whole { WHOLE_INTERPRETATIONS } else { AROUND_A_VIEWPOINT };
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
        ..task.clone()
    })
}

/// Checks a task's question, and the settings that go with one.
fn check_question(task: &Task, program: &CheckedProgram) -> Result<()> {
    let refuse = |field: &str, rule: &str| {
        Err(Error::invalid("invalid_task", format!("`{field}` {rule}")).with("field", field))
    };
    let check = |text: &String| {
        program.question(text).map_err(|it| wire::question_error(&it, text, "question"))
    };
    let question = task.question.as_ref().map(check).transpose()?;
    if question.is_some() && !task.target.names().is_empty() {
        return refuse("question", "stands in place of a `target`: give one of the two");
    } else if question.is_some() && task.cases.is_some() {
        return refuse("cases", "does not go with a `question`: pick its cases with `where`");
    } else if task.features.as_ref().is_some_and(Vec::is_empty) && task.extra.is_empty() {
        return refuse(
            "features",
            "must list some of `graph`, `history` and `words`, unless there is an `extra`",
        );
    } else if has_family(task, Family::Words) && !has_text(program.schema()) {
        return refuse("features", "lists `words`, but no signature has a `property(text)`");
    } else if task.extra.len() > MOST_EXTRA {
        return refuse("extra", &format!("can list at most {MOST_EXTRA} amounts"));
    }
    let horizon = question.and_then(|question| question.horizon);
    for (field, given) in [("every", &task.every), ("lateness", &task.lateness)] {
        let Some(length) = given.as_ref().map(|it| wire::interval_in(field, it)).transpose()?
        else {
            continue;
        };
        match horizon {
            None => {
                return refuse(
                    field,
                    "applies only to a forecast, whose question has a `next` window",
                );
            }
            _ if length.count == 0 && field == "every" => {
                return refuse(field, "must be more than 0");
            }
            Some(horizon)
                if length.count > 0
                    && (horizon.unit == TimeUnit::Slice) != (length.unit == TimeUnit::Slice) =>
            {
                return refuse(
                    field,
                    &format!("needs a unit just where the window `next {horizon}` has one"),
                );
            }
            _ => {}
        }
    }
    Ok(())
}

pub fn has_family(task: &Task, family: Family) -> bool {
    let default = if task.question.is_some() { Family::History } else { Family::Graph };
    task.features.as_ref().map_or(family == default, |listed| listed.contains(&family))
}

/// Whether the family of words has anything to read.
pub fn has_text(schema: &Schema) -> bool {
    schema.signatures.iter().flat_map(|signature| &signature.columns).any(Column::is_text)
}

/// A task's learner, with the task's threshold unless it has its own.
pub fn learner_of(task: &Task) -> Learner {
    let learner = task.learner.clone().unwrap_or_default();
    Learner { threshold: learner.threshold.or(task.threshold), ..learner }
}

/// The vectors of a task that [`complete`] gave.
pub fn feature_spec(task: &Task) -> FeatureSpec {
    // With no roots, the graph's vectors are empty.
    let roots = task.kernel_points.clone().filter(|_| has_family(task, Family::Graph));
    let mut kernel_points = roots.unwrap_or_default();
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
        aliases: Vec::new(),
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
