//! Applies a batch to the facts, whole or not at all.

use std::collections::BTreeSet;
use std::sync::Arc;

use klog_lang::{Batch, CheckedProgram, Op, Predicate, Row, Signature, Value};
use rayon::prelude::*;

use super::admit::{self, Refusal, describe};
use super::{Edit, Entry, Facts, Relation, Tally};
use crate::Error;

/// Smaller batches are not worth waking other threads for.
const PARALLEL_FROM: usize = 10_000;
const MOST_WARNINGS: usize = 20;

/// What a batch did to the facts.
#[derive(Clone, Debug, Default)]
pub struct Staged {
    pub inserted: u64,
    pub retracted: u64,
    /// Insertions of what was there, and retractions of what was not.
    pub unchanged: u64,
    pub warnings: Vec<String>,
    /// One for each predicate that changed.
    pub edits: Arc<[Edit]>,
    /// The interpretations whose flag changed. One that loses its last fact is labelled again.
    pub labelled: Vec<(Value, bool)>,
    /// The interpretations that the edits touch, each as a row.
    pub(crate) touched: Vec<Row>,
}

/// One predicate's part of a batch. Predicates do not interact, so parts run side by side.
struct Part<'a> {
    batch: &'a Batch,
    /// Indices into the batch's changes.
    changes: Vec<u32>,
    signature: Option<&'a Signature>,
    relation: Relation,
    edit: Edit,
    tally: Tally,
    /// Inserted, retracted and unchanged.
    counts: [u64; 3],
    /// The first change that was refused. What was applied before it is in `edit`.
    refused: Option<(u32, Refusal)>,
}

impl Facts {
    pub(crate) fn stage(
        &mut self,
        batch: &Batch,
        program: &CheckedProgram,
    ) -> Result<Staged, Error> {
        let mut changes = vec![Vec::new(); batch.predicates().len()];
        for (index, change) in batch.changes.iter().enumerate() {
            changes[change.predicate as usize].push(index as u32);
        }
        let mut staged = Staged::default();
        let mut parts: Vec<Part> = Vec::new();
        for (predicate, changes) in batch.predicates().iter().zip(changes) {
            if self.relation(predicate).is_none() && staged.warnings.len() < MOST_WARNINGS {
                let inserts =
                    changes.iter().any(|&at| batch.changes[at as usize].op != Op::Retract);
                staged.warnings.extend(admit::warning(predicate, program).filter(|_| inserts));
            }
            parts.push(Part::new(batch, changes, predicate, self.take(predicate), program));
        }
        if batch.changes.len() < PARALLEL_FROM {
            parts.iter_mut().for_each(Part::run);
        } else {
            parts.par_iter_mut().with_max_len(1).for_each(Part::run);
        }

        let (mut edits, mut touched, mut refusals) = (Vec::new(), BTreeSet::new(), Vec::new());
        for part in parts {
            staged.warnings.extend(part.superseded());
            let Part { relation, edit, tally, counts, refused, .. } = part;
            staged.inserted += counts[0];
            staged.retracted += counts[1];
            staged.unchanged += counts[2];
            refusals.extend(refused);
            touched.extend(tally.keys().map(|(interpretation, _)| interpretation.clone()));
            self.put_back(&edit.predicate, relation, tally);
            if !edit.added.is_empty() || !edit.removed.is_empty() {
                edits.push(edit);
            }
        }
        let refused = refusals.into_iter().min();
        if let Some((index, (code, message))) =
            refused.or_else(|| self.mixed_slices(batch, &touched))
        {
            edits.iter().for_each(|edit| self.restore(edit.inverse()));
            return Err(Error::Fact { code, message, origin: batch.origin(index as usize) });
        }
        staged.labelled = self.relabel(batch, &touched);
        Ok(Staged { edits: edits.into(), touched: touched.into_iter().collect(), ..staged })
    }

