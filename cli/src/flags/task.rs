//! A task: from a file, from flags, or from a file with flags laid over it.

use std::path::{Path, PathBuf};

use clap::Args;
use klog_proto::{Counts, Family, Interval, Match, Numbers, Targets, Task};

use super::{LearnerFlags, choice};
use crate::failure::{Failure, Result};
use crate::files;

#[derive(Args)]
#[command(next_help_heading = "Task")]
pub struct TaskFlags {
    /// A task as JSON. The other flags change what it says
    #[arg(long = "task", id = "task_file", value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// What to predict: relations, or relation.column
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    target: Vec<String>,
    /// What to predict, as a question: "count(orders, next 30 days) > 0 for customers"
    #[arg(long, conflicts_with = "target")]
    question: Option<String>,
    /// The time between a forecast's training cut-offs, such as "7 days"
    #[arg(long, value_name = "INTERVAL")]
    every: Option<String>,
    /// How long after a forecast's window its rows may still arrive
    #[arg(long, value_name = "INTERVAL")]
    lateness: Option<String>,
    /// The families of features: graph, history, words
    #[arg(long, value_name = "FAMILIES", value_delimiter = ',', value_parser = choice::<Family>)]
    features: Option<Vec<Family>>,
    /// A further feature: "max(orders.total, last 90 days)". Repeat it for more
    #[arg(long, value_name = "AMOUNT")]
    extra: Vec<String>,
    /// What else is known only once the target is
    #[arg(long, alias = "outcome", value_name = "NAMES", value_delimiter = ',')]
    outcomes: Vec<String>,
    /// What a derived target reads that is no outcome
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    inputs: Vec<String>,
    /// A predicate whose atoms are the cases
    #[arg(long, value_name = "NAME")]
    cases: Option<String>,
    /// The radius of the balls
    #[arg(long, value_name = "N")]
    radius: Option<u32>,
    /// The greatest distance between the roots of two balls
    #[arg(long, value_name = "N")]
    distance: Option<u32>,
    /// soft or hard
    #[arg(long = "match", value_name = "MATCH", value_parser = choice::<Match>)]
    matching: Option<Match>,
    /// The signatures whose vertices are roots
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    kernel_points: Option<Vec<String>>,
    /// sqrt or linear
    #[arg(long, value_parser = choice::<Counts>)]
    counts: Option<Counts>,
    /// bins or raw
    #[arg(long, value_parser = choice::<Numbers>)]
    numbers: Option<Numbers>,
    /// Whether every vector gets length 1
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    normalize: Option<bool>,
    #[command(flatten)]
    learner: LearnerFlags,
}

impl TaskFlags {
    /// The task, if the flags describe one.
    pub fn optional(&self) -> Result<Option<Task>> {
        let given = self.file.is_some() || !self.is_silent();
        given.then(|| self.required()).transpose()
    }

    pub fn required(&self) -> Result<Task> {
        if !self.is_whole() {
            return Err(Failure::Usage(
                "say what to predict, with --question TEXT, --target NAME or --task FILE".into(),
            ));
        }
        Ok(self.over(self.file.as_deref().map(read).transpose()?.unwrap_or_default()))
    }

    /// Whether these flags describe a task afresh, rather than changes to one.
    pub fn is_whole(&self) -> bool {
        self.file.is_some() || !self.target.is_empty() || self.question.is_some()
    }

    pub fn is_silent(&self) -> bool {
        self.over(Task::default()) == Task::default()
    }

    pub fn over(&self, base: Task) -> Task {
        let list = |own: &Vec<String>, base| if own.is_empty() { base } else { own.clone() };
        Task {
            target: match self.target.as_slice() {
                [] if self.question.is_some() => Targets::default(),
                [] => base.target,
                [one] => Targets::One(one.clone()),
                several => Targets::Several(several.to_vec()),
            },
            question: self.question.clone().or(base.question.filter(|_| self.target.is_empty())),
            every: self.every.as_deref().map(Interval::from).or(base.every),
            lateness: self.lateness.as_deref().map(Interval::from).or(base.lateness),
            features: self.features.clone().or(base.features),
            extra: list(&self.extra, base.extra),
            outcomes: list(&self.outcomes, base.outcomes),
            inputs: list(&self.inputs, base.inputs),
            cases: self.cases.clone().or(base.cases),
            radius: self.radius.or(base.radius),
            distance: self.distance.or(base.distance),
            matching: self.matching.or(base.matching),
            kernel_points: self.kernel_points.clone().or(base.kernel_points),
            counts: self.counts.or(base.counts),
            numbers: self.numbers.or(base.numbers),
            normalize: self.normalize.or(base.normalize),
            learner: self.learner.over(base.learner),
            threshold: base.threshold.filter(|_| self.learner.keeps_threshold()),
        }
    }
}

fn read(path: &Path) -> Result<Task> {
    klog_engine::read_json(files::read_text(path)?.as_bytes()).map_err(|error| {
        let mut error = error.body().clone();
        error.message = format!("{}: {error}", path.display());
        Failure::Error(error)
    })
}
