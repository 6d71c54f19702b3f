//! The thread that owns a domain's dataflow and its part of the store.
//!
//! Every change goes the same way: the dataflow judges it, the store makes it durable, and only
//! then is it published. So nothing is visible that could be lost, and nothing is stored that
//! could spoil a restart.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use arc_swap::{ArcSwap, ArcSwapOption};
use klog_dataflow::{Dataflow, Stepped};
use klog_facts::Facts;

use super::catalog::Catalog;
use super::facts::{Write, WriteGroup};
use super::histories::Histories;
use super::task::{Feed, WhatIfs};
use super::{Domain, DomainSetup, DomainState, Shared};
use crate::error::{Error, Result};
use crate::metrics::CommitMetrics;
use crate::store::DomainStore;

/// An idle committer looks this often for a dataflow that has failed, and rebuilds it.
const ROUND: Duration = Duration::from_millis(200);

pub enum Command {
    Write(Write),
    Call(Box<dyn FnOnce(&mut Committer) + Send>),
}

pub struct Committer {
    pub(super) shared: Arc<Shared>,
    pub store: DomainStore,
    pub catalog: Arc<Catalog>,
    pub feeds: BTreeMap<String, Feed>,
    pub models_kept: usize,
    pub flow: Dataflow,
    /// The last commit since the start whose program moved or renamed a column.
    pub columns_changed: u64,
    /// The catalog that `flow` is set up for. It is another after a change that could not be stored,
    /// and none until the first vectors are there.
    configured: Option<Arc<Catalog>>,
    /// Why `catch_up` failed, if it did the last time.
    last_failure: Option<String>,
}

impl Committer {
    /// Its first state has no vectors, so that a restart serves predictions sooner. The thread starts
    /// by computing them.
    pub fn open(setup: DomainSetup, mut catalog: Catalog, facts: Facts) -> Result<Committer> {
        let DomainSetup { name, placement, store, limits, models_kept } = setup;
        let flow = loop {
            let (program, wanted) = (catalog.program.clone(), catalog.wanted());
            match Dataflow::open_without_vectors(
                &placement,
                program,
                limits,
                facts.clone(),
                &wanted,
            ) {
                Err(klog_dataflow::Error::Outgrown { frame, cause }) => {
                    catalog.stop([(*frame, *cause)])
                }
                opened => break opened?,
            }
        };
        let (catalog, snapshot) = (Arc::new(catalog), flow.snapshot().clone());
        let shared = Arc::new(Shared {
            name,
            limits,
            state: ArcSwap::from_pointee(DomainState::new(
                snapshot,
                catalog.clone(),
                store.commit(),
            )),
            sources: ArcSwap::new(store.sources().clone()),
            metrics: CommitMetrics::default(),
            interrupter: flow.interrupter(),
            deleted: AtomicBool::new(false),
            outage: ArcSwapOption::empty(),
            what_ifs: WhatIfs::default(),
            writes_waiting: 0.into(),
        });
        let feeds = catalog.tasks.keys().map(|task| (task.clone(), Feed::new(store.commit())));
        let (feeds, configured) = (feeds.collect(), None);
        Ok(Committer {
            feeds,
            shared,
            store,
            catalog,
            models_kept,
            flow,
            columns_changed: 0,
            configured,
            last_failure: None,
        })
    }

    pub fn spawn(self) -> Result<Domain> {
        let (commands, inbox) = mpsc::channel();
        let domain = Domain { shared: self.shared.clone(), commands, progress: None };
        let thread = std::thread::Builder::new().name("klog-committer".into());
        thread.spawn(move || self.run(inbox)).map_err(Error::internal)?;
        Ok(domain)
    }

