//! `klog task`: a task on a server.

use std::path::PathBuf;

use crate::failure::{Failure, Result};
use crate::flags::{Connection, RemoteTask, TaskFlags};
use crate::output::{Output, warn};
use crate::report;

#[derive(clap::Args)]
#[command(
    after_help = "A file or --target replaces the task. Other flags alone change it. With none, it is shown.

Examples:
  klog task movies hits task.json
  klog task movies hits --target blockbuster --outcomes opening_weekend
  klog task movies hits --radius 2"
)]
pub struct Task {
    #[command(flatten)]
    remote: RemoteTask,
    /// The task as JSON
    #[arg(conflicts_with = "task_file")]
    file: Option<PathBuf>,
    /// Delete the task and its models
    #[arg(long)]
    delete: bool,
    #[command(flatten)]
    flags: TaskFlags,
    #[command(flatten)]
    connection: Connection,
}

impl Task {
    pub fn run(mut self, output: Output) -> Result {
        self.flags.file = self.flags.file.or(self.file);
        let task = self.remote.on(&self.connection.client()?);
        let info = match (self.delete, self.flags.is_whole(), self.flags.is_silent()) {
            (true, false, true) => {
                return output.result(&task.delete()?, || format!("Deleted {}.", self.remote.name));
            }
            (true, ..) => return Err(Failure::Usage("--delete takes no settings".into())),
            (false, true, _) => task.put(&self.flags.required()?)?,
            (false, false, false) => task.put(&self.flags.over(task.info()?.task))?,
            (false, false, true) => task.info()?,
        };
        warn(&info.warnings);
        let settings = || serde_json::to_string_pretty(&info.task).unwrap_or_default();
        output.result(&info, || format!("{}\n{}", report::task(&info), settings()))
    }
}
