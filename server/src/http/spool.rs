//! Bytes that wait for a slow client, or that came from one, outside the process's memory.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Cursor, Read, Seek, Write};

/// It holds all in memory on a machine that has nowhere to write a temporary file.
pub struct Spool {
    /// Fewer bytes are not worth a file.
    most_in_memory: u64,
    start: Vec<u8>,
    rest: Option<BufWriter<File>>,
    length: u64,
}

impl Spool {
    pub fn for_answer() -> Spool {
        Spool { most_in_memory: 1 << 20, start: Vec::new(), rest: None, length: 0 }
    }

    /// It keeps less in memory, as a body takes no slot while it comes, and each connection has one.
    pub fn for_body() -> Spool {
        Spool { most_in_memory: 64 << 10, ..Spool::for_answer() }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Its bytes, if they are few.
    pub fn into_small(self) -> Result<Vec<u8>, Spool> {
        if self.length <= self.most_in_memory { Ok(self.start) } else { Err(self) }
    }

    pub fn into_reader(self) -> io::Result<Box<dyn Read + Send>> {
        let start = Cursor::new(self.start);
        let Some(rest) = self.rest else { return Ok(Box::new(start)) };
        let mut file = rest.into_inner()?;
        file.rewind()?;
        Ok(Box::new(start.chain(BufReader::with_capacity(1 << 18, file))))
    }
}

impl Write for Spool {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let was_small = self.length <= self.most_in_memory;
        self.length += bytes.len() as u64;
        if was_small && self.length > self.most_in_memory {
            self.rest =
                tempfile::tempfile().ok().map(|file| BufWriter::with_capacity(1 << 16, file));
        }
        match &mut self.rest {
            Some(file) => file.write_all(bytes)?,
            None => self.start.extend_from_slice(bytes),
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
