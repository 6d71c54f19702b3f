//! The links of one flow, and timely's allocators over them.
//!
//! Timely's network threads panic when a socket fails, and its queues then panic as they are
//! dropped, which can abort the process. So timely never sees a socket: a [`Pipe`] reports a lost
//! link to the flow, and shows timely an orderly end.

use std::any::Any;
use std::io::{self, Cursor, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Mutex, PoisonError};

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::networking::MessageHeader;
use timely::communication::{AllocatorBuilder, Hooks};

use super::Cluster;
use super::link::{Kind, Link, Outlet};
use crate::flow::{Failure, Outbox};

/// Dropping it closes the links, which must come before the workers are joined.
pub(crate) struct Mesh {
    cluster: Cluster,
    /// By process. There is none to this one.
    links: Vec<Option<Link>>,
    outbox: Outbox,
}

impl Mesh {
    pub(super) fn new(cluster: Cluster, outbox: Outbox) -> Mesh {
        Mesh { links: cluster.addresses.iter().map(|_| None).collect(), cluster, outbox }
    }

    pub(super) fn add(&mut self, process: usize, socket: TcpStream) -> Result<(), Failure> {
        let outbox = self.outbox.clone();
        let ended = move |failure| drop(outbox.send(Err(failure)));
        let link = Link::open(socket, self.cluster.name(process), self.cluster.timeout, ended)?;
        self.links[process] = Some(link);
        Ok(())
    }

    /// A process with a lower number than this one, to which there is no link yet.
    pub(super) fn missing_caller(&self) -> Option<usize> {
        self.links[..self.cluster.process].iter().position(Option::is_none)
    }

    /// Tells process 0 why the flow failed here, and waits for it to end the flow. If the other
    /// links were closed sooner, it might take a neighbour's report of that for the cause.
    pub(super) fn report(&mut self, failure: &Failure) {
        self.links.iter_mut().take(1).flatten().for_each(|link| link.report(failure));
    }

    /// A builder for each worker of this process, and a guard that joins the network threads.
    pub fn allocators(&self) -> io::Result<(Vec<AllocatorBuilder>, Box<dyn Any + Send>)> {
        let (Cluster { process, workers, .. }, hooks) = (&self.cluster, Hooks::default());
        let pipe = |link: &Link| Pipe::new(link.outlet.clone(), link.inlet.clone());
        let pipes = self.links.iter().map(|link| link.as_ref().map(pipe)).collect();
        let local = ProcessBuilder::new_typed_vector(*workers, hooks.refill.clone(), None);
        let (builders, guard) =
            initialize_networking_from_sockets(local, pipes, *process, *workers, hooks)?;
        Ok((builders.into_iter().map(AllocatorBuilder::Tcp).collect(), Box::new(guard)))
    }
}

/// The empty message with which timely ends a stream.
const FAREWELL: MessageHeader =
    MessageHeader { channel: 0, source: 0, target_lower: 0, target_upper: 0, length: 0, seqno: 0 };

/// Timely writes whole messages, and each write is one frame. So a link ends between two messages.
struct Pipe {
    outlet: Arc<Outlet>,
    inlet: Arc<Mutex<Receiver<Vec<u8>>>>,
    frame: Cursor<Vec<u8>>,
    ended: bool,
}

impl Pipe {
    fn new(outlet: Arc<Outlet>, inlet: Arc<Mutex<Receiver<Vec<u8>>>>) -> Pipe {
        Pipe { outlet, inlet, frame: Cursor::default(), ended: false }
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.position() == self.frame.get_ref().len() as u64 && !self.ended {
            let next = self.inlet.lock().unwrap_or_else(PoisonError::into_inner).recv();
            self.ended = next.is_err();
            self.frame = Cursor::new(next.unwrap_or_default());
            if self.ended {
                FAREWELL.write_to(self.frame.get_mut())?;
            }
        }
        self.frame.read(buffer)
    }
}

impl Write for Pipe {
    fn write(&mut self, messages: &[u8]) -> io::Result<usize> {
        // The other side makes its own farewell, when the link ends.
        if MessageHeader::try_read(messages) != Some(FAREWELL) {
            self.outlet.send(Kind::Data, messages);
        }
        Ok(messages.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Pipe {
    fn try_clone(&self) -> io::Result<Pipe> {
        Ok(Pipe::new(self.outlet.clone(), self.inlet.clone()))
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        Ok(())
    }
}
