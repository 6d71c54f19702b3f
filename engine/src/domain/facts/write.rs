//! Writes. Those that wait together share one dataflow step and one disk sync.

use std::sync::atomic::Ordering;
use std::time::Instant;

use klog_dataflow::Stepped;
use klog_facts::{Counts, Staged};
use klog_lang::Batch;
use klog_proto::WriteAnswer;
use xxhash_rust::xxh3::Xxh3;

use super::{FactsHandle, Position, hazards};
use crate::domain::committer::{Command, Committer};
use crate::domain::reply::Reply;
use crate::error::{Error, Result};
use crate::store::Receipt;

/// A larger batch has its step to itself, and its pages go to disk while that runs. A group's
/// batches are kept, to be tried singly if their step fails.
const GROUP_CHANGES: usize = 20_000;

pub struct Write {
    batch: Batch,
    /// The idempotency key, and the batch's digest.
    key: Option<(String, u64)>,
    position: Option<Box<Position>>,
    reply: Reply<WriteAnswer>,
}

impl FactsHandle {
    /// Makes one atomic change, and answers once it is durable and visible.
    pub fn write(&self, batch: Batch) -> Result<WriteAnswer> {
        self.write_once(batch, None, None)
    }

    /// The same, but a key that the domain remembers gets its first answer again, and a position must
    /// follow the stored one.
    pub fn write_once(
        &self,
        batch: Batch,
        key: Option<String>,
        position: Option<Position>,
    ) -> Result<WriteAnswer> {
        let key = key.map(|key| (key, digest(&batch, position.as_ref())));
        let position = position.map(Box::new);
        let waiting = &self.domain.shared.writes_waiting;
        waiting.fetch_add(1, Ordering::Relaxed);
        let answer = self.domain.ask(|reply| Command::Write(Write { batch, key, position, reply }));
        waiting.fetch_sub(1, Ordering::Relaxed);
        answer
    }
}

/// Receipts store this, so it hashes only bytes that every release and platform agree on.
fn digest(batch: &Batch, position: Option<&Position>) -> u64 {
    let mut hash = Xxh3::new();
    for change in &batch.changes {
        hash.update(batch.predicates()[change.predicate as usize].name.as_bytes());
        hash.update(&[0, change.op as u8]);
        hash.update(&change.slice.map_or(0, |slice| slice.ordinal()).to_le_bytes());
        hash.update(change.row.as_bytes());
        hash.update(&[0]);
        if let Some(until) = change.until {
            // No name starts with this byte, so what follows cannot pass for the next change.
            hash.update(&[0xff]);
            hash.update(&until.ordinal().to_le_bytes());
        }
    }
    for (interpretation, labelled) in &batch.labelled {
        hash.update(klog_lang::Row::new([interpretation]).as_bytes());
        hash.update(&[u8::from(*labelled)]);
    }
    if let Some(Position { source, position, .. }) = position {
        hash.update(source.as_bytes());
        hash.update(&position.to_le_bytes());
    }
    hash.digest()
}

/// Writes for one step. No two have the same key, or the same source.
pub struct WriteGroup {
    writes: Vec<Write>,
    changes: usize,
}

impl WriteGroup {
    pub fn new(write: Write) -> WriteGroup {
        WriteGroup { changes: write.batch.changes.len(), writes: vec![write] }
    }

    /// Takes the command in if it can share the step, and otherwise gives it back.
    pub fn admit(&mut self, command: Command) -> Option<Command> {
        let Command::Write(write) = command else { return Some(command) };
        let repeats = self.writes.iter().any(|earlier| write.depends_on(earlier));
        if repeats || self.changes + write.batch.changes.len() > GROUP_CHANGES {
            return Some(Command::Write(write));
        }
        self.changes += write.batch.changes.len();
        self.writes.push(write);
        None
    }
}

impl Write {
    /// Whether its answer depends on what the other stores.
    fn depends_on(&self, other: &Write) -> bool {
        let keys = self.key.as_ref().zip(other.key.as_ref());
        let positions = self.position.as_ref().zip(other.position.as_ref());
        keys.is_some_and(|(a, b)| a.0 == b.0)
            || positions.is_some_and(|(a, b)| a.source == b.source)
    }
}

/// What became of a write before the step.
enum Stage {
    Answered(Result<WriteAnswer>),
    Staged(Staged, WriteAnswer),
}

impl Committer {
    /// Commits a batch that was made on this thread, with no other write in between.
    pub fn write(&mut self, batch: Batch) -> Result<WriteAnswer> {
        let (reply, answer) = Reply::new();
        self.commit(WriteGroup::new(Write { batch, key: None, position: None, reply }));
        answer.take()
    }

    pub fn commit(&mut self, WriteGroup { mut writes, changes }: WriteGroup) {
        let started = Instant::now();
        writes.retain(|write| write.reply.start());
        match self.try_commit(&mut writes, changes > GROUP_CHANGES) {
            Ok(answers) => {
                self.shared.metrics.seconds.observe(started.elapsed().as_secs_f64());
                writes
                    .into_iter()
                    .zip(answers)
                    .for_each(|(write, answer)| write.reply.send(answer));
                self.compact();
            }
            Err(error) => {
                writes.iter().for_each(|write| write.reply.pause());
                self.revert();
                match <[Write; 1]>::try_from(writes) {
                    Ok([write]) => write.reply.send(Err(error)),
                    Err(writes) => writes.into_iter().for_each(|w| self.commit(WriteGroup::new(w))),
                }
            }
        }
    }

