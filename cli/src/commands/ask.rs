//! `klog ask`: from tables and a question to a backtest, its drivers and predictions, with no server.

use std::path::PathBuf;

use klog_proto::{EvaluateRequest, Scheme, Selection, Slice, Task};

use crate::answer::{Answer, spreadsheet, words};
use crate::drafting::{Destination, Drafting, LeakFlags};
use crate::failure::{Failure, Result};
use crate::flags::{EngineFlags, LearnerFlags, ReadingFlags};
use crate::local;
use crate::output::{Output, warn};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog ask \"count(orders, next 30 days) > 0 for customers\" tables/
  klog ask \"sum(orders.total, next 1 month) for customer_id\" orders.csv -o spend.csv
  klog ask \"arrivals.delay > 15 for flights\" tables/ --test-from 2013-10-01 --save late/")]
pub struct Ask {
    /// What to predict, and for whom
    question: String,
    /// Files or folders of tables, or a postgres:// URL
    #[arg(required = true)]
    tables: Vec<PathBuf>,
    /// Test one model at these times, trained on what was known by the first
    #[arg(long, value_name = "TIMES", value_delimiter = ',', allow_negative_numbers = true)]
    cutoffs: Option<Vec<Slice>>,
    /// Test one model on the cases from this time on, trained on those before
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, conflicts_with = "cutoffs")]
    test_from: Option<Slice>,
    /// Write all predictions to this CSV file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep the drafted domain.klog and task.json in this folder
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
    /// Overwrite a draft that is there
    #[arg(long, requires = "save")]
    force: bool,
    /// How many predictions to show
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    #[command(flatten)]
    leaks: LeakFlags,
    #[command(flatten)]
    learner: LearnerFlags,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Ask {
    pub fn run(self, output: Output) -> Result {
        crate::memory::release_promptly();
        let destination = self.save.as_ref().map(|to| Destination::new(to, "--save", self.force));
        let (destination, limits) = (destination.transpose()?, self.engine.limits());
        let drafting = Drafting {
            tables: &self.tables,
            reading: &self.reading,
            leaks: &self.leaks,
            limits: &limits,
        };
        let asked = drafting.for_question(&self.question)?;
        self.check(asked.question.is_forecast(), &asked.files)?;
        warn(&asked.draft.warnings);
        let drafted = asked.draft.task.clone().unwrap_or_default();
        let task = Task { learner: self.learner.learner(), ..drafted };
        // A draft that does not load is the one that most needs editing.
        destination.iter().try_for_each(|to| to.write(&asked.draft.program, Some(&task)))?;
        let domain =
            local::load(&asked.program, &asked.files, Some(&task), &asked.reading, &self.engine)?;
        let answer = Answer::find(&domain, &self.backtest())?;
        if let Some(path) = &self.output {
            spreadsheet::write(path, asked.question.set(), &answer.predictions)?;
        }
        output.result(&answer, || {
            let mut parts = words::report(&answer, &asked, self.top);
            parts.push(self.next_steps(destination.as_ref()));
            parts.join("\n\n")
        })
    }

    /// Refuses the flags that cannot work, before the long work starts.
    fn check(&self, is_forecast: bool, files: &[PathBuf]) -> Result {
        if self.cutoffs.is_some() && !is_forecast {
            let message = "only a question with a `next` window has cut-offs: use --test-from";
            return Err(Failure::Usage(message.into()));
        }
        self.output.iter().try_for_each(|path| spreadsheet::check(path, files))
    }

    fn backtest(&self) -> EvaluateRequest {
        let (cutoffs, from) = (self.cutoffs.clone(), self.test_from.clone());
        let test = Some(Selection { cutoffs, from, ..Selection::default() });
        let test = test.filter(|test| *test != Selection::default());
        let scheme = test.as_ref().map(|_| Scheme::Split);
        EvaluateRequest { scheme, test, predictions: Some(true), ..EvaluateRequest::default() }
    }

    fn next_steps(&self, saved: Option<&Destination>) -> String {
        let written = match &self.output {
            Some(path) => format!("All predictions are in {}.", path.display()),
            None => "-o FILE writes all predictions as CSV.".into(),
        };
        let kept = match saved {
            Some(to) => format!(
                "{} and {} are ready for `klog load`.",
                to.program.display(),
                to.task.display()
            ),
            None => "--save FOLDER keeps the program and the task, to edit or to serve.".into(),
        };
        format!("{written} {kept}")
    }
}
