//! Answers that arrive bit by bit.

use std::io::{self, BufRead, BufReader, Read};

use klog_proto::Update;
use serde::de::DeserializeOwned;
use ureq::BodyReader;

use crate::Error;
use crate::end_mark::{self, Marked};
use crate::transport::{Response, Transport};

type Body = BufReader<Marked<BodyReader<'static>>>;

/// A body to read. One that breaks off gives an I/O error, never a short result.
pub struct Download {
    commit: Option<u64>,
    body: Body,
}

impl Download {
    pub(crate) fn new(response: Response) -> Download {
        let header = response.headers().get("klog-commit");
        let commit = header.and_then(|commit| commit.to_str().ok()?.parse().ok());
        let mark = response.headers().get(end_mark::HEADER).map(|mark| mark.as_bytes().into());
        let body = Marked::new(response.into_body().into_reader(), mark.unwrap_or_default());
        Download { commit, body: BufReader::new(body) }
    }

    /// The commit that the body reflects, if it is of one domain.
    pub fn commit(&self) -> Option<u64> {
        self.commit
    }

    /// The values of a body in JSON or NDJSON.
    pub fn values<T: DeserializeOwned>(self) -> impl Iterator<Item = io::Result<T>> {
        serde_json::Deserializer::from_reader(self.body).into_iter().map(|value| Ok(value?))
    }
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.body.read(buffer)
    }
}

/// A task's updates. It ends when the server stops, or drops a reader that is too slow:
/// subscribe again after [`commit`](Self::commit) to miss nothing.
pub struct Subscription {
    transport: Transport,
    body: Body,
    commit: Option<u64>,
}

impl Subscription {
    pub(crate) fn new(transport: Transport, events: Download, after: Option<u64>) -> Subscription {
        Subscription { transport, body: events.body, commit: after.or(events.commit) }
    }

    /// The last commit read, or the one at which the subscription began.
    pub fn commit(&self) -> Option<u64> {
        self.commit
    }

    fn next_update(&mut self) -> Result<Option<Update>, Error> {
        let mut line = String::new();
        loop {
            line.clear();
            self.body.read_line(&mut line).map_err(|cause| self.transport.unreachable(cause))?;
            if !line.ends_with('\n') {
                return Ok(None);
            }
            // The server writes each event's data on one line.
            if let Some(data) = line.strip_prefix("data:") {
                let update: Update =
                    serde_json::from_str(data).map_err(|cause| self.transport.unreadable(cause))?;
                self.commit = Some(update.commit);
                return Ok(Some(update));
            }
        }
    }
}

impl Iterator for Subscription {
    type Item = Result<Update, Error>;

    fn next(&mut self) -> Option<Result<Update, Error>> {
        self.next_update().transpose()
    }
}
