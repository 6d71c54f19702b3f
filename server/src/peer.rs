//! A process of a cluster other than 0. It has workers, and of HTTP only the health checks.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::get;
use klog_engine::{self as engine, Cluster};
use tokio::runtime::{Builder, Runtime};

use crate::connections::{ConnectionLimits, Listener, Tls, descriptors};
use crate::error::{Error, Result};
use crate::http::health;
use crate::server::signal;

pub struct PeerServer {
    runtime: Runtime,
    address: Option<SocketAddr>,
}

impl PeerServer {
    /// Waits for calls from process 0, and answers health checks at `checks` if that is given.
    pub fn start(
        cluster: Cluster,
        checks: Option<SocketAddr>,
        limits: ConnectionLimits,
        tls: Option<Tls>,
    ) -> Result<PeerServer> {
        descriptors::raise_limit();
        let own = cluster.addresses.get(cluster.process).cloned().unwrap_or_default();
        let peer = engine::Peer::start(cluster).map_err(|cause| {
            let message =
                format!("cannot listen on {own}, this process's entry in --peers: {cause}");
            Error::unavailable("cannot_listen", message)
        })?;
        let runtime =
            Builder::new_current_thread().enable_all().build().map_err(Error::internal)?;
        let Some(checks) = checks else { return Ok(PeerServer { runtime, address: None }) };
        let listener = Listener::bind(&runtime, checks, limits, tls)?;
        let address = listener.address;
        runtime.spawn(listener.serve(routes(peer), std::future::pending()));
        Ok(PeerServer { runtime, address: Some(address) })
    }

    /// Where the health checks are answered.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// Serves until SIGTERM or Ctrl-C. There is nothing to save.
    pub fn wait(self) {
        self.runtime.block_on(signal());
    }
}

fn routes(peer: Arc<engine::Peer>) -> Router {
    let ready = async move || match peer.outage() {
        Some(reason) => Err(Error::from(engine::Error::outage(reason))),
        None => Ok(health("ready")),
    };
    let elsewhere = async || {
        let message = "this process of the cluster only computes: send requests to process 0";
        Error::new(StatusCode::MISDIRECTED_REQUEST, "wrong_process", message)
    };
    let alive = async || health("ok");
    Router::new().route("/healthz", get(alive)).route("/readyz", get(ready)).fallback(elsewhere)
}
