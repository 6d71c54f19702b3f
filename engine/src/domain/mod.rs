//! One domain, as everything else calls it: blocking methods on handles.
//!
//! A [`Domain`] answers for the whole and for its program, and gives out a handle for each part:
//! its facts, one task, and that task's models. A handle holds no data, so a call through it sees
//! the latest commit, and fails if the task has been deleted since. It never changes a later task or
//! domain of the same name.
//!
//! A thread of its own, the [`Committer`], owns the dataflow and the domain's part of the store,
//! and makes every change. After each it publishes an immutable [`DomainState`]. Every read but a
//! what-if works on that alone, on its caller's thread, so it neither waits for a write nor holds
//! one up. A read that can take long has a `Progress`, through which its caller can cancel it.

mod aliases;
mod catalog;
mod committer;
mod facts;
mod histories;
mod info;
mod models;
mod named;
mod program;
mod reply;
mod state;
mod task;
#[cfg(test)]
mod tests;
mod unanswered;
mod unnamed;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use arc_swap::{ArcSwap, ArcSwapOption};
use klog_dataflow::{Interrupter, Placement};
use klog_facts::Facts;
use klog_lang::{CheckedProgram, Limits};
use klog_proto::{
    Diagnostic, DomainInfo, DomainSummary, Graph, Monitor, ProgramAnswer, Task, TaskInfo,
};

use self::catalog::{Catalog, TaskEntry, TaskId};
use self::committer::{Command, Committer};
pub use self::facts::{FactsHandle, Position};
pub use self::models::ModelsHandle;
pub(crate) use self::program::check_program;
use self::reply::Reply;
use self::state::DomainState;
use self::task::WhatIfs;
pub use self::task::{Event, Subscription, TaskHandle};
use crate::error::{Error, Result};
use crate::export::graph::diagram;
use crate::learning::Progress;
use crate::metrics::CommitMetrics;
use crate::store::{Consequences, DomainStore, Recovered, SourceRecords};

const LONGEST_NAME: usize = 64;
/// How many of its newest versions a task keeps, unless it is told otherwise.
pub(crate) const MODELS_KEPT: usize = 20;

/// A program with its facts, tasks and models. Its thread ends with the last clone.
#[derive(Clone)]
pub struct Domain {
    shared: Arc<Shared>,
    commands: mpsc::Sender<Command>,
    /// What calls off the changes that are made through this handle.
    progress: Option<Progress>,
}

/// What the committer and the handles both see.
struct Shared {
    name: String,
    limits: Limits,
    state: ArcSwap<DomainState>,
    /// Published after the state, so a position is never ahead of the facts.
    sources: ArcSwap<SourceRecords>,
    metrics: CommitMetrics,
    interrupter: Interrupter,
    deleted: AtomicBool,
    /// Why the dataflow lost its workers, until it is rebuilt.
    outage: ArcSwapOption<String>,
    what_ifs: WhatIfs,
    /// How many writes have been sent to the committer, and have no answer yet.
    writes_waiting: AtomicUsize,
}

/// What a domain needs from the service around it.
pub(crate) struct DomainSetup {
    pub name: String,
    pub placement: Placement,
    pub store: DomainStore,
    pub limits: Limits,
    pub models_kept: usize,
}

/// The model that serves a task's predictions.
pub struct LiveModel {
    pub task: String,
    pub version: u64,
    /// Seconds since 1970.
    pub created: i64,
    /// The figures that the monitor last gave it.
    pub monitor: Option<Arc<Monitor>>,
}

impl Domain {
    /// A domain with no service around it and no store.
    pub fn embedded(
        program: Arc<CheckedProgram>,
        workers: usize,
        limits: Limits,
    ) -> Result<Domain> {
        let name = "default";
        let setup = DomainSetup {
            name: name.into(),
            placement: Placement::local(workers),
            store: DomainStore::new(None, name),
            limits,
            models_kept: MODELS_KEPT,
        };
        Domain::create(setup, program)
    }

    pub(crate) fn create(setup: DomainSetup, program: Arc<CheckedProgram>) -> Result<Domain> {
        let mut committer =
            Committer::open(setup, Catalog::new(program.clone()), Facts::default())?;
        committer.store.put_program(program.source(), &Consequences::default())?;
        committer.publish(None);
        committer.spawn()
    }

    pub(crate) fn recover(mut setup: DomainSetup) -> Result<Domain> {
        let Recovered { program, added, tasks } = setup.store.recover()?;
        let (program, _) = check_program(&program, &setup.limits)?;
        let facts = setup.store.read_facts(program.schema())?;
        Committer::open(setup, Catalog::restore(program, added, tasks), facts)?.spawn()
    }

    /// The same domain, whose changes are given up once `progress` is cancelled. One that is given
    /// up leaves nothing behind.
    #[must_use]
    pub fn within(&self, progress: &Progress) -> Domain {
        Domain { progress: Some(progress.clone()), ..self.clone() }
    }

    pub fn name(&self) -> &str {
        &self.shared.name
    }

    pub fn limits(&self) -> &Limits {
        &self.shared.limits
    }

    pub fn metrics(&self) -> &CommitMetrics {
        &self.shared.metrics
    }

    /// The number of the last commit.
    pub fn commit(&self) -> u64 {
        self.state().commit
    }