    fn run(mut self, inbox: mpsc::Receiver<Command>) {
        let catch_up = || Command::Call(Box::new(Committer::catch_up));
        let mut waiting = Some(catch_up());
        while !self.shared.deleted.load(Ordering::Acquire) {
            let command = match waiting.take().map_or_else(|| inbox.recv_timeout(ROUND), Ok) {
                Ok(command) => command,
                Err(RecvTimeoutError::Timeout) => catch_up(),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let outcome = catch_unwind(AssertUnwindSafe(|| match command {
                Command::Call(call) => call(&mut self),
                Command::Write(write) => {
                    let mut group = WriteGroup::new(write);
                    waiting = inbox.try_iter().find_map(|command| group.admit(command));
                    self.commit(group);
                }
            }));
            if outcome.is_err() {
                self.revert();
            }
            self.report_outage();
        }
    }

    /// An outage is logged by itself, and any other failure once, since this is tried every round.
    fn catch_up(&mut self) {
        let failure = self.flow().err().filter(|error| !error.is_outage()).map(|it| it.to_string());
        if let Some(error) = failure.as_ref().filter(|_| failure != self.last_failure) {
            tracing::error!(domain = self.shared.name, error, "the vectors could not be computed");
        }
        self.last_failure = failure;
    }

    fn report_outage(&self) {
        let (domain, now) = (&self.shared.name, self.flow.outage());
        if self.shared.outage.load().as_deref().map(String::as_str) == now {
            return;
        }
        match now {
            Some(reason) => tracing::error!(domain, reason, "the dataflow has lost its workers"),
            None => tracing::info!(domain, "the dataflow is rebuilt"),
        }
        self.shared.outage.store(now.map(|reason| Arc::new(reason.into())));
    }

    pub fn state(&self) -> Arc<DomainState> {
        self.shared.state.load_full()
    }

    /// The dataflow, with the catalog's program and vectors.
    pub fn flow(&mut self) -> Result<&mut Dataflow> {
        self.configure(&self.catalog.clone(), self.state().snapshot.facts())?;
        self.flow.recover()?;
        if !self.state().has_vectors {
            self.publish(None);
        }
        Ok(&mut self.flow)
    }

    /// `facts` are as the catalog's program has them.
    fn configure(&mut self, catalog: &Arc<Catalog>, facts: &Facts) -> Result<()> {
        if !self.configured.as_ref().is_some_and(|configured| Arc::ptr_eq(configured, catalog)) {
            self.flow.configure_on(&catalog.program, facts, &catalog.wanted())?;
            self.configured = Some(catalog.clone());
        }
        Ok(())
    }

    /// Changes the tasks or models to `catalog`, which `record` stores, or does nothing.
    pub fn switch(
        &mut self,
        catalog: Catalog,
        record: impl FnOnce(&mut DomainStore) -> Result<()>,
    ) -> Result<()> {
        self.switch_on(catalog, &self.state().snapshot.facts().clone(), record)
    }

    /// The same for a catalog that may have another program, with the facts as that has them.
    pub fn switch_on(
        &mut self,
        mut catalog: Catalog,
        facts: &Facts,
        record: impl FnOnce(&mut DomainStore) -> Result<()>,
    ) -> Result<()> {
        catalog.review();
        let catalog = Arc::new(catalog);
        self.configure(&catalog, facts)?;
        record(&mut self.store)?;
        self.catalog = catalog;
        self.publish(None);
        Ok(())
    }

    /// Shows readers and subscribers the dataflow as it is now, after a step if there was one.
    pub fn publish(&mut self, stepped: Option<&Stepped>) {
        if let Some(Stepped { dropped, .. }) = stepped.filter(|stepped| !stepped.dropped.is_empty())
        {
            for (_, cause) in dropped {
                tracing::error!(domain = self.shared.name, %cause, "a task has stopped");
            }
            Arc::make_mut(&mut self.catalog).stop(dropped.iter().cloned());
        }
        let (before, snapshot) = (self.state(), self.flow.snapshot().clone());
        let mut after = DomainState::new(snapshot, self.catalog.clone(), self.store.commit());
        let changes = stepped.and_then(|stepped| stepped.changes.as_ref());
        // The commit is durable by now, and must be published even if this fails.
        let histories =
            catch_unwind(AssertUnwindSafe(|| Histories::following(&before, &after, changes, true)));
        after.histories = Arc::new(histories.unwrap_or_default());
        let after = Arc::new(after);
        self.shared.state.store(after.clone());
        self.feeds.retain(|task, _| after.catalog.tasks.contains_key(task));
        for task in after.catalog.tasks.keys() {
            let feed = self.feeds.entry(task.clone()).or_insert_with(|| Feed::new(after.commit));
            feed.announce(task, &before, &after, stepped);
        }
    }

    pub fn publish_sources(&self) {
        self.shared.sources.store(self.store.sources().clone());
    }

    /// Takes back all that is staged or stepped.
    pub fn revert(&mut self) {
        if let Err(error) = self.flow.revert() {
            tracing::error!(domain = self.shared.name, %error, "the dataflow must be rebuilt");
        }
    }
}

#[cfg(test)]
mod tests {
    use klog_lang::{Batch, Op, Row, Value};

    use super::{Arc, ROUND};
    use crate::service::{Service, ServiceConfig};
    use crate::store::Store;

    #[test]
    fn a_workers_panic_refuses_the_write_and_the_domain_is_rebuilt_unasked() {
        let config = ServiceConfig { workers: 2, ..ServiceConfig::default() };
        let service = Arc::new(Service::new(Store::in_memory().unwrap(), config).unwrap());
        service.put_program("d", "second(Y) :- pair(_, Y).").unwrap();
        let (domain, shop) = (service.domain("d").unwrap(), Value::atom("shop"));
        let pair = |id| {
            let mut batch = Batch::default();
            batch.push(Op::Insert, &shop, None, "pair", &[Value::Int(id), Value::Int(id)]);
            batch
        };
        let first = domain.facts().write(pair(1)).unwrap().commit;

        // No request can lead to a row with fewer cells than its predicate has arguments.
        let mut broken = pair(2);
        broken.changes[0].row = Row::new([&shop]);
        let same = service.clone();
        // On the committer's thread, so that it cannot rebuild before it is asked.
        let (refusal, unready) = (domain.call(move |committer| {
            let refusal = committer.write(broken).unwrap_err();
            committer.report_outage();
            Ok((refusal, same.check_workers().unwrap_err().to_string()))
        }))
        .unwrap();
        assert!(refusal.is_outage() && refusal.to_string().contains("a worker failed"));
        assert!(unready.contains("`d` is being rebuilt, since a worker failed"), "{unready}");

        let rebuilt = (0..300).any(|_| {
            std::thread::sleep(ROUND);
            service.check_workers().is_ok()
        });
        assert!(rebuilt);
        assert_eq!(domain.facts().write(pair(3)).unwrap().commit, first + 1);
        assert_eq!(domain.state().facts, 2);
    }
}
