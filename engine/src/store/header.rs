//! redb's header, which says which commit the file is at, and so what can be trusted.
//!
//! redb never writes over the pages of the last commit, and a commit takes effect by its header.
//! Two things follow.
//!
//! A commit that takes one sync may be torn by a crash, so redb takes damage to it for that, and
//! goes back to the one before. It refuses the file instead if a flag says that the commit was whole,
//! which its two-phase commit sets at the price of a second sync. Here the flag is set once the one
//! sync has returned, and reaches the disk when the system next writes the page.
//!
//! After a failed sync, the system may show pages that it will never write. Putting back the last
//! header that was synced leaves nothing that refers to them.
//!
//! The layout is that of "Database header" in redb's design document.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redb::{BackendError, StorageBackend};

const HEADER_BYTES: usize = 320;
const FLAGS_AT: usize = 9;
/// The file was not closed.
const RECOVERY_REQUIRED: u8 = 2;
/// The last commit was on disk, whole, before this was.
const WHOLE: u8 = 4;

/// A backend that knows which header is on the disk.
#[derive(Debug)]
pub struct Tracked {
    backend: Arc<dyn StorageBackend>,
    headers: Mutex<Headers>,
}

#[derive(Debug)]
struct Headers {
    synced: [u8; HEADER_BYTES],
    written: [u8; HEADER_BYTES],
}

impl Tracked {
    pub fn over(backend: Arc<dyn StorageBackend>) -> Result<Tracked, BackendError> {
        let mut synced = [0; HEADER_BYTES];
        backend.read(0, &mut synced)?;
        Ok(Tracked { backend, headers: Mutex::new(Headers { synced, written: synced }) })
    }

    /// Whether a crash may have cut the last commit short.
    pub fn may_be_torn(&self) -> bool {
        self.flags() & (RECOVERY_REQUIRED | WHOLE) == RECOVERY_REQUIRED
    }

    /// Says that the last commit is whole, so that any fault in it is damage.
    pub fn confirm(&self) -> Result<(), BackendError> {
        self.set_flags(self.flags() | WHOLE)
    }

    /// Has redb look for the newest commit of a file that was not closed. It would otherwise follow
    /// one bit, which no checksum covers.
    pub fn seek_newest(&self) -> Result<(), BackendError> {
        match self.flags() & RECOVERY_REQUIRED {
            0 => Ok(()),
            _ => self.set_flags(self.flags() & !WHOLE),
        }
    }

    /// Takes the file back to its last sync that succeeded.
    pub fn roll_back(&self) -> Result<(), BackendError> {
        let synced = self.headers().synced;
        self.write(0, &synced)?;
        self.sync_data()
    }

    fn flags(&self) -> u8 {
        self.headers().synced[FLAGS_AT]
    }

    fn set_flags(&self, flags: u8) -> Result<(), BackendError> {
        self.headers().synced[FLAGS_AT] = flags;
        self.write(FLAGS_AT as u64, &[flags])
    }

    fn headers(&self) -> MutexGuard<'_, Headers> {
        self.headers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl StorageBackend for Tracked {
    fn len(&self) -> Result<u64, BackendError> {
        self.backend.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.backend.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.backend.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.backend.sync_data()?;
        let mut headers = self.headers();
        headers.synced = headers.written;
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.backend.write(offset, data)?;
        if offset < HEADER_BYTES as u64 {
            let written = &mut self.headers().written[offset as usize..];
            written.iter_mut().zip(data).for_each(|(byte, new)| *byte = *new);
        }
        Ok(())
    }
}
