//! `klog watch`: a task's predictions as they change.

use std::time::Duration;

use klog_client::{Error, Subscription, TaskClient};
use klog_proto::Update;

use crate::failure::Result;
use crate::flags::{Connection, RemoteTask};
use crate::output::{Output, counted, joined, note};
use crate::report;

const RETRY: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog watch movies hits")]
pub struct Watch {
    #[command(flatten)]
    remote: RemoteTask,
    /// Start just after this commit [default: now]
    #[arg(long, value_name = "COMMIT")]
    after: Option<u64>,
    /// Stop after so many updates
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    #[command(flatten)]
    connection: Connection,
}

impl Watch {
    pub fn run(self, output: Output) -> Result {
        let task = self.remote.on(&self.connection.client()?);
        let mut subscription = task.subscribe(self.after)?;
        let mut shown = 0;
        while self.count.is_none_or(|count| shown < count) {
            match subscription.next() {
                Some(Ok(update)) => {
                    output.result(&update, || words(&update))?;
                    shown += 1;
                }
                None | Some(Err(Error::Unreachable { .. })) => {
                    note("The stream has ended; resuming.");
                    subscription = resume(&task, subscription.commit())?;
                }
                Some(Err(error)) => return Err(error.into()),
            }
        }
        Ok(())
    }
}

/// Waits for a server that is restarting or full.
fn resume(task: &TaskClient, after: Option<u64>) -> Result<Subscription> {
    loop {
        std::thread::sleep(RETRY);
        match task.subscribe(after) {
            Err(Error::Unreachable { .. } | Error::Refused { status: 429 | 503, .. }) => {}
            outcome => return Ok(outcome?),
        }
    }
}

fn words(update: &Update) -> String {
    let model = update.model.map_or("no live model".into(), |model| format!("model {model}"));
    let change = match update.complete {
        true => "every prediction".into(),
        false => format!("{} recomputed", counted(update.cases_recomputed, "case")),
    };
    let mut lines = vec![format!("Commit {}, {model}: {change}.", update.commit)];
    if !update.predictions.is_empty() {
        lines.push(report::predictions(&update.predictions));
    }
    let gone = update.removed.iter().map(|gone| gone.interpretation.iter().chain(&gone.case));
    lines.extend(gone.map(|key| format!("Gone: {}", joined(key))));
    lines.join("\n")
}
