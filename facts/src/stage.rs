//! Makes the facts that follow from a batch, or says why it is refused. The facts that it starts
//! from are never touched, so neither a refusal nor a panic can leave half a batch behind.

use std::collections::BTreeSet;
use std::ops::AddAssign;

use klog_lang::{Batch, CheckedProgram, Op, Origin, Predicate, Row, Usage, Value};
use rayon::prelude::*;

use crate::part::{Applied, Fault, Part};
use crate::{Edit, Facts, admit};

/// Smaller batches are not worth waking other threads for.
const PARALLEL_FROM: usize = 10_000;
const MOST_WARNINGS: usize = 20;

/// What a batch does to the facts.
#[derive(Clone, Debug, Default)]
pub struct Staged {
    pub counts: Counts,
    pub warnings: Vec<String>,
    /// One for each predicate that changed.
    pub edits: Vec<Edit>,
    /// The interpretations whose flag changed. One that loses its last fact is labelled again.
    pub labelled: Vec<(Value, bool)>,
    /// The interpretations that the edits touch, each as a row, in order.
    pub touched: Vec<Row>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub inserted: u64,
    pub retracted: u64,
    /// Endings, and facts that were there and got another `until`.
    pub ended: u64,
    /// Insertions of what was there, and retractions of what was not.
    pub unchanged: u64,
}

/// A fact of the batch does not fit the program, or the facts that are there.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Refused {
    pub code: &'static str,
    pub message: String,
    pub origin: Origin,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, more: Counts) {
        self.inserted += more.inserted;
        self.retracted += more.retracted;
        self.ended += more.ended;
        self.unchanged += more.unchanged;
    }
}

impl Staged {
    pub fn changes_anything(&self) -> bool {
        !self.edits.is_empty() || !self.labelled.is_empty()
    }
}

/// The table of events that has this predicate's columns and a serial, unless rules read both.
fn with_serial(predicate: &Predicate, program: &CheckedProgram) -> Option<Predicate> {
    let signature = program.schema().declared(&predicate.name).filter(|s| s.serial().is_some())?;
    let is_free = matches!(program.usage(predicate), Usage::Unread | Usage::Shadowed);
    (is_free && signature.columns.len() == predicate.arity + 1).then(|| signature.predicate())
}

impl Facts {
    /// The facts after a batch, and what it did. These facts must be `under` the program's schema.
    pub fn stage(
        &self,
        batch: &Batch,
        program: &CheckedProgram,
    ) -> Result<(Facts, Staged), Refused> {
        let refused = |(at, (code, message)): Fault| Refused {
            code,
            message,
            origin: batch.origin(at as usize),
        };
        let parts = self.parts(batch, program);
        let applied: Vec<Result<Applied, Fault>> = match batch.changes.len() < PARALLEL_FROM {
            true => parts.iter().map(Part::apply).collect(),
            false => parts.par_iter().with_max_len(1).map(Part::apply).collect(),
        };
        if let Some(first) = applied.iter().filter_map(|part| part.as_ref().err()).min() {
            return Err(refused(first.clone()));
        }

        let inserts =
            |part: &&Part| part.changes.iter().any(|&at| part.change(at).op != Op::Retract);
        let new = parts.iter().filter(|part| part.before.entries.is_empty()).filter(inserts);
        let warnings = new.filter_map(|part| admit::warning(&part.predicate, program));
        let mut staged =
            Staged { warnings: warnings.take(MOST_WARNINGS).collect(), ..Staged::default() };
        let mut changed = Vec::new();
        for Applied { edited, counts, warnings } in applied.into_iter().flatten() {
            staged.counts += counts;
            staged.warnings.extend(warnings);
            if !edited.edit.is_empty() {
                staged.edits.push(edited.edit.clone());
                changed.push(edited);
            }
        }
        let (mut facts, touched) = self.with(changed);
        facts.mixed_slices(batch, &touched).map(refused).map_or(Ok(()), Err)?;
        staged.labelled = facts.relabel(batch, &touched);
        Ok((facts, Staged { touched, ..staged }))
    }

    fn parts<'a>(&'a self, batch: &'a Batch, program: &'a CheckedProgram) -> Vec<Part<'a>> {
        let part = |predicate: &Predicate| Part {
            batch,
            program,
            facts: self,
            predicate: predicate.clone(),
            signature: program.schema().declaration_of(predicate),
            changes: Vec::new(),
            before: self.relation(predicate),
        };
        let mut parts: Vec<Part> = batch.predicates().iter().map(part).collect();
        // Events that leave out their serial join the part of those that have it.
        let home = |(own, predicate): (usize, &Predicate)| {
            let Some(whole) = with_serial(predicate, program) else { return own };
            parts.iter().position(|part| part.predicate == whole).unwrap_or_else(|| {
                parts.push(part(&whole));
                parts.len() - 1
            })
        };
        let homes: Vec<usize> = batch.predicates().iter().enumerate().map(home).collect();
        for (change, index) in batch.changes.iter().zip(0..) {
            let own = change.predicate as usize;
            // What was stored before its table had a serial can still be retracted.
            let is_older = change.op == Op::Retract && !parts[own].before.entries.is_empty();
            parts[if is_older { own } else { homes[own] }].changes.push(index);
        }
        parts
    }

    /// The change that gives an interpretation both integers and dates as slices.
    fn mixed_slices(&self, batch: &Batch, touched: &[Row]) -> Option<Fault> {
        let (row, integer, moment) = touched.iter().find_map(|row| {
            let [integer, moment] = self.census.kinds(row);
            Some((row, integer?, moment?))
        })?;
        let place = |is_integer: bool| {
            batch.changes.iter().position(|change| {
                let mut slices = change.slice.into_iter().chain(change.until);
                slices.any(|s| s.as_integer().is_some() == is_integer)
                    && change.row.starts_with(row)
            })
        };
        let message = format!(
            "`{}` would have both the slice {integer} and the slice {moment}: the slices of one \
             interpretation are all integers, or all dates and times. If the integers are Unix \
             times or days like 20240131, say so with `epoch`",
            row.values().next()?
        );
        Some((place(true).max(place(false)).unwrap_or(0) as u32, ("mixed_slices", message)))
    }

    fn relabel(&mut self, batch: &Batch, touched: &[Row]) -> Vec<(Value, bool)> {
        let before = self.unlabelled.clone();
        let emptied = touched.iter().filter(|row| !before.is_empty() && !self.has(row));
        let emptied: Vec<(Value, bool)> =
            emptied.flat_map(Row::values).map(|name| (name, true)).collect();
        let mut names = BTreeSet::new();
        for (name, labelled) in batch.labelled.iter().chain(&emptied) {
            match *labelled || !self.has(&Row::new([name])) {
                true => self.unlabelled.remove(name),
                false => self.unlabelled.insert(name.clone()),
            };
            names.insert(name);
        }
        let changed =
            names.into_iter().filter(|name| before.contains(*name) == self.is_labelled(name));
        changed.map(|name| (name.clone(), before.contains(name))).collect()
    }
}
