//! `klog load`: a program for a server, and with it all else that a first model needs.

use std::path::PathBuf;

use klog_client::{DomainClient, Error};
use klog_proto::{
    Diagnostic, ProgramAnswer, Task, TaskInfo, TrainAnswer, TrainRequest, WriteAnswer,
};

use super::push::push;
use crate::failure::{Failure, Result};
use crate::flags::{Connection, ReadingFlags, TaskFlags};
use crate::output::{Output, note, warn};
use crate::{files, progress, report};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog load shop domain.klog
  klog load shop domain.klog tables/ --task task.json --train")]
pub struct Load {
    /// The domain's name. An existing domain keeps its facts
    domain: String,
    /// The program
    program: PathBuf,
    /// Files or folders of facts to send next, or a postgres:// URL
    facts: Vec<PathBuf>,
    /// The task's name [default: its target's]
    #[arg(long, value_name = "NAME")]
    task_name: Option<String>,
    /// Train the task's model last
    #[arg(long)]
    train: bool,
    #[command(flatten)]
    connection: Connection,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    task: TaskFlags,
}

/// The answer to the program, with that of each further step.
#[derive(serde::Serialize)]
struct Loaded {
    #[serde(flatten)]
    program: ProgramAnswer,
    #[serde(skip_serializing_if = "Option::is_none")]
    facts: Option<WriteAnswer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    task: Option<TaskInfo>,
    #[serde(skip_serializing_if = "Option::is_none")]
    training: Option<TrainAnswer>,
}

impl Load {
    pub fn run(self, output: Output) -> Result {
        let needs_task = self.train || self.task_name.is_some();
        let task = if needs_task { Some(self.task.required()?) } else { self.task.optional()? };
        let client = self.connection.client()?;
        let domain = client.domain(&self.domain);
        let program = self.put_program(&domain, output)?;
        let mut loaded = Loaded { program, facts: None, task: None, training: None };
        if !self.facts.is_empty() {
            let answer = push(&domain, &self.facts, &self.reading, None)?;
            output.say(report::write(loaded.facts.insert(answer)))?;
        }
        if let Some(task) = task {
            let name = self.task_name.clone().unwrap_or_else(|| default_name(&task));
            let info = loaded.task.insert(domain.task(&name).put(&task)?);
            warn(&info.warnings);
            output.say(report::task(info))?;
            if self.train {
                let answer = progress::remote("Training", client, |client| {
                    client.domain(&self.domain).task(&name).train(&TrainRequest::default())
                })?;
                warn(&answer.training.warnings);
                output.say(report::training(loaded.training.insert(answer)))?;
            }
        }
        output.result(&loaded, String::new)
    }

    fn put_program(&self, domain: &DomainClient, output: Output) -> Result<ProgramAnswer> {
        let answer = domain.put_program(&files::read_text(&self.program)?).map_err(refusal)?;
        warn(&answer.warnings);
        let verb = if answer.created { "Created" } else { "Replaced the program of" };
        output.say(format!("{verb} the domain {}.", answer.domain))?;
        Ok(answer)
    }
}

/// `churned`, for the target `customer.churned`.
fn default_name(task: &Task) -> String {
    let target = task.target.names().first().and_then(|name| name.rsplit('.').next());
    target.unwrap_or("task").into()
}

/// Draws the mistakes for which a program was refused.
fn refusal(error: Error) -> Failure {
    if let Error::Refused { error, .. } = &error {
        let listed = error.details.get("diagnostics").cloned().unwrap_or_default();
        for diagnostic in serde_json::from_value::<Vec<Diagnostic>>(listed).unwrap_or_default() {
            note(format_args!("{}\n", diagnostic.rendered.trim_end()));
        }
    }
    error.into()
}
