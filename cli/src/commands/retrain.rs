//! `klog retrain`: the one line in a crontab.

use klog_proto::{RetrainOutcome, RetrainRequest, Slice};

use crate::failure::{Failure, Result};
use crate::flags::{Connection, RemoteTask, finite};
use crate::output::Output;
use crate::progress;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog retrain movies hits --window 2")]
pub struct Retrain {
    #[command(flatten)]
    remote: RemoteTask,
    /// Train on the last so many labelled slices [default: all]
    #[arg(long, value_name = "N")]
    window: Option<usize>,
    /// The last slice to train on, which is then taken to be complete
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    to: Option<Slice>,
    /// The worst check that is promoted; for RMSE, a ceiling [default: 0.5 for AUROC]
    #[arg(long, value_name = "SCORE", value_parser = finite, allow_negative_numbers = true)]
    floor: Option<f64>,
    /// How far under the live model's own check it may be; for RMSE, a fraction [default: 0.1]
    #[arg(long, value_name = "SCORE", value_parser = finite)]
    tolerance: Option<f64>,
    #[command(flatten)]
    connection: Connection,
}

impl Retrain {
    pub fn run(self, output: Output) -> Result {
        let Retrain { remote, window, to, floor, tolerance, connection } = self;
        let request = RetrainRequest { window, to, floor, tolerance };
        let client = connection.client()?;
        let answer =
            progress::remote("Retraining", client, |client| remote.on(&client).retrain(&request))?;
        output
            .result(&answer, || format!("{}/{}: {}", remote.domain, remote.name, answer.message))?;
        if answer.outcome == RetrainOutcome::Refused { Err(Failure::Reported) } else { Ok(()) }
    }
}
