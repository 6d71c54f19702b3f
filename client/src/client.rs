//! The server as a whole, and the long calls that it runs as jobs.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use klog_proto::{DomainList, Health, Job, JobStatus};
use serde::Serialize;
use serde::de::DeserializeOwned;
use ureq::http::{Method, StatusCode};

use crate::transport::{Settings, Transport, segment};
use crate::{DomainClient, Download, Error};

const FIRST_POLL: Duration = Duration::from_millis(5);
const SLOWEST_POLL: Duration = Duration::from_millis(200);

type Observer = Arc<dyn Fn(&Job) + Send + Sync>;

/// Cheap to clone, and clones share their connections.
#[derive(Clone)]
pub struct Client {
    pub(crate) transport: Transport,
    observer: Option<Observer>,
}

impl Client {
    /// A client for a server at an address such as `http://127.0.0.1:7341`.
    ///
    /// It takes its proxy from `http_proxy`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY`, as curl does.
    pub fn new(url: &str) -> Client {
        Client { transport: Transport::new(url, None, Settings::default()), observer: None }
    }

    pub fn with_token(mut self, token: impl Into<String>) -> Client {
        self.transport.token = Some(token.into());
        self
    }

    /// Gives up on a server that is silent for this long. By default only connecting is timed.
    pub fn with_timeout(self, timeout: Duration) -> Client {
        self.with_settings(|settings| settings.timeout = Some(timeout))
    }

    /// Trusts the certificate authorities in this PEM text, in place of the system's.
    #[cfg(feature = "tls")]
    pub fn with_ca_certificates(self, pem: &[u8]) -> Result<Client, Error> {
        let authorities = crate::tls::authorities(pem)?;
        Ok(self.with_settings(|settings| settings.authorities = Some(authorities)))
    }

    fn with_settings(self, change: impl FnOnce(&mut Settings)) -> Client {
        let Transport { url, token, mut settings, .. } = self.transport;
        change(&mut settings);
        Client { transport: Transport::new(&url, token, settings), ..self }
    }

    /// Runs training, evaluation and tuning as jobs, and shows each to `observer` as it goes.
    /// Such a call is never silent for long, so it may outlast the timeout.
    pub fn with_progress(self, observer: impl Fn(&Job) + Send + Sync + 'static) -> Client {
        Client { observer: Some(Arc::new(observer)), ..self }
    }

    pub fn url(&self) -> &str {
        &self.transport.url
    }

    pub fn domain(&self, name: &str) -> DomainClient {
        DomainClient::new(self.clone(), name)
    }

    pub fn domains(&self) -> Result<DomainList, Error> {
        self.transport.get("/v1/domains")
    }

    pub fn health(&self) -> Result<Health, Error> {
        self.transport.get("/healthz")
    }

    /// Fails with the reason while the server is not ready.
    pub fn ready(&self) -> Result<Health, Error> {
        self.transport.get("/readyz")
    }

    /// A consistent copy of the store.
    pub fn backup(&self) -> Result<Download, Error> {
        self.transport.download("/v1/backup")
    }

    pub fn job(&self, id: &str) -> Result<Job, Error> {
        self.transport.get(&format!("/v1/jobs/{}", segment(id)))
    }

    pub fn cancel(&self, id: &str) -> Result<Job, Error> {
        self.transport.delete(&format!("/v1/jobs/{}", segment(id)))
    }

    /// Posts a call that may take long.
    pub(crate) fn run<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<T, Error> {
        let mut request = self.transport.request(Method::POST, path);
        if self.observer.is_some() {
            request = request.header("prefer", "respond-async");
        }
        let response = self.transport.send_json(request, body)?;
        if response.status() != StatusCode::ACCEPTED {
            return self.transport.read(response);
        }
        let job = self.follow(self.transport.read(response)?)?;
        match job.error {
            Some(error) => Err(Error::Refused { status: job.error_status.unwrap_or(500), error }),
            None => serde_json::from_value(job.result.unwrap_or_default())
                .map_err(|cause| self.transport.unreadable(cause)),
        }
    }

    fn follow(&self, mut job: Job) -> Result<Job, Error> {
        let mut pause = FIRST_POLL;
        loop {
            if let Some(observer) = &self.observer {
                observer(&job);
            }
            if job.status != JobStatus::Running {
                return Ok(job);
            }
            std::thread::sleep(pause);
            pause = SLOWEST_POLL.min(pause * 2);
            job = self.job(&job.id)?;
        }
    }
}

/// Leaves the token out.
impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("url", &self.url()).finish_non_exhaustive()
    }
}
