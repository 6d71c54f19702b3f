//! `klog monitor`: whether the live model is still good, with an exit status for cron.

use klog_proto::{JobMonitor, Monitor as Figures, MonitorQuery, Period};

use crate::failure::{Failure, Result};
use crate::flags::{Connection, RemoteTask, finite};
use crate::output::{Output, table, warn};
use crate::progress;

const DRIFTS_SHOWN: usize = 5;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog monitor shop buys || klog retrain shop buys\n\n\
    It exits with 1 if there is an alarm.")]
pub struct Monitor {
    #[command(flatten)]
    remote: RemoteTask,
    /// How much worse than expected the newest cases may score; for RMSE and MAP, a fraction [default: 0.1]
    #[arg(long, value_name = "LOSS", value_parser = finite)]
    tolerance: Option<f64>,
    /// How far any feature may drift, from 0 to 1 [default: 0.2]
    #[arg(long, value_name = "DRIFT", value_parser = finite)]
    max_drift: Option<f64>,
    /// A version, in place of the live one
    #[arg(long, value_name = "VERSION")]
    model: Option<u64>,
    #[command(flatten)]
    connection: Connection,
}

impl Monitor {
    pub fn run(self, output: Output) -> Result {
        let Monitor { remote, tolerance, max_drift, model, connection } = self;
        let figures = {
            let _spinner = progress::spinner("Monitoring");
            remote.on(&connection.client()?).monitor(&MonitorQuery {
                model,
                tolerance,
                max_drift,
            })?
        };
        warn(&figures.warnings);
        let title = format!("{}/{}, model {}", remote.domain, remote.name, figures.model);
        output.result(&figures, || words(&title, &figures))?;
        if figures.alarms.is_empty() { Ok(()) } else { Err(Failure::Reported) }
    }
}

fn words(title: &str, figures: &Figures) -> String {
    let mut parts = vec![match &figures.alarms[..] {
        [] => format!("{title}: no alarm."),
        alarms => format!("{title}:\n  ALARM: {}", alarms.join("\n  ALARM: ")),
    }];
    parts.extend(figures.job.iter().map(periods));
    parts.extend(figures.jobs.iter().map(|(name, job)| format!("{name}\n{}", periods(job))));
    let moved = figures.drift.iter().filter(|it| it.drift > 0.0).take(DRIFTS_SHOWN).map(|it| {
        let numbers = [it.shift, it.reliance, it.drift].map(|number| format!("{number:.2}"));
        Vec::from_iter([it.feature.clone()].into_iter().chain(numbers))
    });
    let header = ["feature", "shift", "reliance", "drift"].map(String::from).to_vec();
    match Vec::from_iter([header].into_iter().chain(moved)) {
        rows if rows.len() > 1 => parts.push(table(&rows, 1)),
        _ if figures.drift.is_empty() => {}
        _ => parts.push("No feature has moved more than it did during training.".into()),
    }
    parts.join("\n\n")
}

fn periods(job: &JobMonitor) -> String {
    let number = |number: Option<f64>| number.map(|it| format!("{it:.3}")).unwrap_or_default();
    let row = |period: &Period| {
        let name = match (&period.slice, &period.last_slice) {
            (Some(first), Some(last)) => format!("{first} to {last}"),
            (Some(only), None) => only.to_string(),
            (None, _) => "new cases".into(),
        };
        let numbers =
            [period.scores.get(job.score_name), period.mean_prediction, period.mean_label];
        Vec::from_iter([name, period.cases.to_string()].into_iter().chain(numbers.map(number)))
    };
    let score = job.score_name.to_string();
    let header = ["period", "cases", &score, "mean prediction", "mean label"].map(String::from);
    let expected = number(job.expected.as_ref().and_then(|it| it.get(job.score_name)));
    let rows = [header.to_vec(), vec!["expected".into(), String::new(), expected]];
    table(&Vec::from_iter(rows.into_iter().chain(job.realised.iter().map(row))), 1)
}
