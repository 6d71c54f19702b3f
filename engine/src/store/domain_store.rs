//! One domain's part of the store: its program, fact log, receipts, sources, tasks and models.
//!
//! The head record says which pages of the log count. So a large write can put its pages on disk
//! while the dataflow is still judging it, and commit with one small update.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use klog_facts::{AddedColumns, Edit, Facts, Staged};
use klog_lang::Schema;

use super::json::{self, decode, encode};
use super::key::{Key, Kind, RawKey, Update};
use super::log::{self, Changes, Contents};
use super::receipts::{self, Receipt, Receipts};
use super::record::{Extent, Head, ModelRecord, SourceRecord, SourceRecords, TaskRecord};
use super::{Store, unreadable};
use crate::error::{Error, Result};
use crate::learning::Trained;

/// A large write gives the store this many pages at a time, so other domains get their turns.
const PAGES_AT_ONCE: usize = 64;
/// A write of this many pages clears up after itself if it fails.
const MANY_PAGES: u64 = 4;
/// The log's tail is merged when it has this many pages.
const TAIL_PAGES: u64 = 64;
/// The log is written anew when it has more changes than a tenth over the facts, plus this.
const SPARE_CHANGES: u64 = 4096;
/// After a compaction fails, the next waits this long, and twice as long after each further failure.
const FIRST_PAUSE: Duration = Duration::from_secs(60);
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);

pub struct DomainStore {
    /// Without a store, nothing is written.
    store: Option<Arc<Store>>,
    domain: String,
    /// As the store has it.
    head: Head,
    receipts: Receipts,
    sources: Arc<SourceRecords>,
    pause: Option<Pause>,
}

/// The wait after a compaction that failed.
#[derive(Clone, Copy)]
struct Pause {
    since: Instant,
    length: Duration,
    /// How many facts there were. Half as many need half the room, and are worth a try at once.
    facts: u64,
}

/// Pages past the end of the log: some on disk already, the last ones still to be written.
pub struct PreparedPages {
    log: Extent,
    pages: Vec<Update>,
    /// Whether there are many.
    large: bool,
    /// Many pages may fill the disk, and deleting them then takes room too.
    reserve: Option<File>,
}

/// What a new program does to the domain's other records.
#[derive(Default)]
pub struct Consequences<'a> {
    pub edits: &'a [Edit],
    pub added: AddedColumns,
    /// The changed ones, each with its task and its version.
    pub models: Vec<(String, u64, ModelRecord)>,
}

pub struct Recovered {
    pub program: String,
    pub added: AddedColumns,
    pub tasks: BTreeMap<String, RecoveredTask>,
}

pub struct RecoveredTask {
    pub record: TaskRecord,
    pub models: Vec<(u64, ModelRecord, Trained)>,
}

impl DomainStore {
    /// The store of a domain that has no records, or whose records are yet to be recovered.
    pub fn new(store: Option<Arc<Store>>, domain: &str) -> DomainStore {
        DomainStore {
            store,
            domain: domain.into(),
            head: Head::default(),
            receipts: Receipts::default(),
            sources: Arc::default(),
            pause: None,
        }
    }

    pub fn commit(&self) -> u64 {
        self.head.commit
    }

    pub fn receipt(&self, key: &str) -> Option<&Receipt> {
        self.receipts.get(key)
    }

    pub fn sources(&self) -> &Arc<SourceRecords> {
        &self.sources
    }

    pub fn recover(&mut self) -> Result<Recovered> {
        self.head = decode::<json::Head>(&self.get(Kind::Head, "", 0)?)?;
        let mut receipts = Receipts::default();
        self.read(self.all(Kind::Receipt), |_, bytes| {
            decode::<json::Receipt>(bytes).map(|r| receipts.push(r))
        })?;
        self.receipts = receipts;
        let mut sources = SourceRecords::new();
        self.read(self.all(Kind::Source), |(_, _, name, _), bytes| {
            sources.insert(name.into(), decode::<json::Source>(bytes)?);
            Ok(())
        })?;
        self.sources = Arc::new(sources);
        let program = String::from_utf8(self.get(Kind::Program, "", 0)?).map_err(unreadable)?;
        let mut added = AddedColumns::new();
        self.read(self.all(Kind::AddedColumns), |_, bytes| {
            decode::<json::AddedColumns>(bytes).map(|stored| added = stored)
        })?;
        Ok(Recovered { program, added, tasks: self.read_tasks()? })
    }

