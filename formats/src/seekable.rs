//! Input that must be read out of order, as a Parquet file's is, without holding all of it.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use crate::error::Result;

/// A smaller stream is not worth a temporary file.
const MOST_IN_MEMORY: u64 = 16 << 20;

pub(crate) enum Seekable {
    File(File),
    Memory(Vec<u8>),
}

impl Seekable {
    /// Opens the input in its `place`, if it has one. A large stream goes to a temporary file, or
    /// stays in memory on a machine that has nowhere to write one.
    pub fn new(mut input: impl Read, place: Option<&Path>) -> Result<Seekable> {
        if let Some(path) = place {
            return Ok(Seekable::File(File::open(path)?));
        }
        let mut start = Vec::new();
        let is_large =
            input.by_ref().take(MOST_IN_MEMORY).read_to_end(&mut start)? as u64 == MOST_IN_MEMORY;
        let Some(Ok(mut file)) = is_large.then(tempfile::tempfile) else {
            input.read_to_end(&mut start)?;
            return Ok(Seekable::Memory(start));
        };
        file.write_all(&start)?;
        drop(start);
        io::copy(&mut input, &mut file)?;
        file.rewind()?;
        Ok(Seekable::File(file))
    }
}
