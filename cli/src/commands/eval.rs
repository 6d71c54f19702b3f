//! `klog eval`: from files to scores, with no server.

use std::path::PathBuf;

use klog_proto::EvaluateRequest;

use crate::failure::Result;
use crate::flags::{EngineFlags, ReadingFlags, SchemeFlags, TaskFlags};
use crate::output::{Output, warn};
use crate::plot::PlotFlags;
use crate::{local, progress, report};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog eval domain.klog facts.pl.gz --task task.json
  klog eval domain.klog tables/ --slice-column year --target blockbuster --window 2")]
pub struct Eval {
    /// The program
    program: PathBuf,
    /// Files or folders of facts, or a postgres:// URL; - for standard input
    #[arg(required = true)]
    facts: Vec<PathBuf>,
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    scheme: SchemeFlags,
    #[command(flatten)]
    plots: PlotFlags,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Eval {
    pub fn run(self, output: Output) -> Result {
        let task = self.task.required()?;
        let program = local::read_program(&self.program, &self.engine.limits())?;
        let domain =
            local::load(&program, &self.facts, Some(&task), &self.reading.options, &self.engine)?;
        let request = EvaluateRequest { curves: self.plots.wanted(), ..self.scheme.request() };
        let evaluation = progress::local("Evaluating", |progress| {
            domain.task(local::TASK)?.models().evaluate(&request, progress)
        })?;
        warn(&evaluation.warnings);
        output.result(&evaluation, || report::evaluation(&evaluation))?;
        self.plots.write(&evaluation)
    }
}