    /// Stores a program with its consequences, as a commit of its own.
    pub fn put_program(&mut self, source: &str, consequences: &Consequences<'_>) -> Result<()> {
        let Consequences { edits, added, models } = consequences;
        let mut updates = vec![Update::Put(self.key(Kind::Program, "", 0), source.into())];
        let key = self.key(Kind::AddedColumns, "", 0);
        updates.push(match added.is_empty() {
            true => Update::Delete(key.alone()),
            false => Update::Put(key, encode::<json::AddedColumns>(added)?),
        });
        for (task, version, record) in models {
            let key = self.key(Kind::Model, task, *version);
            updates.push(Update::Put(key, encode::<json::Model>(record)?));
        }
        let prepared = self.prepare_after(self.head.log, &[Changes { edits, labelled: &[] }])?;
        self.adopt(prepared, Head { commit: self.head.commit + 1, ..self.head }, updates)
    }

    /// Stores a task, with its new model if it has one, and without the pruned ones.
    pub fn put_task(
        &self,
        name: &str,
        task: &TaskRecord,
        model: Option<(u64, &ModelRecord, &Trained)>,
        pruned: &[u64],
    ) -> Result<()> {
        let mut updates =
            vec![Update::Put(self.key(Kind::Task, name, 0), encode::<json::Task>(task)?)];
        if let Some((version, record, trained)) = model {
            let weights = bincode::serialize(trained).map_err(Error::internal)?;
            updates.push(Update::Put(
                self.key(Kind::Model, name, version),
                encode::<json::Model>(record)?,
            ));
            updates.push(Update::Put(self.key(Kind::Weights, name, version), weights));
        }
        for &version in pruned {
            let keys = [Kind::Model, Kind::Weights].map(|kind| self.key(kind, name, version));
            updates.extend(keys.map(|key| Update::Delete(key.alone())));
        }
        self.update(&updates)
    }

    pub fn delete_task(&self, name: &str) -> Result<()> {
        let all = |kind| self.key(kind, name, 0)..self.key(kind, name, u64::MAX);
        self.update(&[Kind::Task, Kind::Model, Kind::Weights].map(all).map(Update::Delete))
    }

    pub fn delete_source(&mut self, name: &str) -> Result<()> {
        self.update(&[Update::Delete(self.key(Kind::Source, name, 0).alone())])?;
        Arc::make_mut(&mut self.sources).remove(name);
        Ok(())
    }

    pub fn delete_domain(&self) -> Result<()> {
        self.update(&[Update::Delete(Key::of_kinds(&self.domain, 0..u8::MAX))])
    }

    /// Prepares staged batches for [`append`](Self::append). The result may just be dropped.
    pub fn prepare(&self, batches: &[&Staged]) -> Result<PreparedPages> {
        let changes = batches.iter().map(|b| Changes { edits: &b.edits, labelled: &b.labelled });
        self.prepare_after(self.head.log, &changes.collect::<Vec<_>>())
    }

    /// Makes prepared pages part of the log, as of `commit`.
    pub fn append(
        &mut self,
        prepared: PreparedPages,
        commit: u64,
        receipts: Vec<Receipt>,
        sources: Vec<(String, SourceRecord)>,
    ) -> Result<()> {
        let mut updates = Vec::new();
        for (name, source) in &sources {
            let key = self.key(Kind::Source, name, 0);
            updates.push(Update::Put(key, encode::<json::Source>(source)?));
        }
        let count = self.head.receipts + receipts.len() as u64;
        for (number, receipt) in (self.head.receipts..).zip(&receipts) {
            updates.push(Update::Put(
                self.key(Kind::Receipt, "", number),
                encode::<json::Receipt>(receipt)?,
            ));
        }
        if !receipts.is_empty() && count > receipts::KEPT {
            updates.push(Update::Delete(self.numbered(Kind::Receipt, 0..count - receipts::KEPT)));
        }
        self.adopt(prepared, Head { commit, receipts: count, ..self.head }, updates)?;
        receipts.into_iter().for_each(|receipt| self.receipts.push(receipt));
        if !sources.is_empty() {
            Arc::make_mut(&mut self.sources).extend(sources);
        }
        Ok(())
    }

