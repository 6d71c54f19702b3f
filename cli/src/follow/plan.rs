//! The tables that are followed, and whether they are still as they were at the last copy.

use std::collections::BTreeMap;

use klog_formats::TypedTable;
use klog_lang::{CheckedProgram, Limits};
use klog_mirror::{Followed, Mirror, Settings};
use klog_postgres::{Connection, Slot, Table};
use klog_proto::DomainInfo;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Follower;
use super::stop::Stop;
use crate::flags::ReadingFlags;

pub struct Plan<'a> {
    pub program: &'a CheckedProgram,
    pub tables: Vec<(Table, TypedTable<'a>)>,
    pub warnings: Vec<String>,
    info: &'a DomainInfo,
    limits: &'a Limits,
    erases: bool,
    /// Of the program, and of the flags that say how to read.
    reading: String,
}

/// What a copy was made under, as hashes. It is kept as the publication's comment. A stream goes on
/// from a copy only while all of it is the same.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct State {
    pub program: String,
    publication: Option<String>,
    tables: BTreeMap<String, String>,
}

fn hash(text: &str) -> String {
    format!("{:016x}", xxh3_64(text.as_bytes()))
}

fn targets(info: &DomainInfo) -> Vec<String> {
    let names = info.tasks.iter().flat_map(|own| own.task.target.names());
    names.filter_map(|name| name.split('.').next()).map(Into::into).collect()
}

type Chosen<'a> = (Vec<(Table, TypedTable<'a>)>, Option<String>);

fn choose<'a>(
    connection: &mut Connection,
    (program, limits): (&'a CheckedProgram, &'a Limits),
    reading: &ReadingFlags,
) -> Result<Chosen<'a>, Stop> {
    let all = connection.tables()?;
    let described = all.iter().map(Table::described).collect();
    let (typed, left_out) = TypedTable::choose(described, &reading.options, Some(program), limits)?;
    Ok((typed.into_iter().map(|typed| (all[typed.index].clone(), typed)).collect(), left_out))
}

impl<'a> Plan<'a> {
    /// Refuses tables that cannot be followed as they are. That must come before the publication,
    /// which would make the database itself refuse updates to a table with no replica identity.
    pub fn new(
        connection: &mut Connection,
        info: &'a DomainInfo,
        (program, limits): (&'a CheckedProgram, &'a Limits),
        Follower { reading, erases, .. }: &Follower,
    ) -> Result<Plan<'a>, Stop> {
        let (tables, left_out) = choose(connection, (program, limits), reading)?;
        let flags = reading.parameters.iter().map(|(name, value)| format!("\n{name}={value}"));
        let reading = hash(&String::from_iter([info.program.clone()].into_iter().chain(flags)));
        let (warnings, erases) = (Vec::from_iter(left_out), *erases);
        let plan = Plan { program, tables, warnings, info, limits, erases, reading };
        if let Some((view, _)) = plan.tables.iter().find(|own| own.0.is_view) {
            let message = format!(
                "`{}` is no table, and has no changes to stream: follow its tables",
                view.name
            );
            return Err(Stop::failed("cannot_follow", message));
        }
        let mirror = plan.mirror()?;
        let tables = plan.published().into_iter().enumerate();
        let statements =
            tables.flat_map(|(at, it)| it.identity_statements(mirror.needs_old_rows(at)));
        let statements = Vec::from_iter(statements);
        if !statements.is_empty() {
            return Err(Stop::failed(
                "cannot_follow",
                format!(
                    "where a table has no key, or its facts do not hold that, klog needs the old values of \
                 each row that changes. As the tables' owner, run:\n  {}",
                    statements.join("\n  ")
                ),
            ));
        }
        drop(mirror);
        Ok(plan)
    }

    pub fn published(&self) -> Vec<&Table> {
        self.tables.iter().map(|own| &own.0).collect()
    }

    /// One that holds no facts yet.
    pub fn mirror(&self) -> Result<Mirror<'_>, Stop> {
        let followed =
            self.tables.iter().map(|(own, table)| Followed { table, key: own.key.clone() });
        let newest = self.info.slices.last().and_then(|last| last.slice.to_string().parse().ok());
        let settings = Settings { erases: self.erases, newest, targets: targets(self.info) };
        Ok(Mirror::new(self.program.schema(), &Vec::from_iter(followed), settings)?)
    }

    pub fn state(&self, connection: &mut Connection, slot: &Slot) -> Result<State, Stop> {
        self.state_of(&self.tables, connection, slot)
    }

    fn state_of(
        &self,
        tables: &[(Table, TypedTable)],
        connection: &mut Connection,
        slot: &Slot,
    ) -> Result<State, Stop> {
        let publication =
            connection.publication(slot, &Vec::from_iter(tables.iter().map(|own| &own.0)))?;
        let tables = tables
            .iter()
            .map(|(own, typed)| (own.name.clone(), hash(&own.fingerprint(&typed.used))));
        let publication = publication.as_deref().map(hash);
        Ok(State { program: self.reading.clone(), publication, tables: tables.collect() })
    }

    /// Stops if the domain no longer has the program and the targets that this was made for.
    pub fn check_domain(&self, follower: &Follower) -> Result<(), Stop> {
        let info = follower.domain.info()?;
        let is_same = info.program == self.info.program && targets(&info) == targets(self.info);
        if is_same { Ok(()) } else { Err(Stop::Changed) }
    }

    /// Stops if the database is no longer in this state.
    pub fn check_database(
        &self,
        follower: &Follower,
        connection: &mut Connection,
        state: &State,
    ) -> Result<(), Stop> {
        let (tables, _) = choose(connection, (self.program, self.limits), &follower.reading)?;
        let is_same = self.state_of(&tables, connection, &follower.slot)? == *state;
        if is_same { Ok(()) } else { Err(Stop::Changed) }
    }
}

pub fn last_copied(connection: &mut Connection, slot: &Slot) -> Result<Option<State>, Stop> {
    Ok(connection.publication_comment(slot)?.and_then(|text| serde_json::from_str(&text).ok()))
}

impl State {
    pub fn comment(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    /// A table that the same program no longer finds.
    pub fn lost_table(&self, now: &State) -> Option<&String> {
        self.tables
            .keys()
            .find(|name| self.program == now.program && !now.tables.contains_key(*name))
    }
}
