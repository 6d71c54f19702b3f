//! Answers that are written bit by bit, at the pace of their reader.
//!
//! The connection of a reader that is too slow is closed, and then writing fails.

use std::io::{self, Write};

use axum::body::{Body, Bytes};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use tokio::runtime::Handle;
use tokio::sync::mpsc;

use super::slots::Slot;

pub const NDJSON: &str = "application/x-ndjson";
pub const TEXT: &str = "text/plain; charset=utf-8";

/// The writing end of a body. Unless it is finished, the reader sees the body break off, and so
/// never mistakes a part for the whole.
pub struct Outlet(mpsc::Sender<Option<Bytes>>);

pub fn channel() -> (Outlet, Body) {
    let (sender, mut receiver) = mpsc::channel(2);
    let chunks = futures_util::stream::poll_fn(move |context| {
        receiver.poll_recv(context).map(|message| match message {
            Some(chunk) => Option::map(chunk, Ok),
            None => Some(Err(io::Error::other("the answer was cut short"))),
        })
    });
    (Outlet(sender), Body::from_stream(chunks))
}

impl Outlet {
    pub async fn send(&self, chunk: Bytes) -> io::Result<()> {
        self.pass(Some(chunk)).await
    }

    pub async fn finish(self) -> io::Result<()> {
        self.pass(None).await
    }

    /// Waits until the reader has gone.
    pub async fn closed(&self) {
        self.0.closed().await;
    }

    async fn pass(&self, message: Option<Bytes>) -> io::Result<()> {
        self.0.send(message).await.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

/// For a blocking thread of the runtime.
impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Handle::current().block_on(self.send(Bytes::copy_from_slice(bytes))).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A body that `write` fills from a blocking thread, holding the slot until it ends.
pub fn written(
    slot: Slot,
    write: impl FnOnce(&mut Outlet) -> io::Result<()> + Send + 'static,
) -> Body {
    let (mut outlet, body) = channel();
    tokio::task::spawn_blocking(move || {
        let outcome = write(&mut outlet);
        drop(slot);
        outcome.and_then(|()| Handle::current().block_on(outlet.finish()))
    });
    body
}

/// An answer that is not a JSON object names its commit in a header.
pub fn at_commit(commit: u64, content_type: &'static str, body: impl Into<Body>) -> Response {
    ([(header::CONTENT_TYPE, content_type)], [("klog-commit", commit)], body.into()).into_response()
}
