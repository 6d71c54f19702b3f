//! One predicate's part of a batch. Predicates do not interact, so parts are staged side by side.

use klog_lang::{Batch, Change, CheckedProgram, Op, Predicate, Row, Signature};

use crate::admit::{self, Refusal, describe};
use crate::entry::Key;
use crate::facts::Edited;
use crate::overlay::Overlay;
use crate::relation::read_within;
use crate::{Counts, Edit, Entry, Multiset, Relation, Unsorted};

/// A refusal, with the index of the change that earned it.
pub(crate) type Fault = (u32, Refusal);

pub(crate) struct Part<'a> {
    pub batch: &'a Batch,
    pub program: &'a CheckedProgram,
    pub predicate: &'a Predicate,
    pub signature: Option<&'a Signature>,
    /// Indices into the batch's changes.
    pub changes: Vec<u32>,
    pub before: Relation,
}

pub(crate) struct Applied {
    pub edited: Edited,
    pub counts: Counts,
    pub warnings: Vec<String>,
}

impl Part<'_> {
    pub fn apply(&self) -> Result<Applied, Fault> {
        // What an earlier program let in can always be retracted.
        let allowed =
            |at: &u32| self.change(*at).op == Op::Retract && !self.before.entries.is_empty();
        let first = self.changes.iter().copied().find(|at| !allowed(at));
        first.zip(admit::refusal(self.predicate, self.program)).map_or(Ok(()), Err)?;

        let mut warnings = Vec::new();
        let (changes, counts) = match self.insert_all()? {
            Some(inserted) => inserted,
            None => self.apply_in_order(&mut warnings)?,
        };
        let (predicate, shape) = (self.predicate.clone(), self.before.shape.clone());
        let edited = Edited::new(&self.before, Edit { predicate, shape, changes });
        if self.before.shape.versioned {
            warnings.extend(self.check_versions(&edited)?);
        }
        Ok(Applied { edited, counts, warnings })
    }

    pub fn change(&self, at: u32) -> &Change {
        &self.batch.changes[at as usize]
    }

    /// The change's entry as it would be stored, filed.
    #[inline]
    fn entry(&self, at: u32) -> Result<Entry, Fault> {
        let Change { row, slice, until, .. } = self.change(at);
        let row = match self.signature {
            None => row.clone(),
            Some(signature) => admit::admitted(row, signature).map_err(|fault| {
                (at, ("bad_value", format!("{fault}: {}", describe(self.predicate, row, *slice))))
            })?,
        };
        Ok(Entry { row: self.before.shape.file(row), slice: *slice, until: *until })
    }

    fn describe(&self, entry: &Entry) -> String {
        describe(self.predicate, &self.before.shape.unfile(entry.row.as_bytes()), entry.slice)
    }

    /// Plain insertions do not depend on their order, so they are sorted and merged in one pass.
    /// Nothing if there is any other change.
    fn insert_all(&self) -> Result<Option<(Multiset, Counts)>, Fault> {
        let (mut keys, mut bytes) = (Unsorted::default(), Vec::new());
        let is_plain =
            |&at: &u32| self.change(at).op == Op::Insert && self.change(at).until.is_none();
        // The changes lie far apart, and looking at several first lets the processor fetch them all.
        for some in self.changes.chunks(32) {
            if !some.iter().all(is_plain) {
                return Ok(None);
            }
            for &at in some {
                let Change { row, slice, .. } = self.change(at);
                if self.before.shape.order.is_empty()
                    && self.signature.is_none_or(|s| admit::is_plain(row, s))
                {
                    keys.push(
                        Key { row: row.as_bytes(), slice: *slice, until: None }.write(&mut bytes),
                        1,
                    );
                } else {
                    keys.push(self.entry(at)?.key().write(&mut bytes), 1);
                }
            }
        }
        let mut old = self.before.entries.from(&[]);
        let mut is_there = |key: &[u8]| {
            old.seek(key);
            // A copy with an `until` has a longer key. An ending may come before it.
            while let Some((found, _)) = old.get().filter(|(found, _)| found.starts_with(key)) {
                if !Key::read(found).is_ending() {
                    return Key::read(found).slice == Key::read(key).slice;
                }
                if Key::read(found).slice != Key::read(key).slice {
                    break;
                }
                old.step();
            }
            false
        };
        let new = Multiset::from_sorted(|push| {
            keys.for_each_sum(|key, _| push(key, i64::from(!is_there(key))));
        });
        let (inserted, unchanged) = (new.len(), self.changes.len() as u64 - new.len());
        Ok(Some((new, Counts { inserted, unchanged, ..Counts::default() })))
    }

    fn apply_in_order(&self, warnings: &mut Vec<String>) -> Result<(Multiset, Counts), Fault> {
        let (mut overlay, mut idle) = (Overlay::new(&self.before), Vec::new());
        for &at in &self.changes {
            let change = self.change(at);
            admit::check_times(self.predicate, change).map_err(|refusal| (at, refusal))?;
            match (change.op, change.slice) {
                (Op::Retract, _) => overlay.retract(&self.forms(&change.row), change.slice),
                (Op::End, Some(slice)) => {
                    let mut forms = self.forms(&change.row).into_iter();
                    let stored = forms.find(|row| !overlay.copies(row).is_empty());
                    let row = stored.map_or_else(|| self.entry(at).map(|entry| entry.row), Ok)?;
                    idle.extend((!overlay.end(&row, slice, true)).then_some(at));
                }
                (_, Some(slice)) if change.until == Some(slice) => {
                    overlay.end(&self.entry(at)?.row, slice, change.op == Op::Upsert);
                }
                (Op::Upsert, _) => {
                    let new = self.entry(at)?;
                    let rivals =
                        self.rivals(&overlay, &new).map_err(|why| (at, ("bad_upsert", why)))?;
                    overlay.replace(rivals, new);
                }
                _ => overlay.insert(self.entry(at)?),
            }
        }
        warnings.extend(idle.first().map(|&at| {
            let Change { row, slice, .. } = self.change(at);
            let more = if idle.len() > 1 { format!(", like {} more", idle.len() - 1) } else { String::new() };
            format!(
                "{} is not there to be ended{more}: the ending is kept, in case the fact arrives late",
                describe(self.predicate, row, *slice)
            )
        }));
        Ok((overlay.changes(), overlay.counts))
    }

    /// The row as it would be stored now, and as it was if it came before its signature. Filed.
    fn forms(&self, row: &Row) -> Vec<Row> {
        let normalized = self.signature.map(|signature| admit::normalized(row, signature));
        let forms = normalized.into_iter().filter(|normal| normal != row).chain([row.clone()]);
        forms.map(|row| self.before.shape.file(row)).collect()
    }

    /// The copies that an upsert replaces: those of its slice with its identifiers.
    fn rivals(&self, overlay: &Overlay<'_>, new: &Entry) -> Result<Vec<Entry>, String> {
        let (predicate, shape) = (self.predicate, &self.before.shape);
        let Some(signature) = self.signature else {
            return Err(format!(
                "`{predicate}` has no signature, so an upsert cannot tell its identifiers from its \
                 properties: declare one, or retract the old fact and insert the new"
            ));
        };
        let spellings = admit::spellings(&shape.unfile(new.row.as_bytes()), signature).into_iter();
        let mut namesakes: Vec<Entry> =
            spellings.flat_map(|row| overlay.namesakes(&shape.file(row))).collect();
        if let Some(old) = namesakes.iter().find(|old| new.slice.is_none() && old.slice.is_some()) {
            return Err(format!(
                "the upsert of {} names no slice, but would replace {}: name the slice in which \
                 the change takes place",
                self.describe(new),
                self.describe(old)
            ));
        }
        namesakes.retain(|old| old.slice == new.slice);
        namesakes.sort_unstable();
        namesakes.dedup();
        Ok(namesakes)
    }

    /// An entity has one atom a slice. Also warns of a new atom with no slice that was probably
    /// meant to replace a dated one.
    fn check_versions(
        &self,
        Edited { edit, relation, .. }: &Edited,
    ) -> Result<Option<String>, Fault> {
        let (mut changes, mut entries) = (edit.changes.from(&[]), relation.entries.from(&[]));
        let (mut prefix, mut versions, mut warning) = (Vec::new(), Vec::new(), None);
        let is_new = |entry: &Entry| edit.changes.count(entry.key().write(&mut Vec::new())) > 0;
        while let Some((key, _)) = changes.get() {
            relation.shape.lineage(key).clone_into(&mut prefix);
            changes.leave(prefix.len());
            entries.seek(&prefix);
            read_within(&mut entries, &prefix, &mut versions);
            versions.retain(|version| !version.is_ending());
            versions.sort_by_key(|version| version.slice);
            let mut pairs = versions.array_windows().filter(|[a, b]| a.slice == b.slice);
            if let Some([a, b]) = pairs.find(|pair| pair.iter().any(is_new)) {
                return Err(self.conflict(if is_new(a) { [b, a] } else { [a, b] }));
            }
            if let [new, dated @ ..] = &versions[..]
                && warning.is_none()
                && new.slice.is_none()
                && let Some(old) = dated.iter().find(|old| old.row != new.row && !is_new(old))
                && is_new(new)
            {
                warning = Some(format!(
                    "{} names no slice, so it holds only until {}: name the slice in which the \
                     change takes place",
                    self.describe(new),
                    self.describe(old)
                ));
            }
        }
        Ok(warning)
    }

    fn conflict(&self, pair: [&Entry; 2]) -> Fault {
        let is_of_pair = |at: &&u32| self.entry(**at).is_ok_and(|entry| pair.contains(&&entry));
        let later = self.changes.iter().rfind(is_of_pair);
        let [one, other] = pair.map(|entry| self.describe(entry));
        let message = format!(
            "{one} and {other} are two atoms for one entity: send the new one as an upsert, or in \
             a later slice"
        );
        (later.copied().unwrap_or_default(), ("key_conflict", message))
    }
}
