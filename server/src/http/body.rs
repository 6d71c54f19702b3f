//! Reading request bodies within their limits of size and time.

use std::future::poll_fn;
use std::io::{self, Read, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use futures_util::{Stream, StreamExt};
use klog_engine::Progress;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::App;
use super::line_ends::OneLine;
use super::spool::Spool;
use crate::connections::Pace;
use crate::error::{Error, Result};

/// How long the rest of a refused body is read and thrown away.
const LINGER: Duration = Duration::from_secs(5);
/// A body that may unpack to more than this is a bulk write.
const BULK_BYTES: u64 = 32 << 20;
const GZIP_MAGIC: u8 = 0x1f;
const GZIP_GREATEST_RATIO: u64 = 1032;

/// A body's chunks, up to a limit, and for as long as they keep coming.
pub struct Limited {
    chunks: BodyDataStream,
    pace: Pace,
    read: u64,
    limit: u64,
    flag: &'static str,
}

impl Limited {
    /// Refuses at once a body that says that it is too long. `flag` sets the limit.
    pub fn new(mut request: Request, limit: u64, flag: &'static str) -> Result<Limited> {
        let length = request.headers().get(header::CONTENT_LENGTH);
        let length = length.and_then(|length| length.to_str().ok()?.parse().ok()).unwrap_or(0);
        let pace = request.extensions_mut().remove();
        let pace = pace.ok_or_else(|| Error::internal("the request has no connection"))?;
        let chunks = request.into_body().into_data_stream();
        let body = Limited { chunks, pace, read: 0, limit, flag };
        body.allow(length).map(|()| body)
    }

    pub async fn bytes(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.spooled(|_| ()).await?.read_to_end(&mut bytes).map_err(Error::internal)?;
        Ok(bytes)
    }

    /// The rest of the body, where it takes no memory while it comes. `see` is shown each chunk.
    async fn spooled(&mut self, mut see: impl FnMut(&[u8])) -> Result<Box<dyn Read + Send>> {
        let mut rest = Spool::for_body();
        while let Some(chunk) = self.next().await? {
            see(&chunk);
            rest.write_all(&chunk).map_err(Error::internal)?;
        }
        rest.into_reader().map_err(Error::internal)
    }

    async fn next(&mut self) -> Result<Option<Bytes>> {
        let chunk = poll_fn(|context| self.poll_chunk(context)).await?;
        let broken =
            |cause| Error::malformed("broken_body", format!("the body broke off: {cause}"));
        let chunk = chunk.transpose().map_err(broken)?;
        let bytes = chunk.as_ref().map_or(0, Bytes::len);
        self.pace.advance(bytes);
        self.read += bytes as u64;
        self.allow(self.read).map(|()| chunk)
    }

    fn poll_chunk(
        &mut self,
        context: &mut Context,
    ) -> Poll<Result<Option<Result<Bytes, axum::Error>>>> {
        if let Poll::Ready(chunk) = self.chunks.poll_next_unpin(context) {
            return Poll::Ready(Ok(chunk));
        }
        ready!(self.pace.poll_expired(context));
        let message = format!("the body {}", self.pace.complaint());
        Poll::Ready(Err(if self.pace.is_stopping() {
            Error::unavailable("stopping", format!("the server is stopping, and {message}"))
        } else {
            let message = format!("{message}; --body-timeout and --min-rate set these");
            Error::new(StatusCode::REQUEST_TIMEOUT, "timeout", message)
        }))
    }

    fn allow(&self, length: u64) -> Result<()> {
        let Limited { limit, flag, .. } = *self;
        if length <= limit {
            return Ok(());
        }
        let message =
            format!("the body is larger than the limit of {limit} bytes, which {flag} sets");
        Err(klog_engine::Error::too_large(message).with("limit", limit).into())
    }
}

pub async fn json_bytes(request: Request, app: &App) -> Result<Vec<u8>> {
    Limited::new(request, app.capacity.json_bytes, "--max-json-bytes")?.bytes().await
}

/// A body of facts, for a blocking thread to read as it arrives.
pub struct Upload {
    body: Limited,
    chunk: Bytes,
    runtime: Handle,
    /// How many bytes one of the body's can unpack to, once its first is known.
    ratio: Option<u64>,
    bulk_writes: Arc<Semaphore>,
    /// The rest of a bulk write, and its turn.
    bulk: Option<(Box<dyn Read + Send>, OwnedSemaphorePermit)>,
    progress: Progress,
    /// Why reading failed, which an `io::Error` would not carry through the reader of facts.
    pub fault: Option<Error>,
    pub one_line: OneLine,
}

impl Upload {
    pub fn new(request: Request, app: &App, progress: &Progress) -> Result<Upload> {
        Ok(Upload {
            body: Limited::new(request, app.capacity.body_bytes, "--max-body-bytes")?,
            chunk: Bytes::new(),
            runtime: Handle::current(),
            ratio: None,
            bulk_writes: app.bulk_writes.clone(),
            bulk: None,
            progress: progress.clone(),
            fault: None,
            one_line: OneLine::new(),
        })
    }

    /// Leaves the chunk empty only at the end.
    async fn refill(&mut self) -> Result<()> {
        while self.chunk.is_empty() {
            let Some(chunk) = self.body.next().await? else { return Ok(()) };
            self.one_line.read(&chunk);
            self.chunk = chunk;
        }
        let is_packed = self.chunk.first() == Some(&GZIP_MAGIC);
        let ratio = *self.ratio.get_or_insert(if is_packed { GZIP_GREATEST_RATIO } else { 1 });
        if self.body.read.saturating_mul(ratio) > BULK_BYTES {
            self.take_turn().await?;
        }
        Ok(())
    }

    /// A bulk write takes its turn only once all of it has come, so a slow one holds up no other.
    async fn take_turn(&mut self) -> Result<()> {
        let rest = self.body.spooled(|chunk| self.one_line.read(chunk)).await?;
        let turn = self.bulk_writes.clone().acquire_owned().await.map_err(Error::internal)?;
        self.bulk = Some((rest, turn));
        Ok(())
    }
}

impl Read for Upload {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.progress.proceed().map_err(io::Error::other)?;
        if let Some((rest, _)) = self.bulk.as_mut().filter(|_| self.chunk.is_empty()) {
            return rest.read(buffer);
        }
        if self.chunk.is_empty() && self.fault.is_none() {
            self.fault = self.runtime.clone().block_on(self.refill()).err();
        }
        if let Some(fault) = &self.fault {
            return Err(io::Error::other(fault.clone()));
        }
        let part = self.chunk.split_to(buffer.len().min(self.chunk.len()));
        buffer[..part.len()].copy_from_slice(&part);
        Ok(part.len())
    }
}

/// Most clients send the whole body before they read the answer. If a refusal closed the
/// connection they would see only a broken pipe, so a body that is dropped early is drained.
pub fn lingering(body: Body) -> Body {
    if body.is_end_stream() {
        body
    } else {
        Body::from_stream(Lingering(Some(body.into_data_stream())))
    }
}

struct Lingering(Option<BodyDataStream>);

impl Stream for Lingering {
    type Item = Result<Bytes, axum::Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        let Some(chunks) = &mut self.0 else { return Poll::Ready(None) };
        let chunk = ready!(chunks.poll_next_unpin(context));
        if !matches!(chunk, Some(Ok(_))) {
            self.0 = None;
        }
        Poll::Ready(chunk)
    }
}

impl Drop for Lingering {
    fn drop(&mut self) {
        if let (Some(mut rest), Ok(runtime)) = (self.0.take(), Handle::try_current()) {
            let drain = async move { while let Some(Ok(_)) = rest.next().await {} };
            runtime.spawn(async { timeout(LINGER, drain).await });
        }
    }
}
