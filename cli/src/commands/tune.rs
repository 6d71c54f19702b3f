//! `klog tune`: a search for a task's settings, on a server.

use klog_proto::{Learner, Match, ScoreName, Trial, TuneRequest, Tuning};

use crate::failure::Result;
use crate::flags::{Connection, RemoteTask, SelectionFlags, choice, finite};
use crate::output::{Output, counted, table, warn};
use crate::progress;
use crate::report::spelling;

const TRIALS_SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog tune movies hits --to 1996 --apply
  klog tune molecules mutagens --match hard --radius 2,4 --distance 4,8")]
pub struct Tune {
    #[command(flatten)]
    remote: RemoteTask,
    /// Store the best settings in the task
    #[arg(long)]
    apply: bool,
    /// Try only these radii
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    radius: Option<Vec<u32>>,
    /// Try only these distances
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    distance: Option<Vec<u32>>,
    /// Try only soft, or only hard
    #[arg(long = "match", value_name = "LIST", value_delimiter = ',', value_parser = choice::<Match>)]
    matching: Option<Vec<Match>>,
    /// Try only these costs
    #[arg(long, short, value_name = "LIST", value_delimiter = ',', value_parser = finite)]
    c: Option<Vec<f64>>,
    /// What to judge by [default: auroc for two classes, accuracy for more, rmse for numbers]
    #[arg(long, value_name = "NAME", value_parser = choice::<ScoreName>)]
    score: Option<ScoreName>,
    /// Decides the folds, and the order of cases in the solver
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    connection: Connection,
}

impl Tune {
    pub fn run(self, output: Output) -> Result {
        let request = TuneRequest {
            selection: self.selection.selection(),
            radius: self.radius,
            distance: self.distance,
            matching: self.matching,
            c: self.c,
            score: self.score,
            learner: self.seed.map(|seed| Learner { seed: Some(seed), ..Learner::default() }),
            apply: Some(self.apply),
        };
        let client = self.connection.client()?;
        let tuning =
            progress::remote("Tuning", client, |client| self.remote.on(&client).tune(&request))?;
        warn(&tuning.warnings);
        output.result(&tuning, || report(&tuning))
    }
}

fn report(tuning: &Tuning) -> String {
    let row = |trial: &Trial| {
        let settings =
            [spelling(&trial.matching), trial.radius.to_string(), trial.distance.to_string()];
        settings.into_iter().chain([trial.c.to_string(), format!("{:.4}", trial.score)]).collect()
    };
    let name = tuning.score_name.to_string();
    let mut rows = vec![["match", "radius", "distance", "c", &name].map(String::from).to_vec()];
    let mut ranked: Vec<&Trial> = tuning.trials.iter().collect();
    let sign = if tuning.score_name.higher_is_better() { -1.0 } else { 1.0 };
    ranked.sort_by(|a, b| (sign * a.score).total_cmp(&(sign * b.score)));
    rows.extend(ranked.into_iter().take(TRIALS_SHOWN).map(row));
    // A task without the graph's features has none of their settings.
    let has_graph = tuning.best.radius.is_some();
    if !has_graph {
        rows.iter_mut().for_each(|row| *row = row.split_off(3));
    }
    let ending = if tuning.applied { "It is stored: train to use it" } else { "--apply stores it" };
    let (count, best) =
        (counted(tuning.trials.len() as u64, "trial"), table(&rows, has_graph.into()));
    let verdict = format!("The first is the best task, with {name} {:.4}", tuning.score);
    format!("The best of {count}:\n\n{best}\n\n{verdict}. {ending}.")
}
