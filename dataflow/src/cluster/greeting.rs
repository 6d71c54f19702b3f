//! How a connection between two processes begins: who calls whom, and what for.
//!
//! The caller sends two frames, its version as text and a [`Hello`]. The answer is one frame of
//! text: empty, or the reason for a refusal. Versions must agree on all but the `Hello`.

use std::io;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Cluster;
use super::link::{Kind, read_frame, trouble, write_frame};
use crate::flow::Order;

const VERSION: &str = concat!("klog ", env!("CARGO_PKG_VERSION"));
/// No version, and no reason for a refusal, is longer.
const SHORT: u64 = 1024;

#[derive(Serialize, Deserialize)]
pub(super) struct Hello {
    pub from: usize,
    to: usize,
    processes: usize,
    workers: usize,
    pub timeout: Duration,
    pub purpose: Purpose,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Purpose {
    /// From process 0, only to know that the peer is there.
    Pulse,
    /// From process 0, to start the flow with this number.
    Start(u64, Box<Order>),
    /// From a peer, for a flow that both have been told to start.
    Join(u64),
}

/// The addresses of a `HOST:PORT`, those of IPv4 first.
pub(super) fn resolve(address: &str) -> io::Result<Vec<SocketAddr>> {
    let mut found: Vec<SocketAddr> = address.to_socket_addrs()?.collect();
    found.sort_by_key(SocketAddr::is_ipv6);
    Ok(found)
}

/// Calls a process at the first of its addresses that answers, or says why that failed.
pub(super) fn call(
    cluster: &Cluster,
    to: usize,
    addresses: io::Result<Vec<SocketAddr>>,
    purpose: Purpose,
) -> Result<TcpStream, String> {
    let Cluster { process: from, workers, timeout, .. } = *cluster;
    let name = cluster.name(to);
    let nowhere = Err(io::Error::other("its name has no address"));
    let connect =
        |found: io::Result<_>, at| found.or_else(|_| TcpStream::connect_timeout(&at, timeout));
    let socket = addresses
        .and_then(|addresses| addresses.into_iter().fold(nowhere, connect))
        .map_err(|cause| format!("{name} cannot be reached: {cause}"))?;

    let hello = Hello { from, to, processes: cluster.addresses.len(), workers, timeout, purpose };
    let greet = || {
        socket.set_read_timeout(Some(timeout))?;
        socket.set_write_timeout(Some(timeout))?;
        socket.set_nodelay(true)?;
        let hello = bincode::serialize(&hello).map_err(io::Error::other)?;
        write_frame(&socket, Kind::Data, VERSION.as_bytes())?;
        write_frame(&socket, Kind::Data, &hello)?;
        read_frame(&socket, SHORT)
    };
    match greet().map_err(|cause| trouble(&name, &cause, timeout))? {
        (_, refusal) if refusal.is_empty() => Ok(socket),
        (_, refusal) => Err(format!("{name} refuses: {}", String::from_utf8_lossy(&refusal))),
    }
}

/// Reads a caller's greeting. The inner error is a reason to refuse it.
pub(super) fn hear(cluster: &Cluster, socket: &TcpStream) -> io::Result<Result<Hello, String>> {
    socket.set_read_timeout(Some(cluster.timeout))?;
    socket.set_nodelay(true)?;
    let (_, version) = read_frame(socket, SHORT)?;
    let (_, hello) = read_frame(socket, u32::MAX.into())?;
    if version != VERSION.as_bytes() {
        let version: String = String::from_utf8_lossy(&version).chars().take(64).collect();
        return Ok(Err(format!(
            "process {} is {VERSION} and its caller is {version}; run one version on all",
            cluster.process
        )));
    }
    let hello: Hello = bincode::deserialize(&hello).map_err(io::Error::other)?;
    Ok(hello.mismatch(cluster).map_or(Ok(hello), Err))
}

/// Ends the greeting, with a refusal or without.
pub(super) fn answer(socket: &TcpStream, refusal: Option<&str>) -> io::Result<()> {
    write_frame(socket, Kind::Data, refusal.unwrap_or_default().as_bytes())
}

impl Hello {
    fn mismatch(&self, cluster: &Cluster) -> Option<String> {
        let Hello { from, to, processes, workers, .. } = *self;
        let (own, listed) = (cluster.process, cluster.addresses.len());
        if processes != listed {
            Some(format!(
                "process {from} lists {processes} processes and process {own} lists {listed}; give \
                 all the same --peers"
            ))
        } else if to != own || from >= own {
            Some(format!(
                "process {from} called process {to} and reached process {own}; check --process, \
                 and the order of --peers"
            ))
        } else if workers != cluster.workers {
            Some(format!(
                "process {from} has --workers {workers} and process {own} has --workers {}; give \
                 all the same",
                cluster.workers
            ))
        } else {
            None
        }
    }
}
