//! What passes between a computation and its workers.

use std::io;
use std::sync::mpsc::Sender;

use klog_kernel::{Settings, Settled};
use serde::{Deserialize, Serialize};

use super::{Blueprint, Delta};
use crate::Error;

/// Where worker 0 leaves the replies, and any worker or link the reason why the flow ended.
pub(crate) type Outbox = Sender<Result<Reply, Failure>>;

pub(crate) struct Request {
    pub delta: Option<Delta>,
    /// Carried out by every worker, once the delta has had its full effect.
    pub command: Command,
}

/// Says to bring the cases up to date.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Command {
    /// The frames that have other settings from now on, each of those with whether it is new.
    pub keep: Vec<(usize, Vec<(Settings, bool)>)>,
    pub follows_vectors: bool,
    /// Whether these vectors were accepted before, and may not be refused for their bulk.
    pub trusted: bool,
}

/// What one worker has to report, with the index of each frame that it is about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Reply(pub Vec<(usize, Settled)>);

/// Why a flow ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Failure {
    /// `excess` completes a sentence about the rule with this index in the plan.
    Limit {
        rule: Option<usize>,
        excess: String,
    },
    /// These two are of the frame with this index in the plan.
    TooManyCases {
        frame: usize,
        count: u64,
    },
    TooManyFeatures {
        frame: usize,
    },
    Stopped,
    /// A worker has panicked, or a process is out of reach.
    Lost(String),
}

impl Failure {
    pub fn into_error(self, Blueprint { plan, limits, .. }: &Blueprint) -> Error {
        let outgrown = |at: usize, cause| match plan.frames.get(at).and_then(|it| it.frame.clone())
        {
            Some(frame) => Error::Outgrown { frame: Box::new(frame), cause: Box::new(cause) },
            None => cause,
        };
        match self {
            Failure::Limit { rule, excess } => {
                let rule = rule.and_then(|rule| plan.rules.get(rule));
                let (rule, line) =
                    rule.map(|(rule, span)| (rule.clone(), plan.program.line(*span))).unzip();
                let message = match rule.as_ref().zip(line) {
                    Some((rule, line)) => format!("the rule for `{rule}` on line {line} {excess}"),
                    None => format!("the program {excess}"),
                };
                Error::Limit { message, rule, line }
            }
            Failure::TooManyCases { frame, count } => {
                outgrown(frame, Error::TooManyCases { count, limit: limits.cases })
            }
            Failure::TooManyFeatures { frame } => {
                outgrown(frame, Error::TooManyFeatures { limit: limits.task_bytes })
            }
            Failure::Stopped => Error::Interrupted,
            Failure::Lost(reason) => Error::Unavailable(reason),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Failure {
        Failure::Lost(format!("the workers could not be started: {cause}"))
    }
}
