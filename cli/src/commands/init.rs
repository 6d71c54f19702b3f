//! `klog init`: a first program and task, drafted from the data.

use std::fs;
use std::path::{Path, PathBuf};

use klog_draft::{Draft, Options, Terms, draft};
use klog_lang::Limits;
use klog_proto::Task;
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::flags::ReadingFlags;
use crate::output::{Output, warn};
use crate::{files, local, progress};

/// The reading flags that a program's `table_layout` does not keep.
const NOT_KEPT: &[&str] =
    &["encoding", "format", "relation", "interpretation", "slice", "until", "examples"];

const TERMS: Terms =
    Terms { author: "`klog init`", target: "--target", slice_column: "--slice-column" };

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog init tables/ --target blockbuster --slice-column year")]
pub struct Init {
    /// Files or folders of tables or facts
    #[arg(required = true)]
    tables: Vec<PathBuf>,
    /// What to predict: a table, a column, or table.column
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// The folder for domain.klog and task.json, or a .klog file beside which to put task.json
    #[arg(long, short, alias = "out", value_name = "PATH")]
    output: Option<PathBuf>,
    /// Overwrite those files if they exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Init {
    pub fn run(self, output: Output) -> Result {
        let (program, task) = self.destinations()?;
        let limits = Limits::default();
        let read = files::reader_without_program(&self.tables, &[]);
        let readings =
            files::read_each(&files::expand(&self.tables)?, &self.reading.options, read)?;
        let drafted = {
            let _spinner = progress::spinner("Drafting");
            let (target, parameters) = (self.target.as_deref(), &self.reading.parameters);
            draft(readings, &Options { target, parameters, terms: TERMS })?
        };
        write(&program, &drafted.program)?;
        if let Some(settings) = &drafted.task {
            write(&task, &task_text(settings))?;
        }
        local::read_program(&program, &limits)?;
        warn(&drafted.warnings);
        let answer = json!({
            "program_file": program.to_string_lossy(),
            "task_file": drafted.task.is_some().then(|| task.to_string_lossy()),
            "program": drafted.program,
            "task": drafted.task,
            "guesses": drafted.guesses,
            "warnings": drafted.warnings,
        });
        output.result(&answer, || self.summary(&drafted, &program, &task))
    }

    /// Where the program and the task go. A draft that may have been edited is not overwritten.
    fn destinations(&self) -> Result<(PathBuf, PathBuf)> {
        let output = self.output.clone().unwrap_or_default();
        let is_file = output.extension().is_some_and(|extension| extension == "klog");
        let program = if is_file { output } else { output.join("domain.klog") };
        let task = program.with_file_name("task.json");
        if let Some(path) = [&program, &task].into_iter().find(|path| path.exists() && !self.force)
        {
            let message = format!(
                "{} exists: overwrite it with --force, or choose another --output",
                path.display()
            );
            return Err(Failure::new("file_exists", message));
        }
        Ok((program, task))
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

/// The task as JSON, without the settings that it leaves to the server.
fn task_text(task: &Task) -> String {
    let text = serde_json::to_string_pretty(task).unwrap_or_default();
    let set = text.lines().filter(|line| !line.trim_end_matches(',').ends_with(": null"));
    set.collect::<Vec<_>>().join("\n").replace(",\n}", "\n}") + "\n"
}

fn write(path: &Path, text: &str) -> Result {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder.and_then(|()| fs::write(path, text)).map_err(|cause| Failure::file("write", path, cause))
}

fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
