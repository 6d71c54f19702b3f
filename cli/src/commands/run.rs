//! `klog run`: an experiment file of the original kLog, with no server.

use std::path::PathBuf;

use crate::failure::Result;
use crate::flags::EngineFlags;
use crate::output::Output;
use crate::script;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog run experiment.pl
  klog run experiment.pl 'compare(2, 4)'")]
pub struct Run {
    /// A domain section, and Prolog clauses that call kLog's library
    script: PathBuf,
    /// The goal to prove [default: experiment]
    goal: Option<String>,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Run {
    pub fn run(self, output: Output) -> Result {
        script::run(&self.script, self.goal.as_deref(), &self.engine, output)
    }
}
