//! A body that must end with the mark that its header announced.
//!
//! A proxy may pass on an answer that broke off as if it were whole. The mark is how we can tell.

use std::io::{self, Read};

pub const HEADER: &str = "klog-end-mark";
const BLOCK: usize = 64 << 10;

/// Gives the body without its mark.
pub struct Marked<R> {
    body: R,
    mark: Vec<u8>,
    /// What has been read. From `start` on it is not yet given, and its end may be the mark.
    held: Vec<u8>,
    start: usize,
}

impl<R: Read> Marked<R> {
    /// With an empty mark, any body is whole.
    pub fn new(body: R, mark: Vec<u8>) -> Marked<R> {
        Marked { body, mark, held: Vec::new(), start: 0 }
    }

    /// Says whether there was any more.
    fn read_more(&mut self) -> io::Result<bool> {
        let mut block = [0; BLOCK];
        let count = self.body.read(&mut block)?;
        self.held.drain(..std::mem::take(&mut self.start));
        self.held.extend_from_slice(&block[..count]);
        Ok(count > 0)
    }
}

impl<R: Read> Read for Marked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.held.len() - self.start <= self.mark.len() {
            if !self.read_more()? {
                let cut =
                    || io::Error::new(io::ErrorKind::UnexpectedEof, "the answer was cut short");
                return if self.held == self.mark { Ok(0) } else { Err(cut()) };
            }
        }
        let count = (&self.held[self.start..self.held.len() - self.mark.len()]).read(buffer)?;
        self.start += count;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_body_is_read_wherever_it_is_split() {
        let sent = b"end and more end!";
        for at in 0..=sent.len() {
            let (first, rest) = sent.split_at(at);
            let whole = Marked::new(first.chain(rest), b"end!".into());
            assert_eq!(io::read_to_string(whole).unwrap(), "end and more ");
            let part = io::read_to_string(Marked::new(first, b"end!".into()));
            assert_eq!(part.is_ok(), rest.is_empty());
        }
    }
}
