//! What passes between a view and its workers.

use std::io;
use std::sync::mpsc::Sender;

use klog_kernel::{Answer, Question, Settings, Settled};
use klog_lang::{Row, Tick, Value};
use serde::{Deserialize, Serialize};

use crate::facts::Update;

/// Where worker 0 leaves the replies, and any worker or link the reason why the flow ended.
pub(crate) type Outbox = Sender<Result<Reply, Failure>>;

pub(crate) struct Request {
    pub chunks: Vec<Chunk>,
    /// Carried out by every worker, once the chunks have had their full effect.
    pub command: Command,
}

/// Some updates for one of the plan's ports.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Chunk {
    pub port: usize,
    pub updates: Vec<Update>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Command {
    /// Brings the vectors up to date, after these changes to the settings that are kept.
    Settle {
        keep: Vec<(u32, Settings)>,
        forget: Vec<u32>,
    },
    /// Starts or stops giving every worker the graph of an interpretation, which has no rows.
    Spread(Vec<(Row, bool)>),
    Ask(Question),
    Rows(RowsWanted),
    Counts,
    /// The errors of rules, with so many examples of each.
    Troubles(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RowsWanted {
    /// An index into the plan's relations.
    pub relation: usize,
    pub tick: Tick,
    /// The cells that each row starts with.
    pub within: Row,
    pub after: Option<Row>,
    pub limit: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Reply {
    Done,
    Settled(Vec<Settled>),
    Answer(Answer),
    Rows(Vec<Row>),
    /// This worker's share of the rows of each of the plan's relations.
    Counts(Vec<i64>),
    Troubles(Vec<Trouble>),
}

/// The derivations that one rule has dropped.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trouble {
    /// An index into the plan's rules.
    pub rule: usize,
    pub count: u64,
    /// Interpretations and messages.
    pub examples: Vec<(Value, String)>,
}

/// Why a flow ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Failure {
    /// `excess` completes a sentence about the rule with this index in the plan.
    Limit {
        rule: Option<usize>,
        excess: String,
    },
    TooManyCases(u64),
    Stopped,
    /// A worker has panicked, or a process is out of reach.
    Lost(String),
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Failure {
        Failure::Lost(format!("the workers could not be started: {cause}"))
    }
}