    /// Keeps the log in proportion to the facts, which must be those of its last commit.
    pub fn compact(&mut self, facts: &Facts, schema: &Schema) -> Result<()> {
        let edits = facts.edits();
        let count: u64 = edits.iter().map(Edit::len).sum();
        let is_bloated = |log: Extent| log.changes > count + count / 10 + SPARE_CHANGES;
        let tail = self.head.log.end - self.head.log.tail;
        let waits = |pause: Pause| pause.since.elapsed() < pause.length && count > pause.facts / 2;
        if self.pause.is_some_and(waits) {
            // A merge needs little room, and keeps small writes from using up what is left.
            let is_due = tail > 0 && tail.is_multiple_of(TAIL_PAGES);
            return if is_due { self.merge_tail(schema) } else { Ok(()) };
        }
        let mut outcome = Ok(());
        if tail >= TAIL_PAGES || is_bloated(self.head.log) {
            outcome = self.merge_tail(schema);
        }
        if outcome.is_ok() && is_bloated(self.head.log) {
            outcome = self.rewrite(facts, &edits, count);
        }
        let length = self.pause.map_or(FIRST_PAUSE, |last| LONGEST_PAUSE.min(2 * last.length));
        self.pause =
            outcome.is_err().then(|| Pause { since: Instant::now(), length, facts: count });
        outcome.map_err(|error| error.adding(Some(format!("the next try is in {length:?}"))))
    }

    fn merge_tail(&mut self, schema: &Schema) -> Result<()> {
        let log = self.head.log;
        let Contents { journal, labelled } = self.read_log(log.tail..log.end)?;
        let (edits, before) = journal.into_edits(schema).map_err(unreadable)?;
        let labelled = Vec::from_iter(labelled);
        let after = Changes { edits: &edits, labelled: &[] }.count();

        let (mut pages, mut end) = (Vec::new(), log.tail);
        log::write(&[Changes { edits: &edits, labelled: &labelled }], &mut |page| {
            pages.push(Update::Put(self.key(Kind::Log, "", end), page));
            end += 1;
            Ok(())
        })?;
        // Full pages leave the tail, so no merge reads much more than its own commits.
        let tail = log.tail.max(end.saturating_sub(1));
        let changes = (log.changes + after).saturating_sub(before);
        self.advance(Head { log: Extent { tail, end, changes, ..log }, ..self.head }, pages)
    }

    fn rewrite(&mut self, facts: &Facts, edits: &[Edit], count: u64) -> Result<()> {
        let end = self.head.log.end;
        let labelled: Vec<_> = facts.unlabelled().map(|name| (name.clone(), false)).collect();
        let everything = Changes { edits, labelled: &labelled };
        let empty = Extent { start: end, tail: end, end, changes: 0 };
        let mut prepared = self.prepare_after(empty, &[everything])?;
        prepared.log.changes = count;
        self.adopt(prepared, self.head, vec![Update::Delete(self.numbered(Kind::Log, 0..end))])
    }

    fn prepare_after(&self, before: Extent, changes: &[Changes]) -> Result<PreparedPages> {
        let (mut log, mut pages, mut large, mut reserve) = (before, Vec::new(), false, None);
        if let Some(store) = &self.store {
            log.changes += changes.iter().map(Changes::count).sum::<u64>();
            let written = log::write(changes, &mut |page| {
                if pages.len() == PAGES_AT_ONCE {
                    self.update(&std::mem::take(&mut pages))?;
                }
                pages.push(Update::Put(self.key(Kind::Log, "", log.end), page));
                log.end += 1;
                if log.end == before.end + MANY_PAGES {
                    (large, reserve) = (true, store.reserve());
                }
                Ok(())
            });
            written.inspect_err(|_| self.give_back(reserve.take()))?;
        }
        if log.end > before.end + 1 {
            log.tail = log.end;
        }
        Ok(PreparedPages { log, pages, large, reserve })
    }

