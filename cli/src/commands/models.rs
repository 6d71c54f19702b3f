//! `klog models`: a task's versions, and promoting one.

use klog_proto::{ModelInfo, ModelList};

use crate::failure::Result;
use crate::flags::{Connection, RemoteTask};
use crate::output::{Output, joined, table};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  klog models movies hits\n  klog models movies hits --promote 3"
)]
pub struct Models {
    #[command(flatten)]
    remote: RemoteTask,
    /// Make this version the live one. An earlier one rolls back
    #[arg(long, value_name = "VERSION")]
    promote: Option<u64>,
    #[command(flatten)]
    connection: Connection,
}

impl Models {
    pub fn run(self, output: Output) -> Result {
        let task = self.remote.on(&self.connection.client()?);
        if let Some(version) = self.promote {
            return output.result(&task.promote(version)?, || format!("Model {version} is live."));
        }
        let list = task.models()?;
        output.result(&list, || versions(&list))
    }
}

fn versions(list: &ModelList) -> String {
    if list.models.is_empty() {
        return "There is no model yet: make one with `klog train`.".into();
    }
    let header = ["version", "state", "trained", "slices", "check", "commit", "cases"];
    let mut rows = vec![header.map(String::from).to_vec()];
    rows.extend(list.models.iter().map(row));
    table(&rows, 5)
}

fn row(model: &ModelInfo) -> Vec<String> {
    let states = [model.live.then_some("live"), model.stale.then_some("stale")];
    let slices = match model.training.slices.as_slice() {
        [first, .., last] => format!("{first} to {last}"),
        few => joined(few),
    };
    vec![
        model.version.to_string(),
        joined(states.into_iter().flatten()),
        model.created.clone(),
        slices,
        joined(model.check.iter().map(|check| format!("{} {:.3}", check.score_name, check.score))),
        model.training.commit.to_string(),
        model.training.cases.to_string(),
    ]
}
