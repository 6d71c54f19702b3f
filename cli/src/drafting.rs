//! From the user's tables to a drafted program and task, and to their files.

use std::fs;
use std::path::{Path, PathBuf};

use klog_draft::{Goal, Options, Terms, draft, whole_tables};
use klog_formats::ReadOptions;
use klog_lang::{Diagnostic, Limits, Question};
use klog_proto::{self as proto, Draft, Task};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::flags::ReadingFlags;
use crate::local::{self, Program};
use crate::output::{colour, styled_note};
use crate::{files, progress};

const TERMS: Terms = Terms {
    author: "`klog init`",
    target: "--target",
    slice_column: "--slice-column",
    date_order: "--date-order",
    keep: "--keep",
    hide: "--hide",
};

/// A draft that fits its question.
pub struct Asked {
    pub draft: Draft,
    pub question: Question,
    pub program: Program,
    pub files: Vec<PathBuf>,
    /// How to read the files under the program, whose layouts hold the rest of the flags.
    pub reading: ReadOptions,
}

/// What the user says of columns that may give the answer away.
#[derive(clap::Args)]
pub struct LeakFlags {
    /// Columns or tables that are known in time, even if they look like leaks
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    keep: Vec<String>,
    /// Columns or tables that are known only once the answer is
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    hide: Vec<String>,
}

/// The tables to draft from, and how.
pub struct Drafting<'a> {
    pub tables: &'a [PathBuf],
    pub reading: &'a ReadingFlags,
    pub leaks: &'a LeakFlags,
    pub limits: &'a Limits,
}

fn is_stream(path: &Path) -> bool {
    files::name(path).is_none() || path.exists() && !path.is_file()
}

impl Drafting<'_> {
    /// A draft whose program has read the tables, unless they can be read only once.
    pub fn for_target(&self, target: Option<&str>) -> Result<Draft> {
        let files = files::expand(self.tables)?;
        let (draft, program) = self.draft(&files, Goal::Target(target))?;
        if !files.iter().any(|path| is_stream(path)) {
            let reading = whole_tables(&self.reading.options);
            files::read_facts(&files, &reading, &program.checked, self.limits)?;
        }
        Ok(draft)
    }

    pub fn for_question(&self, text: &str) -> Result<Asked> {
        let question = Question::parse(text).map_err(|mistake| refusal(text, &mistake))?;
        let files = files::expand(self.tables)?;
        if let Some(stream) = files.iter().find(|path| is_stream(path)) {
            let message = format!("{} can be read only once: save it as a file", stream.display());
            return Err(Failure::Usage(message));
        }
        let (draft, program) = self.draft(&files, Goal::Question(&question, text))?;
        program.checked.question(text).map_err(|mistake| refusal(text, &mistake))?;
        Ok(Asked { draft, question, program, files, reading: whole_tables(&self.reading.options) })
    }

    fn draft(&self, files: &[PathBuf], goal: Goal) -> Result<(Draft, Program)> {
        let ReadingFlags { options: reading, parameters } = self.reading;
        // This reading's warnings would be about columns that have no type yet.
        let read = files::reader_without_program(self.tables, files);
        let readings = files::read_all(files, &whole_tables(reading), (None, self.limits), read)?;
        let LeakFlags { keep, hide } = self.leaks;
        let draft = {
            let _spinner = progress::spinner("Drafting");
            draft(readings, &Options { goal, reading, parameters, keep, hide, terms: TERMS })?
        };
        let checked = klog_lang::check(&draft.program, self.limits);
        let program = local::report_program(Path::new("the draft"), &draft.program, checked)?;
        Ok((draft, program))
    }
}

/// Draws a mistake under the question's text.
fn refusal(text: &str, mistake: &Diagnostic) -> Failure {
    styled_note(&format!("{}\n", mistake.render(text, "question", colour()).trim_end()));
    let details = [("diagnostics".into(), json!([klog_engine::diagnostic_out(mistake, text)]))];
    Failure::Error(proto::Error {
        code: mistake.code.into(),
        message: format!("the question has a mistake: {}", mistake.message),
        details: details.into_iter().collect(),
    })
}

/// Where a program and its task go.
pub struct Destination {
    pub program: PathBuf,
    pub task: PathBuf,
}

impl Destination {
    /// In a folder, or at a `.klog` file. A draft that may have been edited is not overwritten.
    pub fn new(path: &Path, flag: &str, force: bool) -> Result<Destination> {
        let is_file = path.extension().is_some_and(|extension| extension == "klog");
        let program = if is_file { path.into() } else { path.join("domain.klog") };
        let task = program.with_file_name("task.json");
        if let Some(path) = [&program, &task].into_iter().find(|path| path.exists() && !force) {
            let message = format!(
                "{} exists: overwrite it with --force, or choose another {flag}",
                path.display()
            );
            return Err(Failure::new("file_exists", message));
        }
        Ok(Destination { program, task })
    }

    pub fn write(&self, program: &str, task: Option<&Task>) -> Result {
        write(&self.program, program)?;
        task.map_or(Ok(()), |task| write(&self.task, &task_text(task)))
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
