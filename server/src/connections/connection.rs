//! One connection, from its first byte to its end.

use std::convert::Infallible;
use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::http::{Request, Response, Version};
use hyper::body::{Frame, Incoming, SizeHint};
use hyper::server::conn::http1;
use hyper::service::{Service as _, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until, timeout_at};

use super::seats::{Seat, Ticket};
use super::socket::{Activity, Socket, Stage, Stream};
use super::{ConnectionLimits, Pace, Stopping, Tls, Unencrypted, has_length};

/// The longest address that hyper takes, 64 KiB, and headers beside it.
const LONGEST_HEAD: usize = 80 << 10;
/// How long a stopping server waits for a connection that has no request with a token in hand.
const LAST_CALL: Duration = Duration::from_millis(250);

/// What all the connections of a listener share.
pub struct Service {
    pub router: Router,
    pub limits: ConnectionLimits,
    pub tls: Option<Tls>,
    pub stopping: Stopping,
}

impl Service {
    pub async fn serve(self: Arc<Service>, stream: TcpStream, mut ticket: Ticket) {
        tokio::select! {
            biased;
            _ = &mut ticket.evicted => tracing::debug!("closed a connection to make room"),
            outcome = self.converse(stream, &ticket.seat) => if let Err(error) = outcome {
                tracing::debug!(%error, "a connection failed");
            },
        }
    }

    async fn converse(&self, stream: TcpStream, seat: &Seat) -> io::Result<()> {
        let (stage, since) = (Stage::Headers, Instant::now());
        let (stream, unencrypted) = tokio::select! {
            biased;
            opened = timeout_at(since + self.limits.header_timeout, self.open(stream)) => opened??,
            () = self.stopping.clone().begun() => return Ok(()),
        };
        let (activity, mut changes) =
            watch::channel(Activity { stage, since, is_blocked: false, ends_by_closing: false });
        let socket = Socket::new(stream, activity.clone(), self.pace(self.limits.answer_timeout));
        let router = TowerToHyperService::new(self.router.clone());
        let answer = service_fn(|mut request: Request<Incoming>| {
            let (in_hand, version) = (InHand::new(activity.clone()), request.version());
            request.extensions_mut().insert(seat.clone());
            request.extensions_mut().insert(self.pace(self.limits.body_timeout));
            if let Some(unencrypted) = unencrypted {
                request.extensions_mut().insert(unencrypted);
            }
            let response = router.call(request);
            async move { Ok::<_, Infallible>(in_hand.answer(version, response.await?)) }
        });
        let mut http = http1::Builder::new();
        http.header_read_timeout(None).max_header_size(LONGEST_HEAD);
        let mut connection = pin!(http.serve_connection(TokioIo::new(socket), answer));
        let (mut stop, mut stopped) = (pin!(self.stopping.clone().begun()), None);
        loop {
            let deadline = self.deadline(*changes.borrow_and_update(), seat, stopped);
            tokio::select! {
                biased;
                outcome = &mut connection => return outcome.map_err(io::Error::other),
                _ = changes.changed() => {}
                () = &mut stop, if stopped.is_none() => {
                    stopped = Some(Instant::now());
                    connection.as_mut().graceful_shutdown();
                }
                () = sleep_until(deadline.unwrap_or(since)), if deadline.is_some() => {
                    // A request may have claimed the seat meanwhile.
                    if self.deadline(*changes.borrow(), seat, stopped) == deadline {
                        return Err(io::ErrorKind::TimedOut.into());
                    }
                }
            }
        }
    }

    async fn open(&self, stream: TcpStream) -> io::Result<(Box<dyn Stream>, Option<Unencrypted>)> {
        match &self.tls {
            Some(tls) => tls.accept(stream).await,
            None => Ok((Box::new(stream), None)),
        }
    }

    /// When to close the connection if nothing changes. It frees the seat of one that is at rest.
    /// While a request is in hand or its answer is on the way, a `Pace` watches the client instead.
    fn deadline(&self, now: Activity, seat: &Seat, stopped: Option<Instant>) -> Option<Instant> {
        let last_call = stopped.map(|stopped| stopped + LAST_CALL);
        if now.stage == Stage::Request || now.is_blocked {
            return last_call.filter(|_| !seat.is_claimed());
        }
        seat.release();
        let timeout = match now.stage {
            _ if stopped.is_some() => LAST_CALL,
            Stage::Idle => self.limits.idle_timeout,
            _ => self.limits.header_timeout,
        };
        Some(now.since + timeout)
    }

    fn pace(&self, timeout: Duration) -> Pace {
        Pace::new(timeout, self.limits.least_rate, self.stopping.clone())
    }
}

/// Keeps a connection in the stage `Request` until it is dropped.
struct InHand(watch::Sender<Activity>);

impl InHand {
    fn new(activity: watch::Sender<Activity>) -> InHand {
        activity.send_modify(|activity| activity.enter(Stage::Request));
        InHand(activity)
    }

    fn answer(self, version: Version, response: Response<Body>) -> Response<Answer> {
        if version < Version::HTTP_11 && !has_length(&response) {
            self.0.send_modify(|activity| activity.ends_by_closing = true);
        }
        response.map(|body| Answer { body, _in_hand: self })
    }
}

impl Drop for InHand {
    fn drop(&mut self) {
        self.0.send_modify(|activity| activity.enter(Stage::Idle));
    }
}

/// A body that hyper drops once it has taken all of it.
struct Answer {
    body: Body,
    _in_hand: InHand,
}

impl HttpBody for Answer {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        Pin::new(&mut self.body).poll_frame(context)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
