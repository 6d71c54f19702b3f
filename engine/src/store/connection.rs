//! The redb database: its tables, its format number, and coming back from an I/O error.

use std::sync::Arc;

use redb::{
    CompactionMode, Database, ReadableDatabase, ReadableTable, StorageBackend, TableDefinition,
};

use super::disk;
use super::header::Tracked;
use super::key::{Key, RawKey, Update};
use crate::error::{Error, ErrorKind, Result};

/// Raise this with any change that an earlier release would misread. A new kind of record, or a
/// new field with a default in a JSON record, is no such change.
const FORMAT: u64 = 2;

pub const META: TableDefinition<&str, u64> = TableDefinition::new("meta");
const RECORDS: TableDefinition<RawKey, &[u8]> = TableDefinition::new("records");
/// Exists only while the store tries whether it can write.
const TRIAL: TableDefinition<(), &[u8]> = TableDefinition::new("trial");
/// More than a small write needs.
const TRIAL_BYTES: usize = 60_000;

/// Records are read once, at start, so a cache only has to hold the tree's upper pages.
const CACHE_BYTES: usize = 4 << 20;

pub type Records = redb::ReadOnlyTable<RawKey<'static>, &'static [u8]>;

/// redb refuses all work after an I/O error, so the database is then dropped and opened again.
pub struct Connection {
    /// None once the store is closed.
    backend: Option<Arc<Tracked>>,
    database: Option<Database>,
    /// A commit that failed may have reached the disk all the same. These updates take it back,
    /// and nothing else is read or written until they have.
    undo: Vec<Update>,
    ran_out: bool,
}

impl Connection {
    pub fn open(backend: Arc<dyn StorageBackend>) -> Result<Connection, redb::Error> {
        let backend = Arc::new(Tracked::over(backend)?);
        backend.seek_newest()?;
        let database = builder().create_with_backend(disk::Shared(backend.clone()))?;
        migrate(&database)?;
        let (backend, database) = (Some(backend), Some(database));
        Ok(Connection { backend, database, undo: Vec::new(), ran_out: false })
    }

    /// The records as they are now, whatever is written later.
    pub fn records(&mut self) -> Result<Records, redb::Error> {
        Ok(self.database()?.begin_read()?.open_table(RECORDS)?)
    }

    /// Makes all the updates durable, in order and with one sync, or none of them.
    pub fn update(&mut self, updates: &[Update]) -> Result<(), redb::Error> {
        self.write(|database, undo| apply(database, updates, undo))
    }

    /// Writes a record and removes it again.
    pub fn try_writing(&mut self) -> Result<(), redb::Error> {
        self.write(|database, _| {
            let transaction = database.begin_write()?;
            transaction.open_table(TRIAL)?.insert((), &vec![0xff; TRIAL_BYTES][..])?;
            transaction.commit()?;
            let transaction = database.begin_write()?;
            transaction.delete_table(TRIAL)?;
            Ok(transaction.commit()?)
        })
    }

    /// Whether the disk has run out of room since the file last shrank.
    pub fn ran_out(&self) -> bool {
        self.ran_out
    }

    /// Gives the file's free pages back to the disk.
    pub fn shrink(&mut self) -> Result<(), redb::Error> {
        self.ran_out = false;
        self.write(|database, _| match database.compact(CompactionMode::Balanced) {
            // A backup is reading the file, whose free pages stay for later writes.
            Ok(_) | Err(redb::CompactionError::TransactionInProgress) => Ok(()),
            Err(error) => Err(error.into()),
        })
    }

    /// Runs `commit`, which notes what would take it back, and recovers from its failure.
    fn write(
        &mut self,
        commit: impl FnOnce(&mut Database, &mut Vec<Update>) -> Result<(), redb::Error>,
    ) -> Result<(), redb::Error> {
        let (backend, mut undo) = (self.backend()?, Vec::new());
        let outcome = commit(self.database()?, &mut undo).and_then(|()| Ok(backend.confirm()?));
        if let Err(error) = &outcome {
            self.ran_out |= matches!(error, redb::Error::Io(io) if disk::is_full(io));
            undo.reverse();
            (self.database, self.undo) = (None, undo);
            if let Err(error) = self.database() {
                tracing::warn!(%error, "the store will be opened again at the next write");
            }
        }
        outcome
    }

    pub fn close(&mut self) {
        if let Err(error) = self.database() {
            tracing::warn!(%error, "the store did not close cleanly");
        }
        self.database = None;
        self.backend = None;
    }

    fn backend(&self) -> Result<Arc<Tracked>, redb::Error> {
        self.backend.clone().ok_or(redb::Error::DatabaseClosed)
    }

    fn database(&mut self) -> Result<&mut Database, redb::Error> {
        let database = match self.database.take() {
            Some(database) => database,
            None => {
                let backend = self.backend()?;
                backend.roll_back()?;
                let database = builder().create_with_backend(disk::Shared(backend.clone()))?;
                if !holds(&database, &self.undo)? {
                    apply(&database, &self.undo, &mut Vec::new())?;
                    backend.confirm()?;
                }
                self.undo = Vec::new();
                database
            }
        };
        Ok(self.database.insert(database))
    }
}

