//! One predicate's part of a batch. Predicates do not interact, so parts are staged side by side.

use klog_lang::{Batch, Cell, Change, CheckedProgram, Op, Predicate, Row, Signature, Value};

use crate::admit::{self, Refusal, describe};
use crate::clear::Clearing;
use crate::entry::Key;
use crate::events::{Numbering, for_each_numbered};
use crate::facts::Edited;
use crate::overlay::Overlay;
use crate::relation::read_within;
use crate::{Counts, Edit, Entry, Facts, Multiset, Relation, Unsorted};

/// A refusal, with the index of the change that earned it.
pub(crate) type Fault = (u32, Refusal);

pub(crate) struct Part<'a> {
    pub batch: &'a Batch,
    pub program: &'a CheckedProgram,
    /// All the facts before the batch.
    pub facts: &'a Facts,
    pub predicate: Predicate,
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
        first.zip(admit::refusal(&self.predicate, self.program)).map_or(Ok(()), Err)?;

        let mut warnings = Vec::new();
        let (changes, counts) = match self.insert_all(&mut warnings)? {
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
    pub fn entry(&self, at: u32) -> Result<Entry, Fault> {
        let Change { row, slice, until, .. } = self.change(at);
        Ok(Entry { row: self.filed(at, row)?, slice: *slice, until: *until })
    }

    #[inline]
    fn filed(&self, at: u32, row: &Row) -> Result<Row, Fault> {
        let row = match self.signature {
            None => row.clone(),
            Some(signature) => admit::admitted(row, signature)
                .map_err(|fault| (at, ("bad_value", format!("{fault}: {}", self.as_sent(at)))))?,
        };
        Ok(self.before.shape.file(row))
    }

    /// The row of a `Clear`, filed.
    pub fn pattern(&self, at: u32) -> Result<Row, Fault> {
        let row = &self.change(at).row;
        let fault = match self.signature {
            Some(signature) if signature.key().is_some() || signature.serial().is_some() => {
                "only the facts of a relationship can be cleared, and no events"
            }
            None => "only the facts of a relationship can be cleared, and this has no signature",
            _ if row.cells().skip(1).all(Cell::is_missing) => "give at least one of its values",
            Some(signature) => {
                return Ok(self.before.shape.file(admit::normalized(row, signature)));
            }
        };
        Err((at, ("bad_upsert", format!("{} cannot be cleared: {fault}", self.as_sent(at)))))
    }

    fn serial(&self) -> Option<usize> {
        self.signature?.serial()
    }

    /// Whether the change has one column fewer than its table of events.
    #[inline]
    fn is_short(&self, change: &Change) -> bool {
        self.batch.predicates()[change.predicate as usize].arity < self.predicate.arity
    }

    /// Whether the change is an event whose serial is left out or missing.
    #[inline]
    fn is_stem(&self, change: &Change, serial: usize) -> bool {
        self.is_short(change) || change.row.cells().nth(serial + 1).is_some_and(Cell::is_missing)
    }

    /// Such an event's row as it would be stored, up to its serial.
    fn stem(&self, at: u32, serial: usize) -> Result<Row, Fault> {
        let change = self.change(at);
        let (before, after) = Cell::split(change.row.as_bytes(), serial + 1);
        let whole = match self.is_short(change) {
            true => Row::from_parts([before, Row::new([&Value::Missing]).as_bytes(), after]),
            false => change.row.clone(),
        };
        Ok(self.filed(at, &whole)?.prefix(self.predicate.arity))
    }

    fn describe(&self, entry: &Entry) -> String {
        describe(&self.predicate, &self.before.shape.unfile(entry.row.as_bytes()), entry.slice)
    }

    fn as_sent(&self, at: u32) -> String {
        describe(&self.predicate, &self.change(at).row, self.change(at).slice)
    }

    /// Plain insertions do not depend on their order, so they are sorted and merged in one pass.
    /// Nothing if there is any other change, or if only some events have their serial.
    fn insert_all(&self, warnings: &mut Vec<String>) -> Result<Option<(Multiset, Counts)>, Fault> {
        let (mut keys, mut bytes, serial) = (Unsorted::default(), Vec::new(), self.serial());
        let is_stem = |at: u32| serial.is_some_and(|serial| self.is_stem(self.change(at), serial));
        let are_stems = self.changes.first().is_some_and(|&first| is_stem(first));
        let is_plain = |&at: &u32| {
            let Change { op, until, .. } = self.change(at);
            *op == Op::Insert && until.is_none() && is_stem(at) == are_stems
        };
        // The changes lie far apart, and looking at several first lets the processor fetch them all.
        for some in self.changes.chunks(32) {
            if !some.iter().all(is_plain) {
                return Ok(None);
            }
            for &at in some {
                let change @ Change { row, slice, .. } = self.change(at);
                let is_filed = self.before.shape.order.is_empty()
                    && (!are_stems || self.is_short(change))
                    && self.signature.is_none_or(|s| admit::is_plain(row, s));
                let row = match serial {
                    _ if is_filed => row,
                    Some(serial) if are_stems => &self.stem(at, serial)?,
                    _ => &self.filed(at, row)?,
                };
                let key = Key { row: row.as_bytes(), slice: *slice, until: None };
                keys.push(key.write(&mut bytes), 1);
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
        let mut repeated = None;
        let new = Multiset::from_sorted(|push| match are_stems {
            false => keys.for_each_sum(|key, _| push(key, i64::from(!is_there(key)))),
            true => for_each_numbered(keys, |key| match is_there(key) {
                true => _ = repeated.get_or_insert_with(|| Key::read(key).entry()),
                false => push(key, 1),
            }),
        });
        let (inserted, unchanged) = (new.len(), self.changes.len() as u64 - new.len());
        warnings.extend(repeated.filter(|_| unchanged == 1).map(|event| self.not_added(&event)));
        Ok(Some((new, Counts { inserted, unchanged, ..Counts::default() })))
    }

    /// A file that is sent again needs no word. One event that is there may well be a second.
    fn not_added(&self, event: &Entry) -> String {
        format!(
            "the event {} is there already, so it was not added: if it happened again, send it \
             with `op=append`",
            self.describe(event)
        )
    }

    fn apply_in_order(&self, warnings: &mut Vec<String>) -> Result<(Multiset, Counts), Fault> {
        let (mut overlay, mut numbering) = (Overlay::new(&self.before), Numbering::default());
        let (mut idle, mut repeated, mut refused) = (Vec::new(), Vec::new(), None);
        let mut clearing = Clearing::default();
        for (place, &at) in self.changes.iter().enumerate() {
            let change @ &Change { op, slice, until, .. } = self.change(at);
            admit::check_times(&self.predicate, change).map_err(|refusal| (at, refusal))?;
            let serial = self.serial().filter(|&serial| self.is_stem(change, serial));
            let stem = serial.map(|serial| self.stem(at, serial)).transpose()?;
            let new = match (op, slice, &stem) {
                (Op::Clear, ..) => {
                    clearing.apply(self, &mut overlay, &self.changes[place..])?;
                    continue;
                }
                (Op::Retract, _, Some(stem)) => {
                    numbering.retract(&mut overlay, stem, slice);
                    continue;
                }
                (Op::Retract, _, None) => {
                    overlay.retract(&self.forms(&change.row), slice);
                    continue;
                }
                (Op::End, Some(slice), Some(stem)) => {
                    idle.extend((!numbering.end(&mut overlay, stem, slice)).then_some(at));
                    continue;
                }
                (Op::End, Some(slice), None) => {
                    let mut forms = self.forms(&change.row).into_iter();
                    let stored = forms.find(|row| !overlay.copies(row).is_empty());
                    let row = stored.map_or_else(|| self.entry(at).map(|entry| entry.row), Ok)?;
                    idle.extend((!overlay.end(&row, slice, true)).then_some(at));
                    continue;
                }
                (Op::Append, _, Some(stem)) => {
                    Entry { row: Numbering::next_free(&overlay, stem, slice), slice, until }
                }
                (_, _, Some(stem)) => {
                    Entry { row: numbering.next_in_batch(stem.clone(), slice), slice, until }
                }
                (_, _, None) => self.entry(at)?,
            };
            numbering.forget_searches();
            let unchanged = overlay.counts.unchanged;
            match (op, slice) {
                (_, Some(slice)) if until == Some(slice) => {
                    overlay.end(&new.row, slice, op == Op::Upsert);
                }
                (Op::Upsert, _) => {
                    let rivals =
                        self.rivals(&overlay, &new).map_err(|why| (at, ("bad_upsert", why)))?;
                    overlay.replace(rivals, new.clone());
                }
                _ => overlay.insert(new.clone()),
            }
            if overlay.counts.unchanged > unchanged {
                refused = refused.or((op == Op::Append).then_some(at));
                repeated.extend(stem.filter(|_| op == Op::Insert).map(|_| new));
            }
        }
        warnings.extend(self.not_ended(&idle));
        warnings.extend(refused.map(|at| self.not_appended(at)));
        warnings
            .extend(repeated.first().filter(|_| repeated.len() == 1).map(|e| self.not_added(e)));
        Ok((overlay.changes(), overlay.counts))
    }

    fn not_ended(&self, idle: &[u32]) -> Option<String> {
        let (&first, others) = idle.split_first()?;
        let more = match others.len() {
            0 => String::new(),
            count => format!(", like {count} more"),
        };
        let fate = match self.serial().is_some_and(|at| self.is_stem(self.change(first), at)) {
            true => "if the event arrives late, give it an `until`",
            false => "the ending is kept, in case the fact arrives late",
        };
        Some(format!("{} is not there to be ended{more}: {fate}", self.as_sent(first)))
    }

    fn not_appended(&self, at: u32) -> String {
        let advice = match self.serial() {
            Some(_) => "leave out its serial",
            None => "equal rows count only in a table of events, which has a `property(serial)`",
        };
        format!("{} is there already, so it was not appended: {advice}", self.as_sent(at))
    }

    /// The row as it would be stored now, and as it was if it came before its signature. Filed.
    fn forms(&self, row: &Row) -> Vec<Row> {
        let normalized = self.signature.map(|signature| admit::normalized(row, signature));
        let forms = normalized.into_iter().filter(|normal| normal != row).chain([row.clone()]);
        forms.map(|row| self.before.shape.file(row)).collect()
    }

    /// The copies that an upsert replaces: those of its slice with its identifiers.
    fn rivals(&self, overlay: &Overlay<'_>, new: &Entry) -> Result<Vec<Entry>, String> {
        let (predicate, shape) = (&self.predicate, &self.before.shape);
        let Some(signature) = self.signature else {
            return Err(format!(
                "`{predicate}` has no signature, so an upsert cannot tell its identifiers from its \
                 properties: declare one, or retract the old fact and insert the new"
            ));
        };
        if signature.serial().is_some() {
            return Err(format!(
                "`{}` is a table of events, whose rows have no key for an upsert to go by: retract \
                 the old row and insert the new",
                predicate.name
            ));
        }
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
