//! One domain, as everything else calls it: blocking methods on a handle.
//!
//! A thread of its own, the [`Keeper`], owns the dataflow and the ledger, and makes every change.
//! After each it publishes an immutable [`State`]. Predictions, exports and training read only
//! that, so they neither wait for the dataflow nor hold it up.

mod catalog;
mod experiment;
mod feed;
mod keeper;
mod models;
mod predict;
mod problems;
mod program;
mod queries;
mod reasons;
mod retrain;
mod stacking;
mod state;
mod tasks;
mod tuning;
mod write;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use arc_swap::{ArcSwap, ArcSwapOption};
use klog_dataflow::{Engine, Facts, Interrupter};
use klog_lang::{CheckedProgram, Limits};
use klog_proto::DomainSummary;

use self::catalog::Catalog;
pub use self::experiment::LooseModel;
pub(crate) use self::feed::{Event, Subscription};
use self::keeper::{Command, Keeper};
pub(crate) use self::program::check_program;
pub(crate) use self::state::State;
use crate::config::Capacity;
use crate::error::{Error, Result};
use crate::metrics::CommitMetrics;
use crate::store::{Ledger, Recovered};

const LONGEST_NAME: usize = 64;

/// A program with its facts, tasks and models. Its thread ends with the last clone.
#[derive(Clone)]
pub struct Domain {
    shared: Arc<Shared>,
    commands: mpsc::Sender<Command>,
}

/// What the keeper and the handles both see.
struct Shared {
    name: String,
    limits: Limits,
    state: ArcSwap<State>,
    metrics: CommitMetrics,
    interrupter: Interrupter,
    deleted: AtomicBool,
    /// Why the dataflow lost its workers, until it is rebuilt.
    outage: ArcSwapOption<String>,
}

/// What a domain needs from the server around it.
pub(crate) struct Setup {
    pub name: String,
    pub engine: Engine,
    pub ledger: Ledger,
    pub limits: Limits,
    pub models_kept: usize,
}

impl Domain {
    /// A domain with no server around it and no store.
    pub fn embedded(
        program: Arc<CheckedProgram>,
        workers: usize,
        limits: Limits,
    ) -> Result<Domain> {
        let name = "default";
        let setup = Setup {
            name: name.into(),
            engine: Engine::local(workers),
            ledger: Ledger::new(None, name),
            limits,
            models_kept: Capacity::default().models,
        };
        Domain::create(setup, program)
    }

    pub(crate) fn create(setup: Setup, program: Arc<CheckedProgram>) -> Result<Domain> {
        let mut keeper = Keeper::open(setup, Catalog::new(program.clone()), Facts::default())?;
        keeper.ledger.put_program(program.source())?;
        keeper.publish(None);
        keeper.spawn()
    }

    pub(crate) fn recover(mut setup: Setup) -> Result<Domain> {
        let Recovered { program, facts, tasks } = setup.ledger.recover()?;
        let (program, _) = check_program(&program, &setup.limits)?;
        Keeper::open(setup, Catalog::restore(program, tasks), facts)?.spawn()
    }

    pub(crate) fn name(&self) -> &str {
        &self.shared.name
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.shared.limits
    }

    pub(crate) fn metrics(&self) -> &CommitMetrics {
        &self.shared.metrics
    }

    /// The last published state.
    pub(crate) fn state(&self) -> Arc<State> {
        self.shared.state.load_full()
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
        self.call(|keeper| {
            keeper.ledger.delete_domain()?;
            keeper.shared.deleted.store(true, Ordering::Release);
            Ok(())
        })
    }

    /// Runs `work` on the keeper's thread, between two commits.
    fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Keeper) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.ask(|reply| Command::Call(Box::new(move |keeper| reply.send(work(keeper)))))
    }

    fn ask<T>(&self, command: impl FnOnce(Reply<T>) -> Command) -> Result<T> {
        let (reply, answer) = mpsc::sync_channel(1);
        // A command that is not run drops its reply, which the receiver then reports.
        let _ = self.commands.send(command(Reply(reply)));
        answer.recv().unwrap_or_else(|_| {
            Err(match self.shared.deleted.load(Ordering::Acquire) {
                true => {
                    Error::not_found("unknown_domain", format!("`{}` was deleted", self.name()))
                }
                false => Error::internal("the domain's thread panicked, and nothing was changed"),
            })
        })
    }
}

struct Reply<T>(mpsc::SyncSender<Result<T>>);

impl<T> Reply<T> {
    fn send(self, answer: Result<T>) {
        // Nobody is left to tell if the caller has gone.
        let _ = self.0.send(answer);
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
