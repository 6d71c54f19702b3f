//! The domain that is written, with its position in the database's log.

use std::collections::HashSet;

use jiff::Timestamp;
use klog_client::{DomainClient, Push};
use klog_formats::{Format, ReadOptions};
use klog_lang::{Batch, CheckedProgram};
use klog_mirror::Mirror;
use klog_postgres::Slot;
use klog_proto::{FactsQuery, WriteAnswer};

use super::stop::Stop;
use crate::changes::{client_limits, send_packed};
use crate::output::warn;

const MOST_WARNINGS: usize = 100;

pub struct Target {
    domain: DomainClient,
    /// The source has its slot's name.
    source: String,
    pub position: Option<u64>,
    told: HashSet<String>,
}

impl Target {
    pub fn new(domain: DomainClient, slot: &Slot) -> Result<Target, Stop> {
        let source = slot.to_string();
        let known = domain.sources()?.sources.into_iter().find(|own| own.name == source);
        Ok(Target { domain, source, position: known.map(|own| own.position), told: HashSet::new() })
    }

    pub fn forget_position(&mut self) -> Result<(), Stop> {
        if self.position.take().is_some() {
            self.domain.delete_source(&self.source)?;
        }
        Ok(())
    }

    /// Once this has returned, the server has the changes and the position on disk.
    pub fn write(
        &mut self,
        batch: &Batch,
        position: u64,
        time: Option<Timestamp>,
    ) -> Result<WriteAnswer, Stop> {
        let after = self.position.map_or("none".into(), |after| after.to_string());
        let request = Push::default().parameter("source", &self.source).parameter("after", after);
        let request =
            time.iter().fold(request, |request, time| request.parameter("source_time", time));
        let answer = send_packed(&self.domain, batch, &request.parameter("position", position))?;
        self.position = Some(position);
        let is_news =
            |it: &&String| self.told.len() < MOST_WARNINGS && self.told.insert((*it).clone());
        warn(&Vec::from_iter(answer.warnings.iter().filter(is_news).cloned()));
        Ok(answer)
    }

    /// Gives a mirror the facts that the domain has.
    pub fn fill(&self, mirror: &mut Mirror, program: &CheckedProgram) -> Result<(), Stop> {
        let options = ReadOptions { format: Some(Format::Ndjson), ..ReadOptions::default() };
        for name in mirror.relations() {
            let query = FactsQuery { relation: Some(name), ..FactsQuery::default() };
            let facts = match self.domain.facts(&query) {
                Err(error) if error.code() == Some("unknown_relation") => continue,
                facts => facts?,
            };
            match klog_formats::read(facts, &options, program, &client_limits()) {
                Ok(reading) => mirror.hold(&reading.batch),
                Err(error) if error.code == "unreadable" => {
                    return Err(Stop::Wait(format!("the server's facts broke off: {error}")));
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}