    pub fn program(&self) -> Arc<CheckedProgram> {
        self.state().catalog.program.clone()
    }

    /// Switches to a program at one commit, and keeps the facts. The last state serves until then.
    pub(crate) fn put_program(
        &self,
        program: Arc<CheckedProgram>,
        diagnostics: Vec<Diagnostic>,
    ) -> Result<ProgramAnswer> {
        let (state, migrated) = self.call(move |committer| committer.put_program(program))?;
        Ok(state.program_answer(self.name(), diagnostics, migrated))
    }

    /// The E/R diagram of the program's signatures.
    pub fn diagram(&self) -> Graph {
        let state = self.state();
        diagram(state.catalog.program.schema(), state.commit)
    }

    /// The program, signatures, counts, slices and tasks.
    pub fn info(&self) -> DomainInfo {
        self.state().info(self.name())
    }

    pub fn facts(&self) -> FactsHandle {
        FactsHandle { domain: self.clone() }
    }

    /// Creates or changes a task, and answers once its vectors are there. Its models stay.
    pub fn put_task(&self, name: &str, task: &Task) -> Result<TaskInfo> {
        check_name("task", name)?;
        let (name, task) = (name.to_owned(), task.clone());
        self.call(move |committer| committer.put_task(&name, &task))
    }

    pub fn tasks(&self) -> Vec<TaskInfo> {
        self.state().task_infos()
    }

    pub fn task(&self, name: &str) -> Result<TaskHandle> {
        let id = self.state().catalog.task(name)?.id;
        Ok(TaskHandle { domain: self.clone(), name: name.into(), id })
    }

    /// The live model of each task that has one that can serve.
    pub fn live_models(&self) -> Vec<LiveModel> {
        let live = |task: &TaskEntry| {
            let (model, task) = (task.live()?, task.name.clone());
            let (version, monitor) = (model.version, model.monitored.load_full());
            Some(LiveModel { task, version, created: model.record.created, monitor })
        };
        self.state().catalog.tasks.values().filter_map(live).collect()
    }

    /// The last published state.
    pub(crate) fn state(&self) -> Arc<DomainState> {
        self.shared.state.load_full()
    }

    /// The same, once it has the vectors of every task. Only just after a restart does that wait.
    pub(crate) fn state_with_vectors(&self) -> Result<Arc<DomainState>> {
        match self.state() {
            state if state.has_vectors => Ok(state),
            _ => self.call(|committer| committer.flow().map(drop).map(|()| committer.state())),
        }
    }

    pub(crate) fn outage(&self) -> Option<String> {
        let reason = self.shared.outage.load_full()?;
        Some(format!("the domain `{}` is being rebuilt, since {reason}", self.name()))
    }

    pub(crate) fn summary(&self) -> DomainSummary {
        let state = self.state();
        let (name, tasks) = (self.name().into(), state.task_infos());
        DomainSummary { name, commit: state.commit, facts: state.facts, tasks, error: None }
    }

    /// Deletes the domain's records and ends its thread, without waiting for the work in hand.
    pub(crate) fn delete(&self) -> Result<()> {
        self.shared.interrupter.interrupt();
        self.call(|committer| {
            committer.store.delete_domain()?;
            committer.shared.deleted.store(true, Ordering::Release);
            Ok(())
        })
    }

    /// Runs `work` on the committer's thread, between two commits.
    fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Committer) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.ask(|reply| {
            Command::Call(Box::new(move |committer| {
                if reply.start() {
                    reply.send(work(committer));
                }
            }))
        })
    }

    /// The same for work that changes a task or stores its results, if that task is still there.
    fn call_on_task<T: Send + 'static>(
        &self,
        (name, id): (&str, TaskId),
        work: impl FnOnce(&mut Committer, TaskEntry) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let name = name.to_owned();
        self.call(move |committer| {
            let task = committer.catalog.same_task(&name, id)?.clone();
            work(committer, task)
        })
    }

    fn ask<T>(&self, command: impl FnOnce(Reply<T>) -> Command) -> Result<T> {
        let (reply, answer) = Reply::new();
        // A command that is not run drops its reply, which the receiver then reports.
        let _ = self.commands.send(command(reply));
        answer.wait(self.progress.as_ref(), || self.shared.interrupter.interrupt()).unwrap_or_else(
            || {
                Err(match self.shared.deleted.load(Ordering::Acquire) {
                    true => {
                        Error::not_found("unknown_domain", format!("`{}` was deleted", self.name()))
                    }
                    false => {
                        Error::internal("the domain's thread panicked, and nothing was changed")
                    }
                })
            },
        )
    }
}

/// A name is only ever a key in the store, but it also stands in addresses, logs and metrics.
pub(crate) fn check_name(what: &str, name: &str) -> Result<()> {
    let allowed = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
    let length = name.chars().count();
    if (1..=LONGEST_NAME).contains(&length) && name.chars().all(allowed) && !name.starts_with('.') {
        return Ok(());
    }
    let message = format!(
        "{name:?} cannot name a {what}: use 1 to {LONGEST_NAME} letters, digits, `_`, `-` and `.`, \
         and do not start with `.`"
    );
    Err(Error::invalid("invalid_name", message))
}
