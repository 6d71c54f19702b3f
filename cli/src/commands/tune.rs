//! `klog tune`: a search for a task's settings, on a server.

use klog_proto::{Family, Learner, Match, ScoreName, Trial, TuneRequest, Tuning};

use crate::failure::Result;
use crate::flags::{Connection, RemoteTask, SelectionFlags, choice, finite};
use crate::output::{Output, counted, table, warn};
use crate::progress;
use crate::report::spelling;

const TRIALS_SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog tune movies hits --to 1996 --apply
  klog tune shop churn --budget 300
  klog tune molecules mutagens --match hard --radius 2,4 --distance 4,8")]
pub struct Tune {
    #[command(flatten)]
    remote: RemoteTask,
    /// Store the best settings in the task
    #[arg(long)]
    apply: bool,
    /// End the search after so long [default: 60 for a question, no limit for a target]
    #[arg(long, value_name = "SECONDS", value_parser = finite)]
    budget: Option<f64>,
    /// Choose only among these families of features
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = choice::<Family>)]
    features: Option<Vec<Family>>,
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
            features: self.features,
            budget: self.budget,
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

/// A heading, and a trial's cell if it has that setting.
type Column<'a> = (&'a str, &'a dyn Fn(&Trial) -> Option<String>);

fn report(tuning: &Tuning) -> String {
    let name = tuning.score_name.to_string();
    let mut ranked: Vec<(usize, &Trial)> = tuning.trials.iter().enumerate().collect();
    let sign = if tuning.score_name.higher_is_better() { -1.0 } else { 1.0 };
    ranked.sort_by(|a, b| (sign * a.1.score).total_cmp(&(sign * b.1.score)));
    let is_shown = |&(rank, (at, trial)): &(usize, (usize, &Trial))| {
        rank < TRIALS_SHOWN || at == 0 || trial.chosen
    };
    let shown: Vec<_> = ranked.into_iter().enumerate().filter(is_shown).map(|it| it.1).collect();

    let of_graph = |trial: &Trial, cell| trial.features.contains(&Family::Graph).then_some(cell);
    let has_c = tuning.best.learner.as_ref().is_none_or(|learner| learner.c.is_some());
    let columns: [Column; 8] = [
        ("features", &|it| Some(Vec::from_iter(it.features.iter().map(spelling)).join(","))),
        ("match", &|it| of_graph(it, spelling(&it.matching))),
        ("radius", &|it| of_graph(it, it.radius.to_string())),
        ("distance", &|it| of_graph(it, it.distance.to_string())),
        ("c", &|it| has_c.then(|| it.c.to_string())),
        ("leaves", &|it| it.leaves.map(|leaves| leaves.to_string())),
        (&name, &|it| Some(format!("{:.4}", it.score))),
        ("noise", &|it| it.noise.filter(|&noise| noise > 0.0).map(|noise| format!("{noise:.4}"))),
    ];
    let is_filled = |column: &&Column| shown.iter().any(|(_, trial)| column.1(trial).is_some());
    let columns: Vec<&Column> = columns.iter().filter(is_filled).collect();
    let headings = columns.iter().map(|column| column.0.to_string());
    let mut rows = vec![[String::new()].into_iter().chain(headings).collect::<Vec<_>>()];
    for &(at, trial) in &shown {
        let marks = [(trial.chosen, "chosen"), (at == 0, "start"), (trial.dropped, "dropped")];
        let mark = marks.into_iter().find(|mark| mark.0).map_or("", |mark| mark.1);
        let cells = columns.iter().map(|column| column.1(trial).unwrap_or_default());
        rows.push([mark.into()].into_iter().chain(cells).collect());
    }

    let verdict = match tuning.trials.first() {
        Some(start) if start.chosen => {
            "Nothing beats the starting settings by three times its noise. They stay"
        }
        _ => "The chosen settings beat the starting ones",
    };
    let ending = if tuning.applied { "It is stored: train to use it" } else { "--apply stores it" };
    let (count, best) = (counted(tuning.trials.len() as u64, "trial"), table(&rows, 2));
    format!(
        "The best of {count}:\n\n{best}\n\n{verdict}, and make the best task, with {name} {:.4}. {ending}.",
        tuning.score
    )
}
