//! The thread that owns a domain's dataflow and its part of the store.
//!
//! Every change goes the same way: the dataflow judges it, the store makes it durable, and only
//! then is it published. So nothing is visible that could be lost, and nothing is stored that
//! could spoil a restart.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use arc_swap::{ArcSwap, ArcSwapOption};
use klog_dataflow::{Domain as Flow, Facts, FeatureSpec, Stepped};

use super::catalog::Catalog;
use super::facts::{Write, WriteGroup};
use super::task::Feed;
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
    /// After a change that failed, or a call that needed other vectors, this is not set up as
    /// the catalog says. [`Committer::flow`] puts that right.
    pub flow: Flow,
    /// The vectors that `flow` keeps now.
    kept: BTreeSet<FeatureSpec>,
}

impl Committer {
    pub fn open(setup: DomainSetup, catalog: Catalog, facts: Facts) -> Result<Committer> {
        let DomainSetup { name, engine, store, limits, models_kept } = setup;
        let (kept, catalog) = (catalog.wanted(), Arc::new(catalog));
        let wanted = Vec::from_iter(kept.iter().cloned());
        let flow = Flow::open(&engine, catalog.program.clone(), limits, facts, &wanted)?;
        let shared = Arc::new(Shared {
            name,
            limits,
            state: ArcSwap::from_pointee(DomainState::of(&flow, catalog.clone(), store.commit())),
            metrics: CommitMetrics::default(),
            interrupter: flow.interrupter(),
            deleted: AtomicBool::new(false),
            outage: ArcSwapOption::empty(),
        });
        let feeds = catalog.tasks.keys().map(|task| (task.clone(), Feed::new(store.commit())));
        Ok(Committer { feeds: feeds.collect(), shared, store, catalog, models_kept, flow, kept })
    }

    pub fn spawn(self) -> Result<Domain> {
        let (commands, inbox) = mpsc::channel();
        let domain = Domain { shared: self.shared.clone(), commands };
        let thread = std::thread::Builder::new().name("klog-committer".into());
        thread.spawn(move || self.run(inbox)).map_err(Error::internal)?;
        Ok(domain)
    }

    fn run(mut self, inbox: mpsc::Receiver<Command>) {
        let mut waiting = None;
        while !self.shared.deleted.load(Ordering::Acquire) {
            let command = match waiting.take().map_or_else(|| inbox.recv_timeout(ROUND), Ok) {
                Ok(command) => command,
                Err(RecvTimeoutError::Timeout) => {
                    Command::Call(Box::new(|committer| drop(committer.flow.recover())))
                }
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
    pub fn flow(&mut self) -> Result<&mut Flow> {
        self.configure(&self.catalog.clone(), None)
    }

    /// The same with other vectors too, which it keeps until it is next used without them.
    pub fn flow_with(&mut self, spec: &FeatureSpec) -> Result<&mut Flow> {
        self.configure(&self.catalog.clone(), Some(spec))
    }

    fn configure(&mut self, catalog: &Catalog, extra: Option<&FeatureSpec>) -> Result<&mut Flow> {
        let mut wanted = catalog.wanted();
        wanted.extend(extra.cloned());
        if wanted != self.kept || !Arc::ptr_eq(self.flow.program(), &catalog.program) {
            self.flow
                .configure(catalog.program.clone(), &Vec::from_iter(wanted.iter().cloned()))?;
            self.kept = wanted;
        } else {
            self.flow.recover()?;
        }
        Ok(&mut self.flow)
    }

    /// Changes the program, tasks or models to `catalog`, which `record` stores, or does nothing.
    pub fn switch(
        &mut self,
        mut catalog: Catalog,
        record: impl FnOnce(&mut DomainStore) -> Result<()>,
    ) -> Result<()> {
        catalog.review();
        self.configure(&catalog, None)?;
        record(&mut self.store)?;
        self.catalog = Arc::new(catalog);
        self.publish(None);
        Ok(())
    }

    /// Shows readers and subscribers the dataflow as it is now, after a step if there was one.
    pub fn publish(&mut self, stepped: Option<&Stepped>) {
        let after =
            Arc::new(DomainState::of(&self.flow, self.catalog.clone(), self.store.commit()));
        let before = self.shared.state.swap(after.clone());
        self.feeds.retain(|task, _| after.catalog.tasks.contains_key(task));
        for task in after.catalog.tasks.keys() {
            let feed = self.feeds.entry(task.clone()).or_insert_with(|| Feed::new(after.commit));
            feed.announce(task, &before, &after, stepped);
        }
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
