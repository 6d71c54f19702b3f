//! From the user's tables to a drafted program and task, and to their files.

use std::fs;
use std::path::{Path, PathBuf};

use klog_draft::{Draft, Options, Terms, draft, draft_for_question};
use klog_formats::ReadOptions;
use klog_lang::{Diagnostic, Limits, Question};
use klog_proto::{self as proto, Task};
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

pub fn for_target(tables: &[PathBuf], target: Option<&str>, flags: &ReadingFlags) -> Result<Draft> {
    let read = files::reader_without_program(tables, &[]);
    let readings = files::read_each(&files::expand(tables)?, &flags.options, read)?;
    let _spinner = progress::spinner("Drafting");
    Ok(draft(readings, &Options { target, parameters: &flags.parameters, terms: TERMS })?)
}

pub fn for_question(
    tables: &[PathBuf],
    text: &str,
    flags: &ReadingFlags,
    limits: &Limits,
) -> Result<Asked> {
    let question = Question::parse(text).map_err(|mistake| refusal(text, &mistake))?;
    let files = files::expand(tables)?;
    let is_stream =
        |path: &&PathBuf| files::name(path).is_none() || path.exists() && !path.is_file();
    if let Some(stream) = files.iter().find(is_stream) {
        let message = format!("{} can be read only once: save it as a file", stream.display());
        return Err(Failure::Usage(message));
    }
    let reading = ReadOptions {
        slice_column: None,
        until_column: None,
        interpretation_column: None,
        slice_by: None,
        epoch: None,
        ..flags.options.clone()
    };
    // This reading's warnings would be about columns that have no type yet.
    let readings =
        files::read_all(&files, &reading, files::reader_without_program(tables, &files))?;
    let draft = {
        let _spinner = progress::spinner("Drafting");
        let options = Options { target: None, parameters: &flags.parameters, terms: TERMS };
        draft_for_question(readings, (&question, text), &flags.options, &options)?
    };
    let checked = klog_lang::check(&draft.program, limits);
    let program = local::report_program(Path::new("the draft"), &draft.program, checked)?;
    program.checked.question(text).map_err(|mistake| refusal(text, &mistake))?;
    Ok(Asked { draft, question, program, files, reading })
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
