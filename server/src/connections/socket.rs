//! A connection's bytes, which are watched as they pass.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::Instant;
use tokio_rustls::server::TlsStream;

use super::Pace;

/// What a connection is doing.
#[derive(Clone, Copy)]
pub struct Activity {
    pub stage: Stage,
    /// When the stage began, or the client last took what was waiting for it.
    pub since: Instant,
    /// Whether bytes are waiting for the client to read.
    pub is_blocked: bool,
    /// Whether only the connection's end will tell where the answer ends, as in HTTP/1.0.
    pub ends_by_closing: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Headers,
    /// From a request's headers until the last of its answer is handed over for sending.
    Request,
    Idle,
}

impl Activity {
    pub fn enter(&mut self, stage: Stage) {
        (self.stage, self.since) = (stage, Instant::now());
    }
}

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {
    fn tcp(&self) -> &TcpStream;
}

impl Stream for TcpStream {
    fn tcp(&self) -> &TcpStream {
        self
    }
}

impl Stream for TlsStream<TcpStream> {
    fn tcp(&self) -> &TcpStream {
        self.get_ref().0
    }
}

pub struct Socket {
    stream: Box<dyn Stream>,
    activity: watch::Sender<Activity>,
    pace: Pace,
    resets_on_close: bool,
}

impl Socket {
    pub fn new(stream: Box<dyn Stream>, activity: watch::Sender<Activity>, pace: Pace) -> Socket {
        // These only make a connection quicker, so it is served even if they fail.
        let _ = stream.tcp().set_nodelay(true);
        // Linux would take megabytes for a slow reader, and then show no progress for minutes.
        #[cfg(target_os = "linux")]
        let _ = SockRef::from(stream.tcp()).set_tcp_notsent_lowat(128 << 10);
        Socket { stream, activity, pace, resets_on_close: false }
    }

    /// A proxy takes an orderly end of the connection for the end of the answer, and that is what
    /// the system sends when a process dies. With no time to linger, it sends a reset instead.
    fn reset_on_close(&mut self, resets: bool) -> io::Result<()> {
        if std::mem::replace(&mut self.resets_on_close, resets) == resets {
            return Ok(());
        }
        SockRef::from(self.stream.tcp()).set_linger(resets.then_some(Duration::ZERO))
    }

    /// Takes one step of sending, which gives the number of bytes sent.
    fn send(
        &mut self,
        context: &mut Context,
        step: impl FnOnce(Pin<&mut dyn Stream>, &mut Context) -> Poll<io::Result<usize>>,
    ) -> Poll<io::Result<usize>> {
        let outcome = step(Pin::new(&mut *self.stream), context);
        self.activity.send_if_modified(|activity| {
            let has_changed = activity.is_blocked != outcome.is_pending();
            if has_changed {
                (activity.is_blocked, activity.since) = (outcome.is_pending(), Instant::now());
            }
            has_changed
        });
        if let Poll::Ready(sent) = outcome {
            return Poll::Ready(sent.inspect(|&bytes| self.pace.advance(bytes)));
        }
        ready!(self.pace.poll_expired(context));
        tracing::info!("closed a connection whose reader {}", self.pace.complaint());
        // This also frees what the system still holds for the client.
        self.reset_on_close(true)?;
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        ready!(Pin::new(&mut self.stream).poll_read(context, buffer))?;
        if self.activity.borrow().stage == Stage::Idle {
            self.activity.send_modify(|activity| activity.enter(Stage::Headers));
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        parts: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let ends_by_closing = self.activity.borrow().ends_by_closing;
        self.reset_on_close(ends_by_closing)?;
        self.send(context, |stream, context| stream.poll_write_vectored(context, parts))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.send(context, |stream, context| stream.poll_flush(context).map_ok(|()| 0)).map_ok(drop)
    }

    /// Hyper calls this only after a whole answer has been flushed.
    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.reset_on_close(false)?;
        self.send(context, |stream, context| stream.poll_shutdown(context).map_ok(|()| 0))
            .map_ok(drop)
    }
}
