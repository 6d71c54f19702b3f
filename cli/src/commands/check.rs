//! `klog check`: a program's mistakes, and its problems on some facts.

use std::path::PathBuf;

use klog_engine::Progress;
use klog_proto::{Problems, ProblemsQuery};

use crate::failure::Result;
use crate::flags::{EngineFlags, ReadingFlags, TaskFlags};
use crate::output::{Output, note};
use crate::{files, local, report};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog check domain.klog tables/ --slice-column year")]
pub struct Check {
    /// The program
    program: PathBuf,
    /// Files or folders of facts, or a postgres:// URL; - for standard input
    facts: Vec<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Check {
    pub fn run(self, output: Output) -> Result {
        let task = self.task.optional()?;
        let (source, limits) = (files::read_text(&self.program)?, self.engine.limits());
        let name = self.program.display();
        let (checked, sound) = match klog_lang::is_script(&source, &limits) {
            true => (
                klog_lang::check_script(&source, &limits),
                format!("{name} has no errors in its domain. The rest is a script for `klog run`."),
            ),
            false => (klog_lang::check(&source, &limits), format!("{name} has no errors.")),
        };
        let program = local::report_program(&self.program, &source, checked)?;
        let domain =
            local::load(&program, &self.facts, task.as_ref(), &self.reading.options, &self.engine)?;
        if self.facts.is_empty() {
            let problems =
                Problems { commit: 0, problems: Vec::new(), diagnostics: program.warnings };
            return output.result(&problems, || sound);
        }
        let mut problems =
            domain.facts().problems(&ProblemsQuery::default(), &Progress::default())?;
        problems.diagnostics.retain(|diagnostic| !program.warnings.contains(diagnostic));
        // Writing the facts has told of these.
        let untold = problems.diagnostics.iter().filter(|it| it.code != "missing_join");
        untold.for_each(|diagnostic| note(&diagnostic.rendered));
        problems.diagnostics.splice(..0, program.warnings);
        let info = domain.info();
        output.result(&problems, || {
            [sound, report::counts(&info), report::problems(&problems.problems)].join("\n\n")
        })
    }
}