    /// Makes prepared pages the log of a new head, together with other updates.
    fn adopt(&mut self, prepared: PreparedPages, head: Head, others: Vec<Update>) -> Result<()> {
        let PreparedPages { log, mut pages, large, reserve } = prepared;
        pages.extend(others);
        let outcome = self.advance(Head { log, ..head }, pages);
        if outcome.is_err() && large {
            self.give_back(reserve);
        }
        outcome
    }

    /// Frees the room of pages that will never be part of the log.
    fn give_back(&self, reserve: Option<File>) {
        drop(reserve);
        let left = self.numbered(Kind::Log, self.head.log.end..u64::MAX);
        if let Some(Err(error)) = self.store.as_ref().map(|store| store.give_back(left)) {
            tracing::warn!(domain = self.domain, %error, "a failed write's room was not given back");
        }
    }

    /// Writes the updates with a new head, and clears away any pages past its end.
    fn advance(&mut self, head: Head, mut updates: Vec<Update>) -> Result<()> {
        updates.push(Update::Delete(self.numbered(Kind::Log, head.log.end..u64::MAX)));
        updates.push(Update::Put(self.key(Kind::Head, "", 0), encode::<json::Head>(&head)?));
        self.update(&updates)?;
        self.head = head;
        Ok(())
    }

    /// The facts, in the order that suits the program's signatures. `recover` comes first.
    pub fn read_facts(&self, schema: &Arc<Schema>) -> Result<Facts> {
        let Contents { journal, labelled } =
            self.read_log(self.head.log.start..self.head.log.end)?;
        let unlabelled =
            labelled.into_iter().filter(|(_, labelled)| !labelled).map(|(name, _)| name);
        journal.into_facts(schema, unlabelled).map_err(unreadable)
    }

    fn read_log(&self, pages: Range<u64>) -> Result<Contents> {
        let mut contents = Contents::default();
        self.read(self.numbered(Kind::Log, pages), |_, page| contents.read(page)).map(|()| contents)
    }

    fn read_tasks(&self) -> Result<BTreeMap<String, RecoveredTask>> {
        let mut tasks = BTreeMap::new();
        self.read(self.all(Kind::Task), |(_, _, name, _), bytes| {
            tasks.insert(
                name.to_owned(),
                RecoveredTask { record: decode::<json::Task>(bytes)?, models: Vec::new() },
            );
            Ok(())
        })?;
        self.read(self.all(Kind::Model), |(_, _, name, version), bytes| {
            let task = tasks.get_mut(name).ok_or_else(|| unreadable("a model has no task"))?;
            let weights = self.get(Kind::Weights, name, version)?;
            let trained = bincode::deserialize(&weights).map_err(unreadable)?;
            task.models.push((version, decode::<json::Model>(bytes)?, trained));
            Ok(())
        })?;
        Ok(tasks)
    }

    fn get(&self, kind: Kind, name: &str, number: u64) -> Result<Vec<u8>> {
        let mut found = None;
        self.read(self.key(kind, name, number).alone(), |_, bytes| {
            found = Some(bytes.to_vec());
            Ok(())
        })?;
        found.ok_or_else(|| unreadable(format!("a {kind:?} record is missing")))
    }

    fn read(&self, keys: Range<Key>, each: impl FnMut(RawKey, &[u8]) -> Result<()>) -> Result<()> {
        self.store.as_ref().map_or(Ok(()), |store| store.read(keys, each))
    }

    fn update(&self, updates: &[Update]) -> Result<()> {
        self.store.as_ref().map_or(Ok(()), |store| store.update(updates))
    }

    fn key(&self, kind: Kind, name: &str, number: u64) -> Key {
        Key::new(&self.domain, kind, name, number)
    }

    fn numbered(&self, kind: Kind, numbers: Range<u64>) -> Range<Key> {
        self.key(kind, "", numbers.start)..self.key(kind, "", numbers.end)
    }

    fn all(&self, kind: Kind) -> Range<Key> {
        Key::of_kinds(&self.domain, kind as u8..kind as u8 + 1)
    }
}
