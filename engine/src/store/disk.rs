//! The store's file, and the views of it that redb is given.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redb::{BackendError, StorageBackend};

pub const FILE_NAME: &str = "klog.redb";

/// Enough for a few small commits, such as those that clear away a failed write.
const RESERVE_BYTES: usize = 512 << 10;

/// Makes the file under another name first, so that a crash never leaves half a store.
pub fn create(
    directory: &Path,
    initialize: impl FnOnce(File) -> Result<(), redb::Error>,
) -> Result<(), redb::Error> {
    fs::create_dir_all(directory)?;
    let draft = tempfile::NamedTempFile::new_in(directory)?;
    initialize(draft.reopen()?)?;
    match draft.persist_noclobber(directory.join(FILE_NAME)) {
        // Another server that started at the same moment made it; the lock decides between us.
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error)?,
        _ if cfg!(unix) => Ok(File::open(directory)?.sync_all()?),
        _ => Ok(()),
    }
}

/// Opens the file with a lock that lasts until it is closed.
pub fn lock(path: &Path) -> Result<File, String> {
    let file = File::options().read(true).write(true).open(path).map_err(|e| e.to_string())?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => {
            Err("it is in use by another server; stop that one, or choose another --data-dir"
                .into())
        }
        Err(TryLockError::Error(error)) => Err(error.to_string()),
    }
}

/// Makes later reads show what the disk has. After a sync failed under an earlier server, the page
/// cache may hold a commit that the disk never got.
pub fn forget_cached(file: &File) -> io::Result<()> {
    file.sync_data()?;
    #[cfg(target_os = "linux")]
    rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed)?;
    Ok(())
}

pub fn is_full(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
}

/// Holds some of the disk's room, until the file is dropped.
pub fn reserve(directory: &Path) -> io::Result<File> {
    let mut file = tempfile::tempfile_in(directory)?;
    file.write_all(&vec![0xff; RESERVE_BYTES])?;
    Ok(file)
}

/// A backend that outlives the database opened on it, and so keeps its lock.
#[derive(Debug)]
pub struct Shared(pub Arc<dyn StorageBackend>);

impl StorageBackend for Shared {
    fn len(&self) -> Result<u64, BackendError> {
        self.0.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.0.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.0.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.0.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.0.write(offset, data)
    }
}

/// A backend whose writes stay in memory. Opening a database writes to it, and repairs it after
/// a crash; on this, a store that is then refused is left as it was.
#[derive(Debug)]
pub struct Scratch {
    original: Arc<dyn StorageBackend>,
    changes: Mutex<Changes>,
}

#[derive(Debug)]
struct Changes {
    len: u64,
    /// How much of the original has never been cut off.
    kept: u64,
    writes: Vec<(u64, Vec<u8>)>,
}

impl Scratch {
    pub fn over(original: Arc<dyn StorageBackend>) -> Result<Scratch, redb::StorageError> {
        let len = original.len()?;
        Ok(Scratch {
            original,
            changes: Mutex::new(Changes { len, kept: len, writes: Vec::new() }),
        })
    }

    fn changes(&self) -> MutexGuard<'_, Changes> {
        self.changes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl StorageBackend for Scratch {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.changes().len)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let changes = self.changes();
        let end = offset.saturating_add(out.len() as u64);
        if end > changes.len {
            return Err(io::Error::from(ErrorKind::UnexpectedEof).into());
        }
        let (original, grown) =
            out.split_at_mut(changes.kept.min(end).saturating_sub(offset) as usize);
        self.original.read(offset.min(changes.kept), original)?;
        grown.fill(0);
        for (start, data) in &changes.writes {
            let (from, to) = (offset.max(*start), end.min(start + data.len() as u64));
            if from < to {
                out[(from - offset) as usize..(to - offset) as usize]
                    .copy_from_slice(&data[(from - start) as usize..(to - start) as usize]);
            }
        }
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        let mut changes = self.changes();
        (changes.len, changes.kept) = (len, changes.kept.min(len));
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.changes().writes.push((offset, data.into()));
        Ok(())
    }
}
