//! Process 0's side of a cluster: it watches the peers, and calls them for each flow.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::net::SocketAddr;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use super::greeting::{Purpose, call, resolve};
use super::link::Link;
use super::{Cluster, Mesh};
use crate::flow::{Failure, Order, Outbox};

/// The pause between calls to a peer that is not there.
const PAUSE: Duration = Duration::from_millis(250);

/// Where a peer is, or why it is not there.
type Presence = Result<SocketAddr, String>;

#[derive(Debug)]
pub(crate) struct Leader {
    pub cluster: Cluster,
    /// From process 1 on.
    peers: Vec<Arc<Mutex<Presence>>>,
}

impl Leader {
    pub fn start(cluster: Cluster) -> io::Result<Leader> {
        let watched = |process| {
            let absent = format!("{} has not answered yet", cluster.name(process));
            let presence = Arc::new(Mutex::new(Err(absent)));
            let (cluster, weak) = (cluster.clone(), Arc::downgrade(&presence));
            let thread = std::thread::Builder::new().name("klog-watch".into());
            thread.spawn(move || watch(&cluster, process, &weak)).map(|_| presence)
        };
        let peers = (1..cluster.addresses.len()).map(watched).collect::<io::Result<_>>()?;
        Ok(Leader { cluster, peers })
    }

    fn presences(&self) -> impl Iterator<Item = Presence> {
        self.peers.iter().map(|peer| peer.lock().unwrap_or_else(PoisonError::into_inner).clone())
    }

    /// What is wrong with each peer that is not there.
    pub fn outage(&self) -> Option<String> {
        self.presences().filter_map(Result::err).reduce(|all, next| format!("{all}; {next}"))
    }

    /// Has every peer start a flow.
    pub fn summon(&self, order: &Order, outbox: Outbox) -> Result<Mesh, Failure> {
        // The addresses are those that answer now, since looking up a name has no timeout.
        let addresses: Result<Vec<SocketAddr>, String> = self.presences().collect();
        let addresses = addresses.map_err(Failure::Lost)?;
        // A restarted process must not repeat the number of a flow that a peer still has.
        let flow = RandomState::new().hash_one(());
        let mut mesh = Mesh::new(self.cluster.clone(), outbox);
        // Each peer calls those after it, which must know of the flow by then.
        for (process, address) in (1..self.cluster.addresses.len()).zip(addresses).rev() {
            let start = Purpose::Start(flow, Box::new(order.clone()));
            let socket = call(&self.cluster, process, Ok(vec![address]), start);
            mesh.add(process, socket.map_err(Failure::Lost)?)?;
        }
        Ok(mesh)
    }
}

/// Keeps a peer's presence current for as long as anyone asks.
fn watch(cluster: &Cluster, process: usize, presence: &Weak<Mutex<Presence>>) {
    let note = |now: Presence| {
        let Some(presence) = presence.upgrade() else { return };
        let mut known = presence.lock().unwrap_or_else(PoisonError::into_inner);
        match &now {
            _ if now == *known => {}
            Ok(_) => tracing::info!("{} is there", cluster.name(process)),
            Err(reason) => tracing::warn!("{reason}"),
        }
        *known = now;
    };
    while presence.strong_count() > 0 {
        let attend = || {
            let addresses = resolve(&cluster.addresses[process]);
            let socket =
                call(cluster, process, addresses, Purpose::Pulse).map_err(Failure::Lost)?;
            let (address, (end, ended)) = (socket.peer_addr()?, channel());
            let end = move |failure| drop(end.send(failure));
            let _link = Link::open(socket, cluster.name(process), cluster.timeout, end)?;
            note(Ok(address));
            while presence.strong_count() > 0 {
                ended.recv_timeout(cluster.timeout).map_or(Ok(()), Err)?;
            }
            Ok(())
        };
        if let Err(Failure::Lost(reason)) = attend() {
            note(Err(reason));
        }
        std::thread::sleep(PAUSE);
    }
}