    /// The change that gives an interpretation both integers and dates as slices.
    fn mixed_slices(&self, batch: &Batch, touched: &BTreeSet<Row>) -> Option<(u32, Refusal)> {
        let (row, first, last) = touched.iter().find_map(|row| {
            let mut slices = self.interpretations.get(row)?.keys().filter_map(|(slice, _)| *slice);
            let (first, last) = (slices.next()?, slices.next_back()?);
            (first.as_integer().is_some() && last.as_integer().is_none())
                .then_some((row, first, last))
        })?;
        let place = |integer: bool| {
            batch.changes.iter().position(|change| {
                let kind = change.slice.map(|slice| slice.as_integer().is_some());
                kind == Some(integer) && change.row.starts_with(row)
            })
        };
        let message = format!(
            "`{}` would have both the slice {first} and the slice {last}: the slices of one \
             interpretation are all integers, or all dates and times",
            row.values().next()?
        );
        Some((place(true).max(place(false)).unwrap_or(0) as u32, ("mixed_slices", message)))
    }

    fn relabel(&mut self, batch: &Batch, touched: &BTreeSet<Row>) -> Vec<(Value, bool)> {
        let before = self.unlabelled.clone();
        for (name, labelled) in &batch.labelled {
            let exists = self.interpretations.contains_key(&Row::new([name]));
            self.restore_labelled(name, *labelled || !exists);
        }
        let emptied = touched.iter().filter(|row| !self.interpretations.contains_key(row));
        let emptied: Vec<Value> = emptied.flat_map(Row::values).collect();
        emptied.iter().for_each(|name| self.restore_labelled(name, true));
        let names: BTreeSet<&Value> =
            batch.labelled.iter().map(|(name, _)| name).chain(&emptied).collect();
        let changed = names
            .into_iter()
            .filter(|name| before.contains(name) != self.unlabelled.contains(name));
        changed.map(|name| (name.clone(), before.contains(name))).collect()
    }
}

