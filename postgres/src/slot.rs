//! A replication slot, and the publication of the same name that says which tables it streams.

use std::fmt;

use jiff::Timestamp;

use crate::catalogue::partition_tree;
use crate::connection::list;
use crate::copy::BEGIN;
use crate::{Connection, Error, Result, Table, literal, name};

/// A slot's name. It is a plain word, since replication commands quote in ways of their own.
#[derive(Clone, Debug)]
pub struct Slot(String);

pub struct SlotState {
    /// Changes before this position are gone from it.
    pub confirmed: u64,
    /// The database has dropped log that it needs.
    pub is_lost: bool,
}

impl std::str::FromStr for Slot {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Slot, String> {
        let is_plain = text.bytes().all(|it| matches!(it, b'a'..=b'z' | b'0'..=b'9' | b'_'));
        let fits =
            is_plain && text.len() <= 63 && text.starts_with(|c: char| c.is_ascii_lowercase());
        let rule = "a slot's name is a small letter, and then up to 62 small letters, digits and _";
        fits.then(|| Slot(text.into())).ok_or(rule.into())
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A position in the log, from text like `16/B374D848`.
fn position(text: &str) -> Result<u64> {
    let half = |half| u32::from_str_radix(half, 16).ok().map(u64::from);
    let whole = text.split_once('/').and_then(|(high, low)| Some(half(high)? << 32 | half(low)?));
    whole.ok_or_else(Error::garbled)
}

impl Connection {
    /// Refuses a database that cannot be followed as it is set up.
    pub fn check_logical(&mut self) -> Result<()> {
        let found = self.one("SELECT current_setting('wal_level'), pg_is_in_recovery()")?;
        Err(Error::Unusable(match found.text(0) {
            _ if found.is(1) => "this database is a standby: follow its primary".into(),
            "logical" => return Ok(()),
            level => format!(
                "the database's wal_level is `{level}`. As a superuser, run `ALTER SYSTEM SET \
                 wal_level = logical`, and restart PostgreSQL"
            ),
        }))
    }

    /// How far the log is on disk, and the database's time just before.
    pub fn log_end(&mut self) -> Result<(u64, Timestamp)> {
        let found = self.one("SELECT pg_current_wal_flush_lsn(), statement_timestamp()")?;
        Ok((position(found.text(0))?, found.parse(1)?))
    }

    pub fn slot_state(&mut self, slot: &Slot) -> Result<Option<SlotState>> {
        let found = self.query(&format!(
            "SELECT coalesce(confirmed_flush_lsn, '0/0'), wal_status = 'lost' OR restart_lsn IS NULL, \
             database = current_database() AND plugin = 'pgoutput' \
             FROM pg_replication_slots WHERE slot_name = {}",
            literal(&slot.0)
        ))?;
        match found.first() {
            None => Ok(None),
            Some(own) if own.is(2) => {
                Ok(Some(SlotState { confirmed: position(own.text(0))?, is_lost: own.is(1) }))
            }
            Some(_) => Err(Error::Unusable(format!(
                "the slot {slot} serves another database or program: name another with --slot"
            ))),
        }
    }

    /// Says whether there was one. It fails if the slot is in use.
    pub fn drop_slot(&mut self, slot: &Slot) -> Result<bool> {
        let is_there = self.slot_state(slot)?.is_some();
        if is_there {
            self.execute(&format!("SELECT pg_drop_replication_slot({})", literal(&slot.0)))?;
        }
        Ok(is_there)
    }

    /// Makes the slot, and begins a snapshot with just the transactions that it will not stream.
    /// Gives the position at which the two meet. It waits for the transactions that are open.
    pub fn create_slot(&mut self, slot: &Slot) -> Result<u64> {
        self.execute(BEGIN)?;
        let command =
            format!("CREATE_REPLICATION_SLOT {} LOGICAL pgoutput USE_SNAPSHOT", name(&slot.0));
        position(self.one(&command)?.text(1))
    }

