//! Checking a program, and changing a running domain's.

use std::sync::Arc;

use klog_lang::{CheckedProgram, Limits, Origin, Signature};
use klog_proto::{Diagnostic, ProgramAnswer, Severity};

use super::DomainState;
use super::catalog::Catalog;
use super::committer::Committer;
use crate::error::{Error, Result};
use crate::wire::diagnostic_out;

/// A program with its warnings, or an error that holds every mistake.
pub fn check_program(
    source: &str,
    limits: &Limits,
) -> Result<(Arc<CheckedProgram>, Vec<Diagnostic>)> {
    let checked = klog_lang::check(source, limits);
    let diagnostics =
        checked.diagnostics.iter().map(|found| diagnostic_out(found, source)).collect();
    match checked.program {
        Some(program) => Ok((program, diagnostics)),
        None => Err(refusal(diagnostics)),
    }
}

fn refusal(diagnostics: Vec<Diagnostic>) -> Error {
    let errors: Vec<_> = diagnostics.iter().filter(|d| d.severity == Severity::Error).collect();
    let mut message = errors.first().map_or("the program is not valid".into(), |d| sentence(d));
    if errors.len() > 1 {
        message += &format!(" (and {} more in `diagnostics`)", errors.len() - 1);
    }
    let (line, column) = errors.first().map(|first| (first.line, first.column)).unzip();
    let error =
        Error::invalid("invalid_program", message).at(Origin { source: None, line, column });
    error.with("diagnostics", diagnostics)
}

fn sentence(diagnostic: &Diagnostic) -> String {
    match &diagnostic.help {
        Some(help) => format!("{}; {help}", diagnostic.message),
        None => diagnostic.message.clone(),
    }
}

impl Committer {
    /// Gives the state that has the program.
    pub fn put_program(&mut self, program: Arc<CheckedProgram>) -> Result<Arc<DomainState>> {
        if program.source() != self.catalog.program.source() {
            let catalog =
                Catalog { tasks: self.catalog.tasks.clone(), ..Catalog::new(program.clone()) };
            self.switch(catalog, |store| store.put_program(program.source()))?;
        }
        Ok(self.state())
    }
}

impl DomainState {
    /// What is to be said of the program, which earned these diagnostics by itself.
    pub fn program_answer(&self, domain: &str, mut diagnostics: Vec<Diagnostic>) -> ProgramAnswer {
        diagnostics.extend(self.diagnose_facts());
        let in_a_line =
            |d: &Diagnostic| format!("line {}, column {}: {}", d.line, d.column, sentence(d));
        let mut warnings: Vec<String> = diagnostics.iter().map(in_a_line).collect();
        // The program is stored by now, so a failure here must not read as its refusal.
        warnings.extend(self.misfits().unwrap_or_default());
        warnings.extend(self.task_infos().into_iter().flat_map(|task| task.warnings));
        ProgramAnswer {
            domain: domain.into(),
            commit: self.commit,
            created: false,
            diagnostics,
            warnings,
        }
    }

    /// The warnings that the program earns on the stored facts. Until there are any, each
    /// signature is expected to get some.
    pub fn diagnose_facts(&self) -> Vec<Diagnostic> {
        let program = &self.catalog.program;
        let mut stored: Vec<_> = self.snapshot.facts().counts().map(|(p, _)| p.clone()).collect();
        if stored.is_empty() {
            stored.extend(program.schema().declarations().map(Signature::predicate));
        }
        program.check_facts(&stored).iter().map(|d| diagnostic_out(d, program.source())).collect()
    }
}
