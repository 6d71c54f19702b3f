//! `klog train`: a new model for a task on a server.

use klog_proto::TrainRequest;

use crate::failure::Result;
use crate::flags::{Connection, LearnerFlags, RemoteTask, SelectionFlags};
use crate::output::{Output, warn};
use crate::{progress, report};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog train movies hits --window 2")]
pub struct Train {
    #[command(flatten)]
    remote: RemoteTask,
    /// Keep the model as a version, without making it the live one
    #[arg(long)]
    no_promote: bool,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    learner: LearnerFlags,
    #[command(flatten)]
    connection: Connection,
}

impl Train {
    pub fn run(self, output: Output) -> Result {
        let request = TrainRequest {
            selection: self.selection.selection(),
            learner: self.learner.learner(),
            promote: Some(!self.no_promote),
        };
        let client = self.connection.client()?;
        let answer =
            progress::remote("Training", client, |client| self.remote.on(&client).train(&request))?;
        warn(&answer.training.warnings);
        output.result(&answer, || report::training(&answer))
    }
}
