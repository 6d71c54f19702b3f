//! Connections: how many are open, how long each may keep the server waiting, and TLS.
//!
//! Nothing here knows the routes. A request carries its [`Seat`] and a [`Pace`] for its body as
//! extensions, and the guard says through the seat whose token it has.
//!
//! Only time spent waiting for the client is limited here. A slow handler is no fault of its caller.

mod connection;
pub mod descriptors;
mod limits;
mod pace;
mod seats;
mod socket;
mod tls;

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::HttpBody;
use axum::http::header;
use axum::response::Response;
use klog_engine as engine;
use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime::Runtime;
use tokio::sync::watch;

use self::connection::Service;
pub use self::limits::ConnectionLimits;
pub use self::pace::Pace;
pub use self::seats::Seat;
use self::seats::Seats;
pub use self::tls::{Tls, Unencrypted};
use crate::error::Result;

/// How many connections the system may keep waiting to be accepted.
const BACKLOG: u32 = 4096;
/// The pause after a failure to accept, which is most likely a lack of descriptors or memory.
const REST: Duration = Duration::from_millis(200);

pub struct Listener {
    socket: TcpListener,
    pub address: SocketAddr,
    limits: ConnectionLimits,
    tls: Option<Tls>,
}

impl Listener {
    pub fn bind(
        runtime: &Runtime,
        address: SocketAddr,
        limits: ConnectionLimits,
        tls: Option<Tls>,
    ) -> Result<Listener> {
        let cannot_listen = |cause: io::Error| {
            let taken = cause.kind() == ErrorKind::AddrInUse;
            let message = format!("cannot listen on {address}: {cause}");
            engine::Error::unavailable("cannot_listen", message)
                .adding(taken.then_some("stop what is there, or choose another port with --listen"))
        };
        let _inside = runtime.enter();
        let socket = listen(address).map_err(cannot_listen)?;
        let address = socket.local_addr().map_err(cannot_listen)?;
        let connections = descriptors::make_room_for(limits.connections);
        Ok(Listener { socket, address, limits: ConnectionLimits { connections, ..limits }, tls })
    }

    /// Serves until `stop`, and then until the requests in hand are answered.
    pub async fn serve(self, router: Router, stop: impl Future<Output = ()>) {
        let Listener { socket, limits, tls, .. } = self;
        let (seats, (stopped, stopping)) = (Seats::new(limits.connections), watch::channel(false));
        let service = Arc::new(Service { router, limits, tls, stopping: Stopping(stopping) });
        tokio::select! {
            () = accept(socket, &seats, service) => {}
            () = stop => {}
        }
        stopped.send_replace(true);
        // Each connection holds a receiver.
        stopped.closed().await;
    }
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows this would let another process take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

async fn accept(socket: TcpListener, seats: &Arc<Seats>, service: Arc<Service>) {
    loop {
        match socket.accept().await {
            Ok((stream, _)) => {
                let ticket = seats.take().await;
                tokio::spawn(service.clone().serve(stream, ticket));
            }
            Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
            Err(error) => {
                tracing::error!(%error, "cannot accept a connection");
                tokio::time::sleep(REST).await;
            }
        }
    }
}

/// Whether an answer's headers will say where its body ends.
pub fn has_length(response: &Response) -> bool {
    response.body().size_hint().exact().is_some()
        || response.headers().contains_key(header::CONTENT_LENGTH)
}

/// Tells when the server begins to stop. The server waits until every clone is dropped.
#[derive(Clone)]
struct Stopping(watch::Receiver<bool>);

impl Stopping {
    async fn begun(mut self) {
        // With no sender, the server has gone altogether.
        let _ = self.0.wait_for(|has_begun| *has_begun).await;
    }
}
