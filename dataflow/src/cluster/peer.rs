//! A process other than 0. It runs its share of the flows that it is told of, and keeps nothing.

use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::Builder;
use std::time::Duration;

use klog_kernel::Graph;

use super::greeting::{Hello, Purpose, answer, call, hear, resolve};
use super::link::Link;
use super::{Cluster, Mesh};
use crate::flow::{Failure, Order, Outbox, Workers};

/// The pause before another try at listening, or at accepting a call.
const PAUSE: Duration = Duration::from_secs(1);

/// A process's number, and its connection.
type Caller = (usize, TcpStream);

/// It serves until its process ends.
pub struct Peer {
    cluster: Cluster,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    listening: Vec<SocketAddr>,
    /// The links by which process 0 watches this one. A lost one may linger beside its successor.
    pulses: usize,
    /// The last reason why there is none.
    absence: String,
    /// The flows that wait for calls from other peers.
    starting: HashMap<u64, Sender<Caller>>,
}

impl Peer {
    /// Listens on this process's address. A name that has none yet is looked up until it does.
    pub fn start(cluster: Cluster) -> io::Result<Arc<Peer>> {
        let absence = format!("{} has not called yet", cluster.name(0));
        let peer = Arc::new(Peer { cluster, state: State { absence, ..State::default() }.into() });
        peer.listen()?;
        let own = peer.clone();
        // A container may come back to its network with another address.
        Builder::new().name("klog-address".into()).spawn(move || {
            loop {
                std::thread::sleep(PAUSE);
                if own.outage().is_some()
                    && let Err(cause) = own.listen()
                {
                    own.note(format!("cannot listen on {}: {cause}", own.address()));
                }
            }
        })?;
        Ok(peer)
    }

    pub fn address(&self) -> &str {
        &self.cluster.addresses[self.cluster.process]
    }

    /// Why process 0 is not in touch, if it is not.
    pub fn outage(&self) -> Option<String> {
        let state = self.state();
        (state.pulses == 0).then(|| state.absence.clone())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note(&self, absence: String) {
        let mut state = self.state();
        if state.absence != absence {
            tracing::warn!("{absence}");
            state.absence = absence;
        }
    }

    fn listen(self: &Arc<Peer>) -> io::Result<()> {
        let address = match resolve(self.address()) {
            Ok(found) => found.first().copied().filter(|at| !self.state().listening.contains(at)),
            Err(cause) => {
                self.note(format!("this process's own {} has no address: {cause}", self.address()));
                None
            }
        };
        let Some(address) = address else { return Ok(()) };
        let (listener, peer) = (TcpListener::bind(address)?, self.clone());
        Builder::new().name("klog-accept".into()).spawn(move || {
            for socket in listener.incoming() {
                let (peer, thread) = (peer.clone(), Builder::new().name("klog-call".into()));
                if socket.and_then(|socket| thread.spawn(move || peer.attend(socket))).is_err() {
                    std::thread::sleep(PAUSE);
                }
            }
        })?;
        self.state().listening.push(address);
        Ok(())
    }

    /// Serves one call to its end. If its greeting breaks off, there is nobody to tell.
    fn attend(&self, socket: TcpStream) -> io::Result<()> {
        let Hello { from, timeout, purpose, .. } = match hear(&self.cluster, &socket)? {
            Ok(hello) => hello,
            Err(refusal) => {
                self.note(format!("a call was refused: {refusal}"));
                return answer(&socket, Some(&refusal));
            }
        };
        let cluster = Cluster { timeout, ..self.cluster.clone() };
        match purpose {
            Purpose::Pulse => answer(&socket, None).and_then(|()| self.pulse(&cluster, socket)),
            Purpose::Start(flow, order) => {
                let (door, callers) = channel();
                self.state().starting.insert(flow, door);
                let hosted = answer(&socket, None)
                    .map(|()| Host { cluster, flow, order: *order, callers }.run(socket));
                self.state().starting.remove(&flow);
                hosted
            }
            Purpose::Join(flow) => {
                let door = self.state().starting.get(&flow).cloned();
                let Some(door) = door else { return answer(&socket, Some("the flow has ended")) };
                answer(&socket, None).map(|()| drop(door.send((from, socket))))
            }
        }
    }

    fn pulse(&self, cluster: &Cluster, socket: TcpStream) -> io::Result<()> {
        let (end, ended) = channel();
        let end = move |failure| drop(end.send(failure));
        let _link = Link::open(socket, cluster.name(0), cluster.timeout, end)?;
        tracing::info!("{} is there", cluster.name(0));
        self.state().pulses += 1;
        if let Ok(Failure::Lost(reason)) = ended.recv() {
            tracing::warn!("{reason}");
            self.state().absence = reason;
        }
        self.state().pulses -= 1;
        Ok(())
    }
}

/// This process's part in one flow.
struct Host {
    cluster: Cluster,
    flow: u64,
    order: Order,
    callers: Receiver<Caller>,
}

impl Host {
    /// Works until process 0 ends the flow or is lost.
    fn run(self, leader: TcpStream) {
        let (outbox, failures) = channel();
        let mut mesh = Mesh::new(self.cluster.clone(), outbox.clone());
        let workers = mesh.add(0, leader).and_then(|()| self.start(&mut mesh, outbox));
        let failure = match &workers {
            Ok(_) => failures.iter().find_map(Result::err).unwrap_or(Failure::Stopped),
            Err(failure) => failure.clone(),
        };
        mesh.report(&failure);
        drop(mesh);
    }

    fn start(&self, mesh: &mut Mesh, outbox: Outbox) -> Result<Workers, Failure> {
        let Host { cluster, flow, order, callers } = self;
        for (to, address) in cluster.addresses.iter().enumerate().skip(cluster.process + 1) {
            let socket = call(cluster, to, resolve(address), Purpose::Join(*flow));
            mesh.add(to, socket.map_err(Failure::Lost)?)?;
        }
        while let Some(missing) = mesh.missing_caller() {
            let silent = |_| Failure::Lost(format!("{} has not called", cluster.name(missing)));
            let (from, socket) = callers.recv_timeout(cluster.timeout).map_err(silent)?;
            mesh.add(from, socket)?;
        }
        let blueprint = order.blueprint()?;
        Workers::spawn(mesh.allocators()?, blueprint, Graph::empty(cluster.workers), None, outbox)
    }
}
