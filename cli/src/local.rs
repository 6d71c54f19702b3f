//! The engine embedded in a command, for work that needs no server.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use klog_engine::Domain;
use klog_formats::ReadOptions;
use klog_lang::{Checked, CheckedProgram, Limits, Severity};
use klog_proto::{self as proto, Task};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::flags::EngineFlags;
use crate::output::{colour, counted, styled_note, warn};
use crate::{files, progress};

/// The name of an embedded domain's one task.
pub const TASK: &str = "task";

pub struct Program {
    pub checked: Arc<CheckedProgram>,
    pub warnings: Vec<proto::Diagnostic>,
}

/// Reads and checks a program, and draws its diagnostics.
pub fn read_program(path: &Path, limits: &Limits) -> Result<Program> {
    let source = files::read_text(path)?;
    report_program(path, &source, klog_lang::check(&source, limits))
}

/// Draws the diagnostics of a program, and fails if any is an error.
pub fn report_program(path: &Path, source: &str, checked: Checked) -> Result<Program> {
    let name = path.display().to_string();
    for diagnostic in &checked.diagnostics {
        styled_note(&format!("{}\n", diagnostic.render(source, &name, colour()).trim_end()));
    }
    let diagnostics: Vec<proto::Diagnostic> = checked
        .diagnostics
        .iter()
        .map(|found| klog_engine::diagnostic_out(found, source))
        .collect();
    if let Some(checked) = checked.program {
        return Ok(Program { checked, warnings: diagnostics });
    }
    let errors = || checked.diagnostics.iter().filter(|found| found.severity == Severity::Error);
    let first = errors().next().map(|error| error.span.position(source));
    let details = [
        ("file", json!(name)),
        ("line", json!(first.map(|first| first.line))),
        ("column", json!(first.map(|first| first.column))),
        ("diagnostics", json!(diagnostics)),
    ];
    Err(Failure::Error(proto::Error {
        code: "invalid_program".into(),
        message: format!("{name} has {}", counted(errors().count() as u64, "error")),
        details: details.into_iter().map(|(key, value)| (key.into(), value)).collect(),
    }))
}

/// A domain that holds the facts, and the task under the name `TASK`. The process ends soon after
/// its use, and freeing it row by row would only delay that.
pub fn load(
    program: &Program,
    facts: &[PathBuf],
    task: Option<&Task>,
    reading: &ReadOptions,
    engine: &EngineFlags,
) -> Result<ManuallyDrop<Domain>> {
    let limits = engine.limits();
    let domain = Domain::embedded(program.checked.clone(), engine.workers(), limits)?;
    // A mistake in the task shows before the facts are read, and the features take one pass.
    if let Some(task) = task {
        domain.put_task(TASK, task)?;
    }
    let (batch, _) = files::read_facts(&files::expand(facts)?, reading, &program.checked, &limits)?;
    let message = format!("Loading {}", counted(batch.changes.len() as u64, "fact"));
    let written = {
        let _spinner = progress::spinner(&message);
        domain.facts().write(batch)?
    };
    warn(&written.warnings);
    Ok(ManuallyDrop::new(domain))
}