fn builder() -> redb::Builder {
    let mut builder = redb::Builder::new();
    builder.set_cache_size(CACHE_BYTES);
    builder
}

/// Makes a store in an empty backend, with the records that `fill` gives it.
pub fn initialize(
    backend: Arc<dyn StorageBackend>,
    fill: impl FnOnce(&mut redb::Table<RawKey, &[u8]>) -> Result<(), redb::Error>,
) -> Result<(), redb::Error> {
    let database = builder().create_with_backend(disk::Shared(backend))?;
    let transaction = database.begin_write()?;
    transaction.open_table(META)?.insert("format", FORMAT)?;
    fill(&mut transaction.open_table(RECORDS)?)?;
    transaction.commit()?;
    Ok(database.close()?)
}

pub fn format_of(database: &Database) -> Result<Option<u64>, redb::Error> {
    Ok(database.begin_read()?.open_table(META)?.get("format")?.map(|format| format.value()))
}

/// Format 2 added a kind of item to the log's pages, and still reads those of format 1. So only the
/// number changes, in one transaction, before any such item is written.
fn migrate(database: &Database) -> Result<(), redb::Error> {
    if let Some(old) = format_of(database)?.filter(|format| *format < FORMAT) {
        let transaction = database.begin_write()?;
        transaction.open_table(META)?.insert("format", FORMAT)?;
        transaction.commit()?;
        tracing::info!(
            "the store has gone from format {old} to {FORMAT}, which earlier releases cannot open"
        );
    }
    Ok(())
}

/// What a store that can be used was found to be.
#[derive(Debug, PartialEq)]
pub enum Found {
    Whole,
    /// Its last commit is not whole, and was not known to have been. It opens at the one before.
    Torn,
}

/// Checks every checksum and the format, without writing to the file.
pub fn inspect(backend: Arc<dyn StorageBackend>) -> Result<Found, String> {
    let scratch = || -> Result<_, redb::Error> {
        Ok(Tracked::over(Arc::new(disk::Scratch::over(backend.clone())?))?)
    };
    let format = |scratch: Tracked| {
        format_of(&builder().set_check_integrity_on_open(true).create_with_backend(scratch)?)
    };
    let find = || {
        let strict = scratch()?;
        let may_be_torn = strict.may_be_torn();
        strict.confirm()?;
        match format(strict) {
            Err(_) if may_be_torn => Ok((format(scratch()?)?, Found::Torn)),
            format => format.map(|format| (format, Found::Whole)),
        }
    };
    let cause = match find() {
        Ok((Some(1..=FORMAT), found)) => return Ok(found),
        Ok((Some(newer), _)) if newer > FORMAT => {
            return Err(format!(
                "a newer klog wrote it in format {newer}, and this one reads format {FORMAT}; \
                 upgrade klog, or restore a backup"
            ));
        }
        Ok(_) => "it has no format number".into(),
        // redb's own words for this speak of its two-phase commit.
        Err(redb::Error::Corrupted(cause)) if cause.contains("2-phase") => {
            "its last commit fails a checksum".into()
        }
        Err(error) => error.to_string(),
    };
    Err(format!("it is damaged or not a klog store ({cause}); restore a backup"))
}

/// Notes in `undo` what takes each update back, once the commit is under way.
fn apply(
    database: &Database,
    updates: &[Update],
    undo: &mut Vec<Update>,
) -> Result<(), redb::Error> {
    let transaction = database.begin_write()?;
    let mut table = transaction.open_table(RECORDS)?;
    let mut before = Vec::new();
    for update in updates {
        match update {
            Update::Put(key, bytes) => before.push(match table.insert(key.raw(), &bytes[..])? {
                Some(old) => Update::Put(key.clone(), old.value().into()),
                None => Update::Delete(key.alone()),
            }),
            Update::Delete(keys) => {
                for record in table.extract_if(keys.start.raw()..keys.end.raw(), |_, _| true)? {
                    let (key, old) = record?;
                    before.push(Update::Put(Key::from_raw(key.value()), old.value().into()));
                }
            }
        }
    }
    drop(table);
    *undo = before;
    Ok(transaction.commit()?)
}

/// Whether each of the updates would change nothing, so that a full disk need not take them.
fn holds(database: &Database, updates: &[Update]) -> Result<bool, redb::Error> {
    let table = database.begin_read()?.open_table(RECORDS)?;
    for update in updates {
        let held = match update {
            Update::Put(key, bytes) => {
                table.get(key.raw())?.is_some_and(|old| old.value() == bytes)
            }
            Update::Delete(keys) => table.range(keys.start.raw()..keys.end.raw())?.next().is_none(),
        };
        if !held {
            return Ok(false);
        }
    }
    Ok(true)
}

impl From<redb::Error> for Error {
    fn from(error: redb::Error) -> Error {
        match error {
            redb::Error::Io(io)
                if disk::is_full(&io) || io.kind() == std::io::ErrorKind::FileTooLarge =>
            {
                let message = format!("the disk is full, so nothing was stored ({io})");
                Error::new(ErrorKind::DiskFull, "disk_full", message)
            }
            _ => Error::unavailable("store_failed", format!("the store failed: {error}")),
        }
    }
}