    /// If the publication streams every change of these tables: text that changes when it is
    /// altered so as to miss some.
    pub fn publication(&mut self, slot: &Slot, tables: &[&Table]) -> Result<Option<String>> {
        let found = self.query(&format!(
            "SELECT p.xmin::text || ' ' || string_agg(r.oid::text, ' ' ORDER BY r.oid) \
             FROM pg_publication p JOIN pg_publication_rel r ON r.prpubid = p.oid \
             WHERE pubname = {} AND pubinsert AND pubupdate AND pubdelete AND pubtruncate \
               AND pubviaroot AND prrelid IN ({}) \
               AND to_jsonb(r) ->> 'prqual' IS NULL AND to_jsonb(r) ->> 'prattrs' IS NULL \
             GROUP BY p.oid, p.xmin::text HAVING count(*) = {}",
            literal(&slot.0),
            list(tables.iter().map(|table| table.oid)),
            tables.len()
        ))?;
        Ok(found.first().map(|own| own.text(0).into()))
    }

    /// The publication's comment, whatever it streams.
    pub fn publication_comment(&mut self, slot: &Slot) -> Result<Option<String>> {
        let found = self.query(&format!(
            "SELECT obj_description(oid, 'pg_publication') FROM pg_publication WHERE pubname = {}",
            literal(&slot.0)
        ))?;
        Ok(found.first().map(|own| own.text(0).into()))
    }

    /// Makes the publication anew, with a comment.
    pub fn publish(&mut self, slot: &Slot, tables: &[&Table], comment: &str) -> Result<()> {
        let (own, user) = (name(&slot.0), name(self.address.user()));
        // From 18 on, a table's updates fail if its replica identity has a column that is not
        // published, and a virtual column cannot be.
        let generated = if self.version < 18 { "" } else { ", publish_generated_columns = stored" };
        let unpublishable = self.query(&format!(
            "{} SELECT relname, attname FROM tree JOIN pg_class c ON c.oid = member \
             JOIN pg_attribute ON attrelid = member WHERE relreplident = 'f' AND attgenerated = 'v'",
            partition_tree(tables.iter().map(|table| table.oid))
        ))?;
        if let Some((table, column)) = unpublishable.first().map(|own| (own.text(0), own.text(1))) {
            return Err(Error::Unusable(format!(
                "PostgreSQL would refuse to update `{table}` once it is published, since it has REPLICA \
                 IDENTITY FULL and the virtual column `{column}`: make that column STORED"
            )));
        }
        let statements = format!(
            "DROP PUBLICATION IF EXISTS {own}; CREATE PUBLICATION {own} FOR TABLE {} \
             WITH (publish_via_partition_root = true{generated});",
            list(tables.iter().map(|table| table.only()))
        );
        let advice =
            format!("As a superuser:\n  {statements}\n  ALTER PUBLICATION {own} OWNER TO {user};");
        let made = self.execute(&format!("{statements} {}", commenting(slot, comment)));
        made.map_err(|error| error.advising("42501", &advice))
    }

    pub fn comment_on_publication(&mut self, slot: &Slot, comment: &str) -> Result<()> {
        let (own, user) = (name(&slot.0), name(self.address.user()));
        let advice = format!("As a superuser: ALTER PUBLICATION {own} OWNER TO {user}");
        self.execute(&commenting(slot, comment)).map_err(|error| error.advising("42501", &advice))
    }

    /// Says whether there was one.
    pub fn drop_publication(&mut self, slot: &Slot) -> Result<bool> {
        let is_there = self.publication_comment(slot)?.is_some();
        self.execute(&format!("DROP PUBLICATION IF EXISTS {}", name(&slot.0))).map(|()| is_there)
    }
}

fn commenting(slot: &Slot, comment: &str) -> String {
    format!("COMMENT ON PUBLICATION {} IS {}", name(&slot.0), literal(comment))
}
