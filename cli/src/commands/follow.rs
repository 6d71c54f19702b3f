//! `klog follow` and `klog unfollow`: a domain that is kept equal to a PostgreSQL database.

use std::path::PathBuf;

use klog_postgres::Slot;
use serde_json::json;

use crate::databases;
use crate::failure::{Failure, Result};
use crate::flags::{Connection, ReadingFlags};
use crate::follow::{Follower, SetAside};
use crate::output::{Output, warn};

#[derive(clap::Args)]
struct Pair {
    /// The domain's name
    domain: String,
    /// The database, as postgres://user@host:5432/name?schema=sales&tables=orders,customers
    #[arg(value_name = "DATABASE")]
    database: String,
    /// The replication slot and its publication. Each server needs its own [default: klog_DOMAIN]
    #[arg(long, value_name = "NAME")]
    slot: Option<Slot>,
}

impl Pair {
    fn slot(&self) -> Result<Slot> {
        let plain = self.domain.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let usual = || format!("klog_{plain:.58}").parse().map_err(Failure::Usage);
        self.slot.clone().map_or_else(usual, Ok)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog follow shop postgres://klog@db/shop
  klog follow shop postgres://klog@db/shop --slot klog_shop_standby --url http://standby:7341")]
pub struct Follow {
    #[command(flatten)]
    pair: Pair,
    /// Erase a deleted row's facts as if they had never been, in place of ending them
    #[arg(long)]
    erase: bool,
    /// Add the rows that klog refuses to this file, and go on without them
    #[arg(long, value_name = "FILE")]
    set_aside: Option<PathBuf>,
    /// Start from a new copy of the tables, and drop the changes that wait in the slot
    #[arg(long)]
    copy: bool,
    /// Stop once the domain has all that was committed before the start, or anything fails
    #[arg(long)]
    once: bool,
    #[command(flatten)]
    connection: Connection,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Follow {
    pub fn run(self, output: Output) -> Result {
        let mut given = self.reading.parameters.iter().map(|(name, _)| name.as_str());
        if let Some(name) =
            given.find(|name| ["op", "slice", "until", "labelled", "examples"].contains(name))
        {
            return Err(Failure::Usage(format!(
                "--{name} is for a single write, and not for a stream"
            )));
        }
        let follower = Follower {
            address: databases::address(&self.pair.database)?,
            slot: self.pair.slot()?,
            domain: self.connection.client()?.domain(&self.pair.domain),
            reading: self.reading,
            erases: self.erase,
            set_aside: SetAside::new(self.set_aside)?,
            once: self.once,
            is_forced: self.copy,
            output,
        };
        follower.run()
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog unfollow shop postgres://klog@db/shop")]
pub struct Unfollow {
    #[command(flatten)]
    pair: Pair,
    #[command(flatten)]
    connection: Connection,
}

impl Unfollow {
    pub fn run(self, output: Output) -> Result {
        let (address, slot) = (databases::address(&self.pair.database)?, self.pair.slot()?);
        let mut database = klog_postgres::Connection::open(&address)?;
        let had_slot = database.drop_slot(&slot)?;
        let had_publication = database.drop_publication(&slot)?;
        // The slot must go even if the server has gone for good.
        let domain = self.connection.client()?.domain(&self.pair.domain);
        if let Some(error) =
            domain.delete_source(&slot.to_string()).err().filter(|it| it.status() != Some(404))
        {
            warn(&[format!("the server still lists the source {slot}: {error}")]);
        }
        if !had_slot && !had_publication {
            let message =
                format!("the database has no slot {slot}: pg_replication_slots lists those it has");
            return Err(Failure::new("unknown_slot", message));
        }
        let words = || format!("Dropped the slot {slot} and its publication. The facts stay.");
        output.result(&json!({"deleted": slot.to_string()}), words)
    }
}
