//! The store: one redb file that holds all that cannot be derived again.
//!
//! A [`Store`] is a map from keys to bytes, with atomic and durable updates. A [`DomainStore`]
//! gives one domain's records their meaning. What a release wrote must open in every later one,
//! so the stored bytes have types of their own, in `json`, `log` and `key`.

mod connection;
mod disk;
mod domain_store;
mod header;
mod health;
mod json;
mod key;
mod log;
mod model_file;
mod receipts;
mod record;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Seek;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redb::backends::{FileBackend, InMemoryBackend};
use redb::{ReadableTable, StorageBackend};

use self::connection::{Connection, Found, initialize, inspect};
pub use self::domain_store::{Consequences, DomainStore, Recovered, RecoveredTask};
use self::health::Health;
use self::key::{Key, RawKey, Update};
pub use self::model_file::StandaloneModel;
pub use self::receipts::Receipt;
pub use self::record::{ModelRecord, SourceRecord, SourceRecords, TaskRecord};
use crate::error::{Error, Result};

pub struct Store {
    /// Where the file lies, unless the store is in memory.
    directory: Option<PathBuf>,
    connection: Mutex<Connection>,
    health: Health,
}

impl Store {
    pub fn in_memory() -> Result<Store> {
        let backend = Arc::new(InMemoryBackend::new());
        initialize(backend.clone(), |_| Ok(()))?;
        Store::on(backend, None)
    }

    /// Opens or creates the store in a directory, and holds it against other servers.
    pub fn open(directory: &Path) -> Result<Store> {
        let path = directory.join(disk::FILE_NAME);
        let refuse = |cause: String| {
            let message = format!("cannot use the store {}: {cause}", path.display());
            Error::unavailable("store_refused", message)
        };
        if !path.exists() {
            let empty = |file| initialize(Arc::new(FileBackend::new(file)), |_| Ok(()));
            disk::create(directory, empty).map_err(|cause| refuse(cause.to_string()))?;
        }
        let file = disk::lock(&path).map_err(refuse)?;
        disk::forget_cached(&file).map_err(|cause| refuse(cause.to_string()))?;
        let backend = Arc::new(FileBackend::new(file));
        if inspect(backend.clone()).map_err(refuse)? == Found::Torn {
            tracing::error!(
                "the store's last commit is not whole, and is dropped. Either a crash cut it short \
                 before it was answered, or the disk has damaged it: check that the last write is there"
            );
        }
        Store::on(backend, Some(directory.into()))
    }

    /// Says why a server could not start from this file, if it could not. The file is only read.
    pub fn verify(file: &Path) -> std::result::Result<(), String> {
        let file = File::open(file).map_err(|cause| cause.to_string())?;
        match inspect(Arc::new(FileBackend::new(file)))? {
            Found::Whole => Ok(()),
            Found::Torn => Err("its last commit is not whole".into()),
        }
    }

    pub(crate) fn on(
        backend: Arc<dyn StorageBackend>,
        directory: Option<PathBuf>,
    ) -> Result<Store> {
        let connection = Mutex::new(Connection::open(backend)?);
        Ok(Store { directory, connection, health: Health::default() })
    }

    /// Whether a write has failed since the store was last found writable. This never waits.
    pub fn is_in_doubt(&self) -> bool {
        self.health.is_in_doubt()
    }

    /// Fails while even a small write would. A store that is in doubt tries one to find out.
    pub fn check_writable(&self) -> Result<()> {
        self.health.check(|| Ok(self.try_writing()?)).map_err(|cause| {
            Error::unavailable(&cause.body().code, format!("the store cannot take writes: {cause}"))
        })
    }

    /// Lets go of the file, in a state that needs no repair. Later writes fail.
    pub fn close(&self) {
        self.connection().close();
    }

    /// The size of the file, if there is one.
    pub fn bytes(&self) -> Option<u64> {
        Some(self.directory.as_ref()?.join(disk::FILE_NAME).metadata().ok()?.len())
    }

    /// The names of the stored domains.
    pub fn domains(&self) -> Result<Vec<String>> {
        Ok(self.list_domains()?)
    }

    /// A file with no name that holds the store as it is now. Writes go on meanwhile.
    pub fn backup(&self) -> Result<File> {
        Ok(self.copy()?)
    }

    fn list_domains(&self) -> Result<Vec<String>, redb::Error> {
        let records = self.connection().records()?;
        let mut domains: Vec<String> = Vec::new();
        loop {
            let after = domains.last().map_or(("", 0, "", 0), |last| (last, u8::MAX, "", 0));
            let next = records.range(after..)?.next().transpose()?;
            match next.map(|(key, _)| key.value().0.to_owned()) {
                Some(domain) => domains.push(domain),
                None => return Ok(domains),
            }
        }
    }

    fn copy(&self) -> Result<File, redb::Error> {
        let records = self.connection().records()?;
        let mut file = match &self.directory {
            Some(directory) => tempfile::tempfile_in(directory)?,
            None => tempfile::tempfile()?,
        };
        initialize(Arc::new(FileBackend::new(file.try_clone()?)), |copy| {
            for record in records.iter()? {
                let (key, bytes) = record?;
                copy.insert(key.value(), bytes.value())?;
            }
            Ok(())
        })?;
        file.rewind()?;
        Ok(file)
    }

    fn read(
        &self,
        keys: Range<Key>,
        mut each: impl FnMut(RawKey, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let records = self.connection().records()?;
        for record in records.range(keys.start.raw()..keys.end.raw()).map_err(redb::Error::from)? {
            let (key, bytes) = record.map_err(redb::Error::from)?;
            each(key.value(), bytes.value())?;
        }
        Ok(())
    }

    fn update(&self, updates: &[Update]) -> Result<()> {
        let outcome = self.connection().update(updates);
        outcome.map_err(Error::from).inspect_err(|error| self.health.note(error))
    }

    /// Room on the disk for [`give_back`](Self::give_back), if there is that much.
    fn reserve(&self) -> Option<File> {
        disk::reserve(self.directory.as_ref()?).ok()
    }

    /// Deletes what a failed write left, and returns its room to a disk that is full.
    fn give_back(&self, left: Range<Key>) -> Result<()> {
        self.update(&[Update::Delete(left)])?;
        let mut connection = self.connection();
        if connection.ran_out() { Ok(connection.shrink()?) } else { Ok(()) }
    }

    /// The file's free pages may be holes, so one write that fits says little of the next unless the
    /// disk has room too.
    fn try_writing(&self) -> Result<(), redb::Error> {
        let lack_of_room = || disk::reserve(self.directory.as_ref()?).err().filter(disk::is_full);
        let mut connection = self.connection();
        if lack_of_room().is_some() {
            connection.shrink()?;
            lack_of_room().map_or(Ok(()), Err)?;
        }
        connection.try_writing()
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        self.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A record that passed its checksum, and still cannot be read.
fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::unavailable("store_failed", format!("a record in the store is unreadable: {cause}"))
}