    fn try_commit(
        &mut self,
        writes: &mut [Write],
        large: bool,
    ) -> Result<Vec<Result<WriteAnswer>>> {
        self.flow()?;
        let (alone, mut commit) = (writes.len() == 1, self.store.commit());
        let stages: Vec<_> = writes.iter_mut().map(|w| self.stage(w, alone, &mut commit)).collect();
        let staged: Vec<&Staged> = stages.iter().filter_map(Stage::staged).collect();
        let changed = commit > self.store.commit();

        let Committer { flow, store, .. } = self;
        let mut step = || changed.then(|| flow.step_dropping()).transpose();
        let (stepped, pages) = overlap(large, &mut step, || store.prepare(&staged));
        let (stepped, pages) = (stepped?, pages?);

        let recomputed = stepped.as_ref().map_or(0, Stepped::cases_recomputed);
        let (mut receipts, mut sources) = (Vec::new(), Vec::new());
        let finish = |(stage, write): (Stage, &Write)| match stage {
            Stage::Answered(answer) => answer,
            Stage::Staged(staged, mut answer) => {
                answer.cases_recomputed = if staged.changes_anything() { recomputed } else { 0 };
                if let Some((key, digest)) = write.key.clone() {
                    receipts.push(Receipt { key, digest, answer: answer.clone() });
                }
                let stored = self.store.sources();
                sources.extend(write.position.as_ref().map(|it| it.record(stored, answer.commit)));
                Ok(answer)
            }
        };
        let answers = stages.into_iter().zip(&*writes).map(finish).collect();
        if changed || !receipts.is_empty() || !sources.is_empty() {
            self.store.append(pages, commit, receipts, sources)?;
        }
        self.flow.accept();
        if changed {
            self.shared.metrics.cases_recomputed.inc_by(recomputed);
            self.publish(stepped.as_ref());
        }
        self.publish_sources();
        Ok(answers)
    }

    /// Each batch that changes anything gets the next commit number.
    fn stage(&mut self, write: &mut Write, alone: bool, commit: &mut u64) -> Stage {
        if let Some((key, digest)) = &write.key
            && let Some(receipt) = self.store.receipt(key)
        {
            return Stage::Answered(replay(receipt, *digest));
        }
        let is_empty = write.batch.changes.is_empty() && write.batch.labelled.is_empty();
        let position = write.position.as_ref();
        if let Some(Err(error)) = position.map(|it| it.check(self.store.sources(), is_empty)) {
            return Stage::Answered(Err(error));
        }
        let before = self.flow.staged_facts().clone();
        let filled = before.filling_in(&write.batch, &self.catalog.added);
        let staged = self.flow.stage(filled.as_ref().unwrap_or(&write.batch));
        if alone {
            // It may be far larger than the facts that it has become.
            write.batch = Batch::default();
        }
        match staged {
            Err(error) => Stage::Answered(Err(error.into())),
            Ok(mut staged) => {
                *commit += u64::from(staged.changes_anything());
                let facts = [&before, self.flow.staged_facts()];
                staged.warnings.extend(hazards::brought_about(facts, &self.catalog.program));
                let Counts { inserted, retracted, ended, unchanged } = staged.counts;
                let answer = WriteAnswer {
                    commit: *commit,
                    inserted,
                    retracted,
                    ended,
                    unchanged,
                    cases_recomputed: 0,
                    warnings: std::mem::take(&mut staged.warnings),
                };
                Stage::Staged(staged, answer)
            }
        }
    }

    pub fn compact(&mut self) {
        let snapshot = self.flow.snapshot();
        if let Err(error) = self.store.compact(snapshot.facts(), snapshot.program().schema()) {
            tracing::warn!(domain = self.shared.name, %error, "the log was not compacted");
        }
    }
}

impl Stage {
    fn staged(&self) -> Option<&Staged> {
        match self {
            Stage::Staged(staged, _) => Some(staged),
            Stage::Answered(_) => None,
        }
    }
}

fn replay(receipt: &Receipt, digest: u64) -> Result<WriteAnswer> {
    if receipt.digest == digest {
        return Ok(receipt.answer.clone());
    }
    let message = format!(
        "the Idempotency-Key {:?} was used for other facts, at commit {}; give each change its own",
        receipt.key, receipt.answer.commit
    );
    Err(Error::invalid("idempotency_key_reused", message))
}

/// Does two things, side by side if they are worth a thread.
fn overlap<A, B: Send>(
    worthwhile: bool,
    here: impl FnOnce() -> A,
    beside: impl FnOnce() -> B + Send,
) -> (A, B) {
    if !worthwhile {
        return (here(), beside());
    }
    std::thread::scope(|scope| {
        let beside = scope.spawn(beside);
        (here(), beside.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

#[cfg(test)]
impl FactsHandle {
    /// Writes batches that are all in the queue before the committer looks at the first.
    pub(crate) fn write_together(
        &self,
        batches: impl Iterator<Item = Batch>,
    ) -> Vec<Result<WriteAnswer>> {
        use std::sync::mpsc::sync_channel;
        let (go, wait) = sync_channel(1);
        self.domain.commands.send(Command::Call(Box::new(move |_| wait.recv().unwrap()))).unwrap();
        let queue = |batch| {
            let (reply, answer) = Reply::new();
            self.domain
                .commands
                .send(Command::Write(Write { batch, key: None, position: None, reply }))
                .unwrap();
            answer
        };
        let answers: Vec<_> = batches.map(queue).collect();
        go.send(()).unwrap();
        answers.into_iter().map(crate::domain::reply::Answer::take).collect()
    }
}