impl<'a> Part<'a> {
    fn new(
        batch: &'a Batch,
        changes: Vec<u32>,
        predicate: &Predicate,
        relation: Relation,
        program: &'a CheckedProgram,
    ) -> Part<'a> {
        // What an earlier program let in can always be retracted.
        let allowed =
            |at: &u32| batch.changes[*at as usize].op == Op::Retract && relation.len() > 0;
        let refused =
            changes.iter().copied().find(|at| !allowed(at)).zip(admit::refusal(predicate, program));
        Part {
            batch,
            signature: program.signature_of(predicate).map(|at| &program.schema().signatures[at]),
            changes,
            relation,
            edit: Edit { predicate: predicate.clone(), added: Vec::new(), removed: Vec::new() },
            tally: Tally::default(),
            counts: [0; 3],
            refused,
        }
    }

    fn run(&mut self) {
        if self.refused.is_none() {
            let only_inserts = self
                .changes
                .iter()
                .map(|&at| &self.batch.changes[at as usize])
                .all(|change| change.op == Op::Insert && change.until.is_none());
            let applied = if only_inserts { self.insert_all() } else { self.apply_in_order() };
            self.refused = applied.and_then(|()| self.check_keys()).err();
            self.tally = self.edit.tally();
        }
    }

    /// The change's entry as it would be stored.
    fn entry(&self, at: u32) -> Result<Entry, (u32, Refusal)> {
        let change = &self.batch.changes[at as usize];
        let Some(signature) = self.signature else { return Ok((change.row.clone(), change.slice)) };
        if let Err(fault) = admit::fits(&change.row, signature) {
            let fact = describe(&self.edit.predicate, &change.row, change.slice);
            return Err((at, ("bad_value", format!("{fault}: {fact}"))));
        }
        Ok((admit::normalized(&change.row, signature), change.slice))
    }

    fn insert_all(&mut self) -> Result<(), (u32, Refusal)> {
        let mut entries = Vec::with_capacity(self.changes.len());
        for &at in &self.changes {
            entries.push(self.entry(at)?);
        }
        self.edit.added = self.relation.insert_all(entries);
        let inserted = self.edit.added.len();
        self.counts = [inserted as u64, 0, (self.changes.len() - inserted) as u64];
        Ok(())
    }

    fn apply_in_order(&mut self) -> Result<(), (u32, Refusal)> {
        let mut journal: Vec<(Entry, i64)> = Vec::new();
        let applied = (0..self.changes.len()).try_for_each(|index| {
            let (new, old) = self.effect(self.changes[index])?;
            let before = journal.len();
            journal.extend(
                old.into_iter().filter(|old| self.relation.remove(old)).map(|old| (old, -1)),
            );
            self.counts[1] += (journal.len() - before) as u64;
            if let Some(new) = new.filter(|new| self.relation.insert(new)) {
                journal.push((new, 1));
                self.counts[0] += 1;
            }
            self.counts[2] += u64::from(journal.len() == before);
            Ok(())
        });
        differential_dataflow::consolidation::consolidate(&mut journal);
        for (entry, diff) in journal {
            if diff > 0 { &mut self.edit.added } else { &mut self.edit.removed }.push(entry);
        }
        applied
    }

    /// The entry that a change adds, and those that it removes.
    fn effect(&self, at: u32) -> Result<(Option<Entry>, Vec<Entry>), (u32, Refusal)> {
        let change = &self.batch.changes[at as usize];
        let refusal = || (at, ("unsupported", "facts cannot end yet".into()));
        match change.op {
            Op::End => Err(refusal()),
            _ if change.until.is_some() => Err(refusal()),
            Op::Insert => Ok((Some(self.entry(at)?), Vec::new())),
            Op::Retract => {
                let normalized = self.signature.map(|s| admit::normalized(&change.row, s));
                let forms =
                    normalized.iter().filter(|row| **row != change.row).chain([&change.row]);
                let mut old: Vec<Entry> = forms.flat_map(|row| self.relation.copies(row)).collect();
                old.retain(|(_, slice)| change.slice.is_none() || *slice == change.slice);
                Ok((None, old))
            }
            Op::Upsert => {
                let new = self.entry(at)?;
                let spellings = self.signature.iter().flat_map(|s| admit::spellings(&new.0, s));
                let mut old: Vec<Entry> =
                    spellings.flat_map(|row| self.relation.namesakes(&row)).collect();
                self.check_upsert(&new, &old).map_err(|message| (at, ("bad_upsert", message)))?;
                old.retain(|old| old.1 == new.1 && old.0 != new.0);
                Ok((Some(new), old))
            }
        }
    }

    fn check_upsert(&self, new: &Entry, namesakes: &[Entry]) -> Result<(), String> {
        let predicate = &self.edit.predicate;
        if self.signature.is_none() {
            return Err(format!(
                "`{predicate}` has no signature, so an upsert cannot tell its identifiers from its \
                 properties: declare one, or retract the old fact and insert the new"
            ));
        }
        match namesakes.iter().find(|old| new.1.is_none() && old.1.is_some()) {
            None => Ok(()),
            Some((row, slice)) => Err(format!(
                "the upsert of {} names no slice, but would replace {}: name the slice in which \
                 the change takes place",
                describe(predicate, &new.0, None),
                describe(predicate, row, *slice)
            )),
        }
    }

    /// Warns of a new atom with no slice that was probably meant to replace a dated one.
    fn superseded(&self) -> Option<String> {
        let Edit { predicate, added, .. } = &self.edit;
        let has_older = self.relation.shape.versioned && added.len() < self.relation.len();
        let mut undated = added.iter().filter(|new| has_older && new.1.is_none());
        let (new, (old, slice)) = undated.find_map(|(new, _)| {
            let is_rival = |old: &Entry| old.0 != *new && added.binary_search(old).is_err();
            Some((new, self.relation.namesakes(new).into_iter().find(is_rival)?))
        })?;
        Some(format!(
            "{} names no slice, so it holds only until {}: name the slice in which the change \
             takes place",
            describe(predicate, new, None),
            describe(predicate, &old, slice)
        ))
    }

    /// An entity has one atom a slice.
    fn check_keys(&self) -> Result<(), (u32, Refusal)> {
        let rival = |new: &Entry| {
            self.relation.namesakes(&new.0).into_iter().find(|old| old.1 == new.1 && old.0 != new.0)
        };
        let mut added = self.edit.added.iter().filter(|_| self.relation.shape.versioned);
        let Some(pair) = added.find_map(|new| Some([rival(new)?, new.clone()])) else {
            return Ok(());
        };
        let later = self
            .changes
            .iter()
            .rfind(|&&at| self.entry(at).is_ok_and(|entry| pair.contains(&entry)));
        let [one, other] = pair.map(|(row, slice)| describe(&self.edit.predicate, &row, slice));
        let message = format!(
            "{one} and {other} are two atoms for one entity: send the new one as an upsert, or in \
             a later slice"
        );
        Err((later.copied().unwrap_or_default(), ("key_conflict", message)))
    }
}
