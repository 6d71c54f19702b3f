//! Starting and stopping a server.
//!
//! A server listens before its domains are recovered, so that health checks can tell a slow start
//! from a dead process. It closes the store last, once the requests in flight have ended.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use klog_engine::{Service, Store};
use tokio::runtime::Runtime;
use tokio::task::JoinHandle;

use crate::config::Config;
use crate::connections::Listener;
use crate::error::{Error, Result};
use crate::http::{self, App, Phase};

/// How long the requests in flight get to finish when the server stops.
const GRACE: Duration = Duration::from_secs(60);
/// How soon a starting server notices that its peers have come.
const LOOK_AGAIN: Duration = Duration::from_millis(50);
/// The pauses between tries at recovering a domain, which double.
const FIRST_REST: Duration = Duration::from_millis(500);
const LONGEST_REST: Duration = Duration::from_secs(8);

/// A running server, with threads of its own.
pub struct Server {
    runtime: Runtime,
    address: SocketAddr,
    app: Arc<App>,
    serving: JoinHandle<()>,
}

impl Server {
    /// Checks the store and listens. Domains are recovered meanwhile, and requests wait for that.
    pub fn start(config: Config) -> Result<Server> {
        if !config.listen.ip().is_loopback() && config.tokens.is_empty() && !config.allow_anonymous
        {
            let message = format!(
                "{} is open to other machines, so it needs a token (--token-file), or else \
                 --allow-anonymous",
                config.listen
            );
            return Err(Error::invalid("needs_token", message));
        }
        let store = config.data_dir.as_deref().map_or_else(Store::in_memory, Store::open)?;
        let stored = store.domains()?;

        let runtime = runtime(&config).map_err(Error::internal)?;
        let listener =
            Listener::bind(&runtime, config.listen, config.connections, config.tls.clone())?;
        let address = listener.address;

        let (app, router) = http::build(Arc::new(Service::new(store, config.service())?), &config)?;
        let recovering = app.clone();
        runtime.spawn_blocking(move || recover(&recovering, stored));
        let stopping = app.clone();
        let stop = async move { stopping.reached(Phase::Stopping).await };
        let serving = runtime.spawn(listener.serve(router, stop));
        Ok(Server { runtime, address, app, serving })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until SIGTERM or Ctrl-C, and then stops. A second signal cuts the stop short.
    pub fn wait(self) {
        self.runtime.block_on(signal());
        self.stop_unless(signal());
    }

    /// Finishes the requests in flight, cancels jobs, ends subscriptions and closes the store.
    pub fn stop(self) {
        self.stop_unless(std::future::pending());
    }

    fn stop_unless(self, impatience: impl Future<Output = ()>) {
        self.app.enter(Phase::Stopping);
        self.app.background.cancel_all();
        self.runtime.block_on(async {
            tokio::select! {
                _ = self.serving => {}
                () = impatience => {}
                () = tokio::time::sleep(GRACE) => tracing::warn!("some requests did not finish"),
            }
        });
        self.app.service.store().close();
        self.runtime.shutdown_background();
    }
}

/// Recovers the domains once the peers are there, and tries again with those that lose workers.
fn recover(app: &App, mut names: Vec<String>) {
    let mut rest = FIRST_REST;
    while app.phase() != Phase::Stopping {
        if !app.service.has_all_peers() {
            std::thread::sleep(LOOK_AGAIN);
            continue;
        }
        names.retain(|name| !app.service.recover(name));
        app.enter(Phase::Ready);
        if names.is_empty() {
            return;
        }
        std::thread::sleep(rest);
        rest = LONGEST_REST.min(2 * rest);
    }
}

fn runtime(config: &Config) -> std::io::Result<Runtime> {
    let crate::Capacity { writes, queries, streams, jobs, .. } = config.capacity;
    // Each slot may hold a thread, so that a full queue of one kind never delays another.
    let threads = [writes, queries, streams, jobs]
        .into_iter()
        .fold(16, usize::saturating_add)
        .saturating_mul(2);
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    builder.thread_name("klog-http").max_blocking_threads(threads.min(1 << 20)).enable_all().build()
}

#[cfg(unix)]
pub(crate) async fn signal() {
    use tokio::signal::unix::{SignalKind, signal};
    // With a handler, a limit on the size of files fails the write instead of ending the process.
    let _file_size = signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()));
    let terminate = async { signal(SignalKind::terminate()).ok()?.recv().await };
    tokio::select! {
        Some(()) = terminate => {}
        Ok(()) = tokio::signal::ctrl_c() => {}
        else => std::future::pending().await,
    }
}

#[cfg(not(unix))]
pub(crate) async fn signal() {
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending().await
    }
}
