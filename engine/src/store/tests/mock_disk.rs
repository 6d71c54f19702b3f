//! A disk with a page cache before it, which fails or fills up when it is told to.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use redb::{BackendError, StorageBackend};

use crate::store::connection::initialize;

const BLOCK: usize = 4096;

/// Counts the calls that change it, and fails those numbered `from..to`.
#[derive(Debug, Default)]
pub struct Disk {
    file: Mutex<File>,
    calls: AtomicU64,
    pub syncs: AtomicU64,
    from: AtomicU64,
    to: AtomicU64,
}

#[derive(Debug, Default)]
struct File {
    cached: Vec<u8>,
    synced: Vec<u8>,
    /// The blocks that the next sync writes. One that fails forgets them, as Linux does.
    dirty: BTreeSet<usize>,
    /// The blocks that take room. The others are holes.
    used: BTreeSet<usize>,
    most_bytes: Option<usize>,
}

impl Disk {
    pub fn empty() -> Arc<Disk> {
        let disk = Arc::new(Disk::default());
        initialize(disk.clone(), |_| Ok(())).unwrap();
        disk
    }

    pub fn holding(bytes: Vec<u8>) -> Arc<Disk> {
        let file = File { cached: bytes.clone(), synced: bytes, ..File::default() };
        Arc::new(Disk { file: Mutex::new(file), ..Disk::default() })
    }

    /// What a machine would find after losing power now.
    pub fn image(&self) -> Arc<Disk> {
        Disk::holding(self.file.lock().unwrap().synced.clone())
    }

    /// What a new process would find after this one was killed.
    pub fn cached(&self) -> Vec<u8> {
        self.file.lock().unwrap().cached.clone()
    }

    pub fn used_bytes(&self) -> usize {
        self.file.lock().unwrap().used.len() * BLOCK
    }

    pub fn limit(&self, most_bytes: Option<usize>) {
        self.file.lock().unwrap().most_bytes = most_bytes;
    }

    pub fn fail(&self, after: u64, count: u64) {
        let from = self.calls.load(SeqCst) + after;
        self.from.store(from, SeqCst);
        self.to.store(from.saturating_add(count), SeqCst);
    }

    pub fn has_failed(&self) -> bool {
        self.calls.load(SeqCst) > self.from.load(SeqCst)
    }

    fn call(&self) -> Result<(), BackendError> {
        let failing = self.from.load(SeqCst)..self.to.load(SeqCst);
        match failing.contains(&self.calls.fetch_add(1, SeqCst)) {
            true => Err(full()),
            false => Ok(()),
        }
    }
}

fn full() -> BackendError {
    io::Error::from(ErrorKind::StorageFull).into()
}

impl StorageBackend for Disk {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.file.lock().unwrap().cached.len() as u64)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let (file, start) = (self.file.lock().unwrap(), offset as usize);
        let bytes = file.cached.get(start..start + out.len());
        out.copy_from_slice(bytes.ok_or(io::Error::from(ErrorKind::UnexpectedEof))?);
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.call()?;
        let (mut file, len) = (self.file.lock().unwrap(), len as usize);
        resize(&mut file.cached, len);
        file.dirty.retain(|block| block * BLOCK < len);
        file.used.retain(|block| block * BLOCK < len);
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.syncs.fetch_add(1, SeqCst);
        let File { cached, synced, dirty, .. } = &mut *self.file.lock().unwrap();
        let dirty = std::mem::take(dirty);
        self.call()?;
        resize(synced, cached.len());
        for block in dirty {
            let bytes = block * BLOCK..cached.len().min((block + 1) * BLOCK);
            synced[bytes.clone()].copy_from_slice(&cached[bytes]);
        }
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.call()?;
        let (mut file, start) = (self.file.lock().unwrap(), offset as usize);
        for block in start / BLOCK..(start + data.len()).div_ceil(BLOCK) {
            let is_full = file.most_bytes.is_some_and(|most| file.used.len() * BLOCK >= most);
            if is_full && !file.used.contains(&block) {
                return Err(full());
            }
            file.used.insert(block);
            file.dirty.insert(block);
        }
        file.cached[start..start + data.len()].copy_from_slice(data);
        Ok(())
    }
}

/// `Vec::resize` goes byte by byte in an unoptimised build.
fn resize(bytes: &mut Vec<u8>, len: usize) {
    bytes.truncate(len);
    bytes.extend_from_slice(&vec![0; len - bytes.len()]);
}
