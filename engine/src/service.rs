//! All the domains of one server, over one store and one set of workers.
//!
//! Looking a domain up takes no lock. A new service knows no domain until each of the store's has
//! been recovered, so a caller must do that before it lets requests in.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::ArcSwap;
use klog_dataflow::{Cluster, Placement};
use klog_lang::Limits;
use klog_proto::{DomainList, DomainSummary, ProgramAnswer};

use crate::domain::{Domain, DomainSetup, MODELS_KEPT, check_name, check_program};
use crate::error::{Error, Result};
use crate::learning::Progress;
use crate::store::{DomainStore, Store};

/// A domain that could not be recovered keeps its name and its records, and answers its error.
type Domains = BTreeMap<String, Result<Domain>>;

#[derive(Clone, Debug)]
pub struct ServiceConfig {
    /// Dataflow threads.
    pub workers: usize,
    /// The cluster whose process 0 this is, if any.
    pub cluster: Option<Cluster>,
    pub limits: Limits,
    pub most_domains: usize,
    /// The newest versions that a task keeps beside its live one.
    pub models_kept: usize,
}

impl Default for ServiceConfig {
    fn default() -> ServiceConfig {
        ServiceConfig {
            workers: std::thread::available_parallelism().map_or(1, NonZero::get),
            cluster: None,
            limits: Limits::default(),
            most_domains: 256,
            models_kept: MODELS_KEPT,
        }
    }
}

pub struct Service {
    store: Arc<Store>,
    config: ServiceConfig,
    placement: Placement,
    domains: ArcSwap<Domains>,
    /// Held while a domain is created, recovered or deleted.
    membership: Mutex<()>,
}

impl Service {
    /// A service with no domains, until `recover` brings back those of the store.
    pub fn new(store: Store, config: ServiceConfig) -> Result<Service> {
        let placement = match config.cluster.clone() {
            Some(cluster) => Placement::cluster(cluster).map_err(Error::internal)?,
            None => Placement::local(config.workers),
        };
        Ok(Service {
            store: Arc::new(store),
            config,
            placement,
            domains: ArcSwap::default(),
            membership: Mutex::default(),
        })
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn limits(&self) -> &Limits {
        &self.config.limits
    }

    /// Whether every process of the cluster is there, as recovery needs.
    pub fn has_all_peers(&self) -> bool {
        self.placement.outage().is_none()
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
            self.placement.outage().or_else(|| self.domains.load().values().find_map(of_domain));
        outage.map_or(Ok(()), |reason| Err(Error::outage(reason)))
    }

    pub fn domain(&self, name: &str) -> Result<Domain> {
        let domains = self.domains.load();
        domains.get(name).cloned().unwrap_or_else(|| {
            let error = Error::not_found("unknown_domain", format!("there is no domain `{name}`"));
            Err(error.suggesting(name, domains.keys().map(String::as_str)))
        })
    }

    /// The domains that are running.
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
        self.put_program_within(name, source, &Progress::default())
    }

    /// The same, but a new program is given up once `progress` is cancelled.
    pub fn put_program_within(
        &self,
        name: &str,
        source: &str,
        progress: &Progress,
    ) -> Result<ProgramAnswer> {
        check_name("domain", name)?;
        let (program, diagnostics) = check_program(source, &self.config.limits)?;
        let membership = self.membership.lock().unwrap_or_else(PoisonError::into_inner);
        let created = !self.domains.load().contains_key(name);
        if created {
            self.check_room()?;
            let domain = Domain::create(self.setup(name), program.clone())?;
            self.change(|domains| domains.insert(name.into(), Ok(domain)));
        }
        let domain = self.domain(name)?.within(progress);
        drop(membership);
        Ok(ProgramAnswer { created, ..domain.put_program(program, diagnostics)? })
    }

    pub fn delete(&self, name: &str) -> Result<()> {
        let _membership = self.membership.lock().unwrap_or_else(PoisonError::into_inner);
        match self.domain(name) {
            Ok(domain) => domain.delete()?,
            Err(unknown) if !self.domains.load().contains_key(name) => return Err(unknown),
            Err(_) => self.setup(name).store.delete_domain()?,
        }
        self.change(|domains| domains.remove(name));
        Ok(())
    }

    fn check_room(&self) -> Result<()> {
        let most = self.config.most_domains;
        if self.domains.load().len() < most {
            return Ok(());
        }
        let message =
            format!("the server holds {most} domains; delete one, or raise --max-domains");
        Err(Error::invalid("too_many_domains", message))
    }

    fn setup(&self, name: &str) -> DomainSetup {
        DomainSetup {
            name: name.into(),
            placement: self.placement.clone(),
            store: DomainStore::new(Some(self.store.clone()), name),
            limits: self.config.limits,
            models_kept: self.config.models_kept,
        }
    }

    fn change<T>(&self, change: impl FnOnce(&mut Domains) -> T) {
        let mut domains = Domains::clone(&self.domains.load());
        change(&mut domains);
        self.domains.store(Arc::new(domains));
    }
}
