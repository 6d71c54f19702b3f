//! The positions of named sources, by which a log is written exactly once.
//!
//! A position is stored in the same update as its facts. So a writer that has lost an answer reads the
//! position back and goes on from there, and a write that was still on its way is refused.

use jiff::Timestamp;
use klog_proto::{PositionQuery, Source};

use super::FactsHandle;
use crate::domain::check_name;
use crate::error::{Error, Result};
use crate::store::{SourceRecord, SourceRecords};

/// Each source is a series in the metrics.
const MOST_SOURCES: usize = 1000;

/// The place in a source's log that a write reaches.
#[derive(Clone, Debug)]
pub struct Position {
    pub(super) source: String,
    pub(super) position: u64,
    after: After,
    time: Option<Timestamp>,
}

/// What a write takes the stored position to be.
#[derive(Clone, Copy, Debug)]
enum After {
    Any,
    Exactly(Option<u64>),
}

impl Position {
    /// There is none if the query has none of its parameters.
    pub fn of(query: PositionQuery) -> Result<Option<Position>> {
        let invalid = |field: &str, reason: &str| {
            let message = format!("the parameter `{field}` {reason}");
            Error::malformed("invalid_parameter", message).with("field", field)
        };
        if query == PositionQuery::default() {
            return Ok(None);
        }
        let source =
            query.source.ok_or_else(|| invalid("source", "must name the position's log"))?;
        check_name("source", &source)?;
        let position =
            query.position.ok_or_else(|| invalid("position", "must go with `source`"))?;
        let after = match query.after.as_deref() {
            None => After::Any,
            Some("none") => After::Exactly(None),
            Some(text) => After::Exactly(Some(
                text.parse().map_err(|_| invalid("after", "must be a position, or `none`"))?,
            )),
        };
        let time = query.source_time.map(|text| text.parse()).transpose().map_err(|_| {
            invalid("source_time", "must be a time with its zone, such as 2024-06-01T12:00:00Z")
        })?;
        Ok(Some(Position { source, position, after, time }))
    }

    /// A write with no facts may repeat the stored position, to say that the source is still current.
    pub(super) fn check(&self, stored: &SourceRecords, is_empty: bool) -> Result<()> {
        let Position { source, position, .. } = self;
        let now = stored.get(source).map(|record| record.position);
        if now.is_none() && stored.len() >= MOST_SOURCES {
            let message = format!("a domain has at most {MOST_SOURCES} sources; delete one first");
            return Err(Error::invalid("limit_exceeded", message));
        }
        let words =
            |at: Option<u64>| at.map_or("no position".into(), |at| format!("position {at}"));
        let fault = match self.after {
            After::Exactly(after) if after != now => format!("is meant to follow {}", words(after)),
            _ if now > Some(*position) || (now == Some(*position) && !is_empty) => {
                format!("reaches only {position}")
            }
            _ => return Ok(()),
        };
        let message = format!(
            "the source `{source}` has {}, and this write {fault}; nothing was changed",
            words(now)
        );
        Err(Error::conflict("position_conflict", message).with("position", now))
    }

    /// What to store once the write has become `commit`.
    pub(super) fn record(&self, stored: &SourceRecords, commit: u64) -> (String, SourceRecord) {
        let earlier = stored.get(&self.source).and_then(|record| record.time);
        let time = self.time.map(Timestamp::as_microsecond).or(earlier);
        (self.source.clone(), SourceRecord { position: self.position, commit, time })
    }
}

impl FactsHandle {
    /// Every source, with the time up to which it is complete. All that a position covers is visible.
    pub fn sources(&self) -> Vec<(Source, Option<Timestamp>)> {
        self.domain
            .shared
            .sources
            .load()
            .iter()
            .map(|(name, record)| source(name, record))
            .collect()
    }

    pub fn source(&self, name: &str) -> Result<Source> {
        let sources = self.domain.shared.sources.load();
        Ok(source(name, find(&sources, name)?).0)
    }

    /// Forgets a source's position, and keeps its facts.
    pub fn delete_source(&self, name: &str) -> Result<()> {
        let name = name.to_owned();
        self.domain.call(move |committer| {
            find(committer.store.sources(), &name)?;
            committer.store.delete_source(&name)?;
            committer.publish_sources();
            Ok(())
        })
    }
}

fn find<'a>(sources: &'a SourceRecords, name: &str) -> Result<&'a SourceRecord> {
    let unknown = || {
        Error::not_found("unknown_source", format!("no write has named the source `{name}`"))
            .suggesting(name, sources.keys().map(String::as_str))
    };
    sources.get(name).ok_or_else(unknown)
}

fn source(name: &str, record: &SourceRecord) -> (Source, Option<Timestamp>) {
    let SourceRecord { position, commit, time } = *record;
    let time = time.and_then(|time| Timestamp::from_microsecond(time).ok());
    let source_time = time.map(|time| time.to_string());
    (Source { name: name.into(), position, commit, source_time }, time)
}
