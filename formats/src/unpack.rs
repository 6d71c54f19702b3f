//! The input's own bytes: out of gzip, and no more of them than allowed.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

use crate::Format;
use crate::error::{ReadError, Result};

const GZIP: &[u8] = b"\x1f\x8b";
/// A gzipped file sent with `Content-Encoding: gzip` has two layers.
const GZIP_LAYERS: usize = 2;

/// Files that hold no text, by their first bytes, with what to do instead.
const UNREADABLE: &[(&[u8], &str)] = &[
    (b"ARROW1\0", "an Arrow file: save it as Parquet"),
    (b"%PDF-", "a PDF document, which holds no facts"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it, or use gzip"),
    (b"\xfd7zXZ\0", "compressed with xz: unpack it, or use gzip"),
    (b"BZh91AY", "compressed with bzip2: unpack it, or use gzip"),
    (GZIP, "gzipped three times or more: unpack it"),
];

pub(crate) struct Unpacked<'a> {
    pub bytes: Box<dyn Read + 'a>,
    /// Its format, unless it is text.
    pub binary: Option<Format>,
    pub was_gzipped: bool,
}

pub(crate) fn unpack<'a>(input: impl Read + 'a, max_bytes: Option<u64>) -> Result<Unpacked<'a>> {
    let limit = max_bytes.unwrap_or(u64::MAX);
    let (mut magic, mut bytes) = peek(Limited { input, limit, read: 0 })?;
    let was_gzipped = magic.starts_with(GZIP);
    for _ in 0..GZIP_LAYERS {
        if magic.starts_with(GZIP) {
            let input = Gunzip(MultiGzDecoder::new(bytes));
            (magic, bytes) = peek(Limited { input, limit, read: 0 })?;
        }
    }
    match UNREADABLE.iter().find(|(start, _)| magic.starts_with(start)) {
        Some((_, what)) => Err(ReadError::unsupported_format(format!("this is {what}"))),
        None => Ok(Unpacked { bytes, binary: Format::of_start(&magic), was_gzipped }),
    }
}

/// The first bytes of the input, and all of it.
fn peek<'a>(mut input: impl Read + 'a) -> Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut magic = Vec::new();
    input.by_ref().take(16).read_to_end(&mut magic)?;
    Ok((magic.clone(), Box::new(Cursor::new(magic).chain(input))))
}

fn too_large(limit: u64) -> ReadError {
    let message = format!(
        "the input is larger than the limit of {limit} bytes, counted after decompression: \
         send it in parts, or raise the limit"
    );
    ReadError::too_large(message)
}

/// A run of one value takes no room in a file that is no text, so the limit also counts the bytes
/// of the cells that come out.
pub(crate) struct Allowance {
    limit: u64,
    spent: u64,
}

impl Allowance {
    pub fn new(limit: Option<u64>) -> Allowance {
        Allowance { limit: limit.unwrap_or(u64::MAX), spent: 0 }
    }

    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes as u64);
        if self.spent > self.limit { Err(too_large(self.limit)) } else { Ok(()) }
    }
}

struct Limited<R> {
    input: R,
    limit: u64,
    read: u64,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.read += count as u64;
        if self.read > self.limit {
            return Err(io::Error::other(too_large(self.limit)));
        }
        Ok(count)
    }
}

struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        self.0.read(buffer).map_err(|error| match error.kind() {
            InvalidData | InvalidInput | UnexpectedEof => {
                let message = format!("the gzip data is damaged or cut short: {error}");
                io::Error::other(ReadError::new("bad_gzip", message))
            }
            _ => error,
        })
    }
}
