//! Checking a program, and changing a running domain's.

use std::sync::Arc;

use klog_facts::{ColumnMap, Migration};
use klog_lang::{CheckedProgram, Limits, Origin, Signature};
use klog_proto::{Diagnostic, ProgramAnswer, Severity};

use super::DomainState;
use super::committer::Committer;
use super::facts::hazards;
use crate::error::{Error, Result};
use crate::store::Consequences;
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

pub fn in_a_line(diagnostic: &Diagnostic) -> String {
    format!("line {}, column {}: {}", diagnostic.line, diagnostic.column, sentence(diagnostic))
}

impl Committer {
    /// Gives the state that has the program, and what there is to say of carrying the facts over.
    pub fn put_program(
        &mut self,
        program: Arc<CheckedProgram>,
    ) -> Result<(Arc<DomainState>, Vec<String>)> {
        let (old, state) = (self.catalog.clone(), self.state());
        if program.source() == old.program.source() {
            return Ok((state, Vec::new()));
        }
        let migration = state.snapshot.facts().migrate([&old.program, &program], &old.added);
        let Migration { facts, staged, added } =
            migration.map_err(|cause| Error::conflict("unfit_facts", cause))?;
        let catalog = old.under(program.clone(), added.clone());
        let tasks = catalog.tasks.values().zip(old.tasks.values());
        let models = tasks.flat_map(|(task, old)| {
            let pairs = task.models.values().zip(old.models.values());
            let changed = pairs.filter(|(model, old)| !Arc::ptr_eq(model, old));
            changed.map(|(model, _)| (task.name.clone(), model.version, model.record.clone()))
        });
        let consequences = Consequences { edits: &staged.edits, added, models: models.collect() };
        drop(state);
        self.switch_on(catalog, &facts, |store| {
            store.put_program(program.source(), &consequences)
        })?;
        let is_same = |map: &ColumnMap| {
            map.is_in_place()
                && map.old.columns.iter().zip(&map.new.columns).all(|(a, b)| a.name == b.name)
        };
        if !ColumnMap::all(old.program.schema(), &program).iter().all(is_same) {
            self.columns_changed = self.store.commit();
        }
        self.compact();
        Ok((self.state(), staged.warnings))
    }
}

impl DomainState {
    /// What is to be said of the program, which earned these diagnostics by itself.
    pub fn program_answer(
        &self,
        domain: &str,
        mut diagnostics: Vec<Diagnostic>,
        migrated: Vec<String>,
    ) -> ProgramAnswer {
        diagnostics.extend(self.diagnose_facts());
        let mut warnings: Vec<String> = diagnostics.iter().map(in_a_line).chain(migrated).collect();
        // The program is stored by now, so a failure here must not read as its refusal.
        warnings.extend(self.misfits().unwrap_or_default());
        warnings.extend(hazards::time_warnings(self.snapshot.facts(), &self.catalog.program));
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
        let joins = hazards::missing_joins(self.snapshot.facts(), program);
        program
            .check_facts(&stored)
            .iter()
            .chain(&joins)
            .map(|d| diagnostic_out(d, program.source()))
            .collect()
    }
}
