//! `klog init`: a first program and task, drafted from the data.

use std::path::{Path, PathBuf};

use klog_lang::Limits;
use klog_proto::Draft;
use serde_json::json;

use crate::drafting::{Destination, Drafting, LeakFlags};
use crate::failure::Result;
use crate::files;
use crate::flags::ReadingFlags;
use crate::output::{Output, warn};

/// The reading flags that a program's `table_layout` does not keep.
const NOT_KEPT: &[&str] =
    &["encoding", "format", "relation", "interpretation", "slice", "until", "examples", "table"];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog init tables/ --question \"count(orders, next 30 days) > 0 for customers\"
  klog init tables/ --target blockbuster --slice-column year")]
pub struct Init {
    /// Files or folders of tables or facts, or a postgres:// URL
    #[arg(required = true)]
    tables: Vec<PathBuf>,
    /// What to predict: a table, a column, or table.column
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// What to predict, as a question: "count(orders, next 30 days) > 0 for customers"
    #[arg(long, conflicts_with = "target")]
    question: Option<String>,
    /// The folder for domain.klog and task.json, or a .klog file beside which to put task.json
    #[arg(long, short, alias = "out", value_name = "PATH")]
    output: Option<PathBuf>,
    /// Overwrite those files if they exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    leaks: LeakFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Init {
    pub fn run(self, output: Output) -> Result {
        let folder = self.output.clone().unwrap_or_default();
        let destination @ Destination { program, task } =
            &Destination::new(&folder, "--output", self.force)?;
        let limits = Limits::default();
        let drafting = Drafting {
            tables: &self.tables,
            reading: &self.reading,
            leaks: &self.leaks,
            limits: &limits,
        };
        let drafted = match &self.question {
            None => drafting.for_target(self.target.as_deref())?,
            Some(text) => {
                let asked = drafting.for_question(text)?;
                // Only now do the columns have types, against which a cell can be wrong.
                files::read_facts(&asked.files, &asked.reading, &asked.program.checked, &limits)?;
                asked.draft
            }
        };
        destination.write(&drafted.program, drafted.task.as_ref())?;
        warn(&drafted.warnings);
        let answer = json!({
            "program_file": program.to_string_lossy(),
            "task_file": drafted.task.is_some().then(|| task.to_string_lossy()),
            "program": drafted.program,
            "task": drafted.task,
            "guesses": drafted.guesses,
            "warnings": drafted.warnings,
        });
        output.result(&answer, || self.summary(&drafted, program, task))
    }

    fn summary(&self, drafted: &Draft, program: &Path, task: &Path) -> String {
        let word = |path: &Path| shell_word(&path.to_string_lossy());
        let flags =
            self.reading.parameters.iter().filter(|(name, _)| NOT_KEPT.contains(&name.as_str()));
        let flags = flags.map(|(name, value)| format!("--{name} {}", shell_word(value)));
        let inputs: Vec<String> = self.tables.iter().map(|path| word(path)).chain(flags).collect();
        let (guesses, inputs) = (drafted.guesses.join("\n"), inputs.join(" "));
        let (program, task) = (word(program), word(task));
        if drafted.task.is_none() {
            return format!(
                "{guesses}\n\nWrote {program}. To try it:\n  klog check {program} {inputs}"
            );
        }
        format!(
            "{guesses}\n\nWrote {program} and {task}. To score them:\n  \
             klog eval {program} {inputs} --task {task}\n\
             To serve a model, with `klog serve` running:\n  \
             klog load mydata {program} {inputs} --task {task} --train"
        )
    }
}

fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
