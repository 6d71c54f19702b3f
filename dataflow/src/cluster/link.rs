//! A connection between two processes that knows whether the other end is alive.
//!
//! Each side sends a beat several times in every timeout, on a thread that does nothing else. So a
//! long silence means that the other process is dead, frozen or cut off, and never just busy.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use crate::flow::Failure;

const BEATS_PER_TIMEOUT: u32 = 5;

/// A frame is its kind in one byte, the length of its body in eight, and the body.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Beat,
    Data,
    Failure,
}

pub(super) fn write_frame(mut out: impl Write, kind: Kind, body: &[u8]) -> io::Result<()> {
    out.write_all(&[&[kind as u8][..], &(body.len() as u64).to_le_bytes(), body].concat())
}

pub(super) fn read_frame(mut from: impl Read, longest: u64) -> io::Result<(Kind, Vec<u8>)> {
    let mut head = [0; 9];
    from.read_exact(&mut head)?;
    let [kind, length @ ..] = head;
    let length = u64::from_le_bytes(length);
    let kind = [Kind::Beat, Kind::Data, Kind::Failure].get(usize::from(kind)).copied();
    let kind = kind.filter(|_| length <= longest).ok_or(ErrorKind::InvalidData)?;
    // A length is only a claim, so memory is taken as the bytes arrive.
    let mut body = Vec::with_capacity(length.min(1 << 20) as usize);
    match from.take(length).read_to_end(&mut body)? as u64 == length {
        true => Ok((kind, body)),
        false => Err(ErrorKind::UnexpectedEof.into()),
    }
}

/// What a failed read or write says of the process at the other end.
pub(super) fn trouble(name: &str, cause: &io::Error, timeout: Duration) -> String {
    match cause.kind() {
        ErrorKind::WouldBlock | ErrorKind::TimedOut => {
            format!("{name} has been silent for {} s", timeout.as_secs_f64())
        }
        ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => {
            format!("{name} closed the connection")
        }
        ErrorKind::InvalidData => format!("{name} does not speak as a klog peer does"),
        _ => format!("the connection to {name} failed: {cause}"),
    }
}

/// The sending half of a link.
pub(super) struct Outlet {
    socket: TcpStream,
    /// Held for the writing of one frame.
    turn: Mutex<()>,
}

impl Outlet {
    /// If this fails, so does the reading of the link, which reports it.
    pub fn send(&self, kind: Kind, body: &[u8]) {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        if write_frame(&self.socket, kind, body).is_err() {
            self.cut();
        }
    }

    fn cut(&self) {
        self.socket.shutdown(Shutdown::Both).ok();
    }
}

/// Dropping it closes the connection.
pub(super) struct Link {
    pub outlet: Arc<Outlet>,
    /// The bodies of the data frames, until the link ends.
    pub inlet: Arc<Mutex<Receiver<Vec<u8>>>>,
    reader: Option<JoinHandle<()>>,
}

impl Link {
    /// `ended` is told why the link ended: the other end's own report, or what became of it.
    pub fn open(
        socket: TcpStream,
        name: String,
        timeout: Duration,
        ended: impl FnOnce(Failure) + Send + 'static,
    ) -> io::Result<Link> {
        socket.set_read_timeout(Some(timeout))?;
        socket.set_write_timeout(None)?;
        let outlet = Arc::new(Outlet { socket, turn: Mutex::default() });
        let ((data, inlet), (reading, read)) = (channel(), channel::<()>());
        let (beating, own) = (outlet.clone(), outlet.clone());
        Builder::new().name("klog-beat".into()).spawn(move || {
            while read.recv_timeout(timeout / BEATS_PER_TIMEOUT) == Err(RecvTimeoutError::Timeout) {
                beating.send(Kind::Beat, &[]);
            }
        })?;
        let reader = Builder::new().name("klog-link".into()).spawn(move || {
            let _reading = reading;
            ended(match listen(&own.socket, &data) {
                Ok(Failure::Lost(reason)) => Failure::Lost(format!("{name} reports that {reason}")),
                Ok(failure) => failure,
                Err(cause) => Failure::Lost(trouble(&name, &cause, timeout)),
            });
            // This also frees a writer that waits for a frozen process.
            own.cut();
        })?;
        Ok(Link { outlet, inlet: Arc::new(inlet.into()), reader: Some(reader) })
    }

    /// Tells the other end why the flow failed, and waits until it hangs up or is lost.
    pub fn report(&mut self, failure: &Failure) {
        self.outlet.send(Kind::Failure, &bincode::serialize(failure).unwrap_or_default());
        self.reader.take().map(JoinHandle::join);
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.outlet.cut();
    }
}

/// Passes data on until the other end reports a failure, or the connection has one.
fn listen(socket: &TcpStream, data: &Sender<Vec<u8>>) -> io::Result<Failure> {
    let mut from = BufReader::with_capacity(1 << 16, socket);
    loop {
        match read_frame(&mut from, u64::MAX)? {
            (Kind::Beat, _) => {}
            (Kind::Data, body) => drop(data.send(body)),
            (Kind::Failure, body) => return bincode::deserialize(&body).map_err(io::Error::other),
        }
    }
}
