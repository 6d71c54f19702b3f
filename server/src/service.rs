//! All the domains of one server, over one store and one engine.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::ArcSwap;
use klog_dataflow::Engine;
use klog_lang::Limits;
use klog_proto::{DomainList, DomainSummary, ProgramAnswer};

use crate::config::{Capacity, Config};
use crate::domain::{Domain, Setup, check_name, check_program};
use crate::error::{Error, Result};
use crate::store::{Ledger, Store};

/// A domain that could not be recovered keeps its name and its records, and answers its error.
type Domains = BTreeMap<String, Result<Domain>>;

pub struct Service {
    pub store: Arc<Store>,
    pub limits: Limits,
    pub capacity: Capacity,
    pub engine: Engine,
    domains: ArcSwap<Domains>,
    /// Held while a domain is created, recovered or deleted.
    membership: Mutex<()>,
}

impl Service {
    /// A service with no domains, until `recover` brings back those of the store.
    pub fn new(store: Store, config: &Config) -> Result<Service> {
        let engine = match config.cluster.clone() {
            Some(cluster) => Engine::cluster(cluster).map_err(Error::internal)?,
            None => Engine::local(config.workers),
        };
        Ok(Service {
            store: Arc::new(store),
            limits: config.limits,
            capacity: config.capacity,
            engine,
            domains: ArcSwap::default(),
            membership: Mutex::default(),
        })
    }

    /// Brings back a domain of the store, and says whether that is settled. If it lost its workers
    /// on the way, another call may do better.
    pub fn recover(&self, name: &str) -> bool {
        let _membership = self.membership.lock().unwrap_or_else(PoisonError::into_inner);
        // Since an earlier call, it may have been deleted, and even made anew.
        let is_stored = self.store.domains().map_or(true, |names| names.iter().any(|n| n == name));
        if !is_stored || self.domain(name).is_ok() {
            return true;
        }
        let domain = Domain::recover(self.setup(name)).map_err(|cause| {
            tracing::error!(domain = name, %cause, "recovery failed");
            if cause.is_outage() {
                return Error::outage(format!("the domain `{name}` is not recovered yet: {cause}"));
            }
            let message = format!(
                "the domain `{name}` could not be recovered: {cause}. Its records are intact: \
                 mend the cause and restart the server, or delete the domain"
            );
            Error::unavailable("recovery_failed", message)
        });
        let settled = !domain.as_ref().is_err_and(Error::is_outage);
        self.change(|domains| domains.insert(name.into(), domain));
        settled
    }

    /// Fails while a peer is missing, or a domain that lost its workers is not yet rebuilt.
    pub fn check_workers(&self) -> Result<()> {
        let of_domain = |domain: &Result<Domain>| match domain {
            Ok(domain) => domain.outage(),
            Err(error) => error.is_outage().then(|| error.to_string()),
        };
        let outage =
            self.engine.outage().or_else(|| self.domains.load().values().find_map(of_domain));
        outage.map_or(Ok(()), |reason| Err(Error::outage(reason)))
    }

    pub fn domain(&self, name: &str) -> Result<Domain> {
        let domains = self.domains.load();
        domains.get(name).cloned().unwrap_or_else(|| {
            let error = Error::not_found("unknown_domain", format!("there is no domain `{name}`"));
            Err(error.suggesting(name, domains.keys().map(String::as_str)))
        })
    }

    /// Those that are running.
    pub fn domains(&self) -> Vec<Domain> {
        self.domains.load().values().flatten().cloned().collect()
    }

    pub fn list(&self) -> DomainList {
        let summary = |(name, domain): (&String, &Result<Domain>)| match domain {
            Ok(domain) => domain.summary(),
            Err(error) => {
                let (name, error) = (name.clone(), Some(error.to_string()));
                DomainSummary { name, error, ..DomainSummary::default() }
            }
        };
        DomainList { domains: self.domains.load().iter().map(summary).collect() }
    }

    /// Creates a domain, or replaces its program.
    pub fn put_program(&self, name: &str, source: &str) -> Result<ProgramAnswer> {
        check_name("domain", name)?;
        let (program, diagnostics) = check_program(source, &self.limits)?;
        let membership = self.membership.lock().unwrap_or_else(PoisonError::into_inner);
        let created = !self.domains.load().contains_key(name);
        if created {
            self.check_room()?;
            let domain = Domain::create(self.setup(name), program.clone())?;
            self.change(|domains| domains.insert(name.into(), Ok(domain)));
        }
        let domain = self.domain(name)?;
        drop(membership);
        Ok(ProgramAnswer { created, ..domain.put_program(program, diagnostics)? })
    }

    pub fn delete(&self, name: &str) -> Result<()> {
        let _membership = self.membership.lock().unwrap_or_else(PoisonError::into_inner);
        match self.domain(name) {
            Ok(domain) => domain.delete()?,
            Err(unknown) if !self.domains.load().contains_key(name) => return Err(unknown),
            Err(_) => self.setup(name).ledger.delete_domain()?,
        }
        self.change(|domains| domains.remove(name));
        Ok(())
    }

    fn check_room(&self) -> Result<()> {
        let most = self.capacity.domains;
        if self.domains.load().len() < most {
            return Ok(());
        }
        let message =
            format!("the server holds {most} domains; delete one, or raise --max-domains");
        Err(Error::invalid("too_many_domains", message))
    }

    fn setup(&self, name: &str) -> Setup {
        Setup {
            name: name.into(),
            engine: self.engine.clone(),
            ledger: Ledger::new(Some(self.store.clone()), name),
            limits: self.limits,
            models_kept: self.capacity.models,
        }
    }

    fn change<T>(&self, change: impl FnOnce(&mut Domains) -> T) {
        let mut domains = Domains::clone(&self.domains.load());
        change(&mut domains);
        self.domains.store(Arc::new(domains));
    }
}
