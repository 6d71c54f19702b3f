//! Bytes as text: in blocks of whole lines, in UTF-8, with `\n` for every line end.
//!
//! A byte-order mark settles the encoding, and then the caller's word. Failing both, the first
//! block that is not ASCII settles it, so a file that changes its encoding later is an error.

use std::io::Read;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use crate::encoding::{code_page, is_mostly_utf8, marked_encoding, unmarked_utf16};
use crate::error::{ReadError, Result};

const BLOCK_BYTES: u64 = 1 << 20;

pub(crate) struct Text<'a> {
    bytes: Box<dyn Read + 'a>,
    declared: Option<&'static Encoding>,
    /// `None` while all has been ASCII.
    decoder: Option<Decoder>,
    started: bool,
    ended: bool,
    /// Decoded text after the last line end that was given out.
    unfinished: String,
    peeked: Option<Block>,
    next_line: u32,
    /// Says so if the encoding was a guess.
    pub warning: Option<String>,
}

/// Whole lines. Only the input's last may lack its `\n`.
pub(crate) struct Block {
    pub text: String,
    pub first_line: u32,
}

impl<'a> Text<'a> {
    pub fn new(bytes: Box<dyn Read + 'a>, declared: Option<&'static Encoding>) -> Text<'a> {
        Text {
            bytes,
            declared,
            decoder: None,
            started: false,
            ended: false,
            unfinished: String::new(),
            peeked: None,
            next_line: 1,
            warning: None,
        }
    }

    /// The text of the next block, which stays to be read. It is empty only at the end.
    pub fn peek(&mut self) -> Result<&str> {
        self.peeked = self.next_block()?;
        Ok(self.peeked.as_ref().map_or("", |block| &block.text))
    }

    pub fn next_block(&mut self) -> Result<Option<Block>> {
        if let Some(block) = self.peeked.take() {
            return Ok(Some(block));
        }
        let text = tidy(self.next_lines()?);
        let first_line = self.next_line;
        if let Some(at) = memchr::memchr(0, text.as_bytes()) {
            let message = "this is not text: it holds a zero byte. If it is UTF-16, say so with \
                           `encoding`";
            return Err(error_after(&text[..at], first_line, message));
        }
        self.next_line = first_line.saturating_add(count_lines(&text));
        Ok((!text.is_empty()).then_some(Block { text, first_line }))
    }

    /// All that has not been read yet.
    pub fn rest(&mut self) -> Result<String> {
        let mut text = self.next_block()?.map(|block| block.text).unwrap_or_default();
        while let Some(block) = self.next_block()? {
            text.push_str(&block.text);
        }
        Ok(text)
    }

    fn next_lines(&mut self) -> Result<String> {
        while !self.ended {
            let searched = self.unfinished.len();
            self.decode_more()?;
            // A `\r` at the very end may be the first half of a line end.
            let fresh = self.unfinished[searched..].trim_end_matches('\r');
            if let Some(at) = fresh.rfind(['\n', '\r']).filter(|_| !self.ended) {
                let rest = self.unfinished.split_off(searched + at + 1);
                return Ok(std::mem::replace(&mut self.unfinished, rest));
            }
        }
        // DOS ended files with this character.
        let length = self.unfinished.trim_end_matches('\x1a').len();
        self.unfinished.truncate(length);
        Ok(std::mem::take(&mut self.unfinished))
    }

    fn decode_more(&mut self) -> Result<()> {
        let mut buffer = Vec::with_capacity(if self.started { BLOCK_BYTES as usize } else { 512 });
        self.bytes.by_ref().take(BLOCK_BYTES).read_to_end(&mut buffer)?;
        self.ended = (buffer.len() as u64) < BLOCK_BYTES;
        if !std::mem::replace(&mut self.started, true) {
            self.decoder = marked_encoding(&buffer)?
                .or(self.declared)
                .or_else(|| unmarked_utf16(&buffer))
                .map(Encoding::new_decoder_with_bom_removal);
        }
        if self.decoder.is_none() && !buffer.is_ascii() {
            // The evidence must not stop within the first character that is not ASCII.
            let more = self.bytes.by_ref().take(4096).read_to_end(&mut buffer)?;
            self.ended = more < 4096;
            self.decoder = Some(self.guess(&buffer).new_decoder_without_bom_handling());
        }
        self.decode(&buffer)
    }

    fn guess(&mut self, bytes: &[u8]) -> &'static Encoding {
        if is_mostly_utf8(bytes) {
            return UTF_8;
        }
        let encoding = code_page(bytes);
        self.warning = Some(format!(
            "the text is not UTF-8, and was read as {}: if its letters come out wrong, name the \
             right one with `encoding`",
            encoding.name()
        ));
        encoding
    }

    fn decode(&mut self, bytes: &[u8]) -> Result<()> {
        let Some(decoder) = &mut self.decoder else {
            self.unfinished.push_str(std::str::from_utf8(bytes).unwrap_or_default());
            return Ok(());
        };
        let text = &mut self.unfinished;
        text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
        match decoder.decode_to_string_without_replacement(bytes, text, self.ended).0 {
            DecoderResult::InputEmpty => Ok(()),
            _ => {
                let message = format!(
                    "the text is not valid {} here: save the whole file in one encoding, or name \
                     it with `encoding`",
                    decoder.encoding().name()
                );
                Err(error_after(&tidy(std::mem::take(text)), self.next_line, &message))
            }
        }
    }
}

/// Makes every line end `\n`, and drops the byte-order marks of files that were joined.
fn tidy(mut text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if memchr::memmem::find(text.as_bytes(), "\u{feff}".as_bytes()).is_some() {
        text = text.trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n");
    }
    text
}

pub(crate) fn count_lines(text: &str) -> u32 {
    u32::try_from(memchr::memchr_iter(b'\n', text.as_bytes()).count()).unwrap_or(u32::MAX)
}

/// The line and column that follow `before`, which starts on `first_line`.
pub(crate) fn position_after(before: &str, first_line: u32) -> (u32, u32) {
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    (first_line.saturating_add(count_lines(before)), u32::try_from(column).unwrap_or(u32::MAX))
}

fn error_after(before: &str, first_line: u32, message: &str) -> ReadError {
    let (line, column) = position_after(before, first_line);
    ReadError::new("bad_encoding", message).at(line, column)
}

/// A text, line by line.
pub(crate) struct Lines<'t, 'a> {
    text: &'t mut Text<'a>,
    block: Block,
    start: usize,
}

impl<'t, 'a> Lines<'t, 'a> {
    pub fn new(text: &'t mut Text<'a>) -> Lines<'t, 'a> {
        Lines { text, block: Block { text: String::new(), first_line: 1 }, start: 0 }
    }

    /// Whether the last line that was given had a line end.
    pub fn is_ended(&self) -> bool {
        self.start <= self.block.text.len()
    }

    /// The next line's number, and its text without the line end.
    pub fn next_line(&mut self) -> Result<Option<(u32, &str)>> {
        if self.start >= self.block.text.len() {
            let Some(block) = self.text.next_block()? else { return Ok(None) };
            (self.block, self.start) = (block, 0);
        }
        let line = self.block.text[self.start..].split('\n').next().unwrap_or_default();
        let number = self.block.first_line;
        self.start += line.len() + 1;
        self.block.first_line = number.saturating_add(1);
        Ok(Some((number, line)))
    }
}
