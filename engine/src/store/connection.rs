//! The redb database: its tables, its format number, and coming back from an I/O error.

use std::sync::Arc;

use redb::{Database, ReadableDatabase, ReadableTable, StorageBackend, TableDefinition};

use super::disk;
use super::key::{Key, RawKey, Update};
use crate::error::{Error, ErrorKind, Result};

/// Raise this with any change that an earlier release would misread. A new kind of record, or a
/// new field with a default in a JSON record, is no such change.
const FORMAT: u64 = 2;

pub const META: TableDefinition<&str, u64> = TableDefinition::new("meta");
const RECORDS: TableDefinition<RawKey, &[u8]> = TableDefinition::new("records");

/// Records are read once, at start, so a cache only has to hold the tree's upper pages.
const CACHE_BYTES: usize = 4 << 20;

pub type Records = redb::ReadOnlyTable<RawKey<'static>, &'static [u8]>;

/// redb refuses all work after an I/O error, so the database is then dropped and opened again.
pub struct Connection {
    /// None once the store is closed.
    backend: Option<Arc<dyn StorageBackend>>,
    database: Option<Database>,
    /// A commit that failed may have reached the disk all the same. These updates take it back,
    /// and nothing else is read or written until they have.
    undo: Vec<Update>,
}

impl Connection {
    pub fn open(backend: Arc<dyn StorageBackend>) -> Result<Connection, redb::Error> {
        let mut connection =
            Connection { backend: Some(backend), database: None, undo: Vec::new() };
        migrate(connection.database()?)?;
        Ok(connection)
    }

    /// The records as they are now, whatever is written later.
    pub fn records(&mut self) -> Result<Records, redb::Error> {
        Ok(self.database()?.begin_read()?.open_table(RECORDS)?)
    }

    /// Makes all the updates durable, in order and with one sync, or none of them.
    pub fn update(&mut self, updates: &[Update]) -> Result<(), redb::Error> {
        let mut undo = Vec::new();
        let outcome = apply(self.database()?, updates, &mut undo);
        if outcome.is_err() {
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

    fn database(&mut self) -> Result<&Database, redb::Error> {
        let database = match self.database.take() {
            Some(database) => database,
            None => {
                let backend = self.backend.clone().ok_or(redb::Error::DatabaseClosed)?;
                let database = builder().create_with_backend(disk::Shared(backend))?;
                if !holds(&database, &self.undo)? {
                    apply(&database, &self.undo, &mut Vec::new())?;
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

/// Checks every checksum and the format, without writing to the file.
pub fn inspect(backend: Arc<dyn StorageBackend>) -> Result<(), String> {
    let format = || -> Result<_, redb::Error> {
        let scratch = disk::Scratch::over(backend)?;
        let database = builder().set_check_integrity_on_open(true).create_with_backend(scratch)?;
        format_of(&database)
    };
    let cause = match format() {
        Ok(Some(1..=FORMAT)) => return Ok(()),
        Ok(Some(newer)) if newer > FORMAT => {
            return Err(format!(
                "a newer klog wrote it in format {newer}, and this one reads format {FORMAT}; \
                 upgrade klog, or restore a backup"
            ));
        }
        Ok(_) => "it has no format number".into(),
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
        use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        match error {
            redb::Error::Io(io)
                if matches!(io.kind(), StorageFull | QuotaExceeded | FileTooLarge) =>
            {
                let message = format!("the disk is full, so nothing was stored ({io})");
                Error::new(ErrorKind::DiskFull, "disk_full", message)
            }
            _ => Error::unavailable("store_failed", format!("the store failed: {error}")),
        }
    }
}
