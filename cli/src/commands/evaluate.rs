//! `klog evaluate`: the scores of a task on a server.

use klog_proto::EvaluateRequest;

use crate::failure::Result;
use crate::flags::{Connection, LearnerFlags, RemoteTask, SchemeFlags};
use crate::output::{Output, warn};
use crate::plot::PlotFlags;
use crate::{progress, report};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  klog evaluate movies hits --scheme rolling --window 2 --from 1997 --to 2005"
)]
pub struct Evaluate {
    #[command(flatten)]
    remote: RemoteTask,
    #[command(flatten)]
    scheme: SchemeFlags,
    #[command(flatten)]
    plots: PlotFlags,
    #[command(flatten)]
    learner: LearnerFlags,
    #[command(flatten)]
    connection: Connection,
}

impl Evaluate {
    pub fn run(self, output: Output) -> Result {
        let request = EvaluateRequest {
            learner: self.learner.learner(),
            curves: self.plots.wanted(),
            ..self.scheme.request()
        };
        let client = self.connection.client()?;
        let evaluation = progress::remote("Evaluating", client, |client| {
            self.remote.on(&client).evaluate(&request)
        })?;
        warn(&evaluation.warnings);
        output.result(&evaluation, || report::evaluation(&evaluation))?;
        self.plots.write(&evaluation)
    }
}
