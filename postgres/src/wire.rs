//! A socket, with or without TLS, as the messages that come over it.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::ops::Range;
use std::time::Duration;

use bytes::BytesMut;
use rustls::ClientConnection;
use socket2::{Domain, SockAddr, Socket, TcpKeepalive, Type};

use crate::{Address, Error, Result};

const BUFFER: usize = 1 << 18;
/// A peer that has vanished shows only to the system's probes, while a statement waits for a lock.
const PROBE_AFTER: Duration = Duration::from_secs(30);

pub struct Wire {
    pub socket: Socket,
    pub tls: Option<ClientConnection>,
    buffer: Vec<u8>,
    /// The bytes of the buffer that have come, and have not been given out.
    unread: Range<usize>,
    /// The body of the last message.
    body: Range<usize>,
    wait: Option<Duration>,
}

impl Wire {
    pub fn open(address: &Address, timeout: Duration) -> Result<Wire> {
        let (host, port) = (address.host(), address.port);
        let connect = || -> io::Result<Socket> {
            if host.starts_with('/') {
                let socket = Socket::new(Domain::UNIX, Type::STREAM, None)?;
                return socket.connect(&SockAddr::unix(address.socket(host))?).map(|()| socket);
            }
            let mut stream = Err(ErrorKind::NotFound.into());
            for place in (host, port).to_socket_addrs()? {
                stream = stream.or_else(|_| TcpStream::connect_timeout(&place, timeout));
            }
            let socket = Socket::from(stream.and_then(|it| it.set_nodelay(true).map(|()| it))?);
            socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(PROBE_AFTER)).map(|()| socket)
        };
        let socket = connect().map_err(|cause| {
            Error::Interrupted(format!("cannot reach PostgreSQL at {host}, port {port}: {cause}"))
        })?;
        let mut wire = Wire {
            socket,
            tls: None,
            buffer: vec![0; BUFFER],
            unread: 0..0,
            body: 0..0,
            wait: None,
        };
        wire.set_wait(Some(timeout))?;
        Ok(wire)
    }

    /// How long to wait for bytes. With none, it is for ever.
    pub fn set_wait(&mut self, wait: Option<Duration>) -> io::Result<()> {
        if std::mem::replace(&mut self.wait, wait) != wait {
            self.socket.set_nonblocking(wait == Some(Duration::ZERO))?;
            self.socket.set_read_timeout(wait.filter(|wait| !wait.is_zero()))?;
        }
        Ok(())
    }

    pub fn send(&mut self, write: impl FnOnce(&mut BytesMut) -> io::Result<()>) -> Result<()> {
        let mut message = BytesMut::new();
        write(&mut message)
            .map_err(|cause| Error::Unusable(format!("PostgreSQL cannot be sent this: {cause}")))?;
        Ok(match &mut self.tls {
            None => self.socket.write_all(&message),
            Some(tls) => {
                let mut stream = rustls::Stream::new(tls, &mut self.socket);
                stream.write_all(&message).and_then(|()| stream.flush())
            }
        }?)
    }

    /// The next message's tag, past any notices. An error from the database is one here.
    pub fn next(&mut self) -> Result<u8> {
        self.poll()?.ok_or_else(|| Error::Interrupted("PostgreSQL does not answer".into()))
    }

    /// The same, or nothing if none has come in time.
    pub fn poll(&mut self) -> Result<Option<u8>> {
        loop {
            let mut needed = 5;
            if let [tag, a, b, c, d, ..] = self.buffer[self.unread.clone()] {
                needed = 1 + u32::from_be_bytes([a, b, c, d]) as usize;
                if !(5..=1 << 30).contains(&needed) {
                    return Err(Error::garbled());
                }
                if needed <= self.unread.len() {
                    self.body = self.unread.start + 5..self.unread.start + needed;
                    self.unread.start += needed;
                    match tag {
                        b'E' => return Err(refusal(self.body())),
                        b'N' | b'S' | b'A' => continue,
                        _ => return Ok(Some(tag)),
                    }
                }
            }
            if !self.fill(needed)? {
                return Ok(None);
            }
        }
    }

    pub fn body(&self) -> Body<'_> {
        Body(&self.buffer[self.body.clone()])
    }

    /// Reads more of a message of this length, and says whether any came in time.
    fn fill(&mut self, needed: usize) -> io::Result<bool> {
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            (self.unread, self.body) = (0..self.unread.len(), 0..0);
        }
        if self.unread.end == self.buffer.len() {
            self.buffer.resize(needed.min(2 * self.buffer.len()), 0);
        }
        let room = &mut self.buffer[self.unread.end..];
        let read = match &mut self.tls {
            None => self.socket.read(room),
            Some(tls) => rustls::Stream::new(tls, &mut self.socket).read(room),
        };
        match read {
            Ok(0) => return Err(io::Error::other("the database closed it")),
            Ok(count) => self.unread.end += count,
            Err(cause) => match cause.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => return Ok(false),
                ErrorKind::Interrupted => {}
                _ => return Err(cause),
            },
        }
        Ok(true)
    }
}

fn refusal(body: Body<'_>) -> Error {
    let field = |kind: u8| {
        let mut fields = body.0.split(|&byte| byte == 0);
        fields.find_map(|field| field.strip_prefix(&[kind])).map(String::from_utf8_lossy)
    };
    let parts = Vec::from_iter([b'M', b'D', b'H'].into_iter().filter_map(field));
    let parts = Vec::from_iter(parts.iter().map(|part| part.trim_end_matches('.')));
    Error::Refused { state: field(b'C').unwrap_or_default().into(), message: parts.join(". ") }
}

/// What is left to read of a message.
#[derive(Clone, Copy)]
pub struct Body<'a>(pub &'a [u8]);

impl<'a> Body<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(Error::garbled)
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    /// An unsigned integer of so many bytes.
    pub fn number(&mut self, bytes: usize) -> Result<u64> {
        Ok(self.take(bytes)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// Text that a zero byte ends.
    pub fn word(&mut self) -> Result<&'a str> {
        let word = self.take(memchr::memchr(0, self.0).ok_or_else(Error::garbled)?)?;
        self.take(1).and_then(|_| text(word))
    }

    /// Text that follows its length, or a null.
    pub fn counted(&mut self) -> Result<Option<&'a str>> {
        match self.number(4)? {
            0xffff_ffff => Ok(None),
            length => text(self.take(length as usize)?).map(Some),
        }
    }

    pub fn time(&mut self) -> Result<jiff::Timestamp> {
        let micros = (self.number(8)? as i64).saturating_add(MICROS_TO_2000);
        jiff::Timestamp::from_microsecond(micros).map_err(|_| Error::garbled())
    }
}

/// PostgreSQL counts time from 2000.
pub const MICROS_TO_2000: i64 = 946_684_800_000_000;

pub fn text(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes)
        .map_err(|_| Error::Unusable("PostgreSQL sent text that is not UTF-8".into()))
}
