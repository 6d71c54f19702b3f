//! Prolog facts, parsed in pieces on other threads while this one decompresses and decodes.
//!
//! A piece ends at a line that ends with a full stop. That is almost always the end of a clause.
//! Where it is inside a comment or a quoted atom, the piece does not parse, so the text from a
//! failed piece on is parsed again as one, and only an error in that counts.

use std::collections::VecDeque;
use std::thread::{self, ScopedJoinHandle};

use klog_lang::{Batch, FactDefaults, Limits, read_facts};

use crate::ReadOptions;
use crate::error::{ReadError, Result};
use crate::text::{Block, Text};
use crate::value::composed;

#[derive(Default)]
pub(crate) struct Parsed {
    pub batch: Batch,
    pub directives: u64,
}

impl Parsed {
    fn append(&mut self, later: Parsed) {
        self.batch.append(later.batch);
        self.directives += later.directives;
    }
}

pub(crate) fn directives_note(count: u64) -> Option<String> {
    (count > 0).then(|| format!("skipped directives and mode declarations: {count}"))
}

pub(crate) fn parse(piece: &Block, options: &ReadOptions, limits: &Limits) -> Result<Parsed> {
    if options.admit(piece.text.len()).is_err() {
        let ends =
            |at: &usize| piece.text[at + 1..].starts_with(|c: char| c.is_whitespace() || c == '%');
        options.admit(memchr::memchr_iter(b'.', piece.text.as_bytes()).filter(ends).count())?;
    }
    let interpretation = options.default_interpretation();
    let defaults = FactDefaults { op: options.op, interpretation, slice: options.slice };
    let mut batch = Batch::default();
    match read_facts(&composed(&piece.text), piece.first_line, &defaults, limits, &mut batch) {
        Ok(notes) => {
            if options.until.is_some() {
                batch.changes.iter_mut().for_each(|c| c.until = c.until.or(options.until));
            }
            Ok(Parsed { batch, directives: notes.directives })
        }
        Err(error) => {
            Err(ReadError::new("syntax_error", error.message).at(error.line, error.column))
        }
    }
}

pub(crate) fn read(text: &mut Text, options: &ReadOptions, limits: &Limits) -> Result<Parsed> {
    let Some(first) = text.next_block()? else { return Ok(Parsed::default()) };
    if text.peek()?.is_empty() {
        return parse(&first, options, limits);
    }
    let (mut parsed, mut rest) = read_pieces(first, text, options, limits)?;
    while let Some(block) = text.next_block()? {
        rest.text.push_str(&block.text);
    }
    parsed.append(parse(&rest, options, limits)?);
    Ok(parsed)
}

/// Parses pieces until one fails or the text ends. Gives back what it took but did not parse.
fn read_pieces(
    mut pending: Block,
    text: &mut Text,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<(Parsed, Block)> {
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let mut parsed = Parsed::default();
    thread::scope(|scope| {
        let mut running = VecDeque::new();
        loop {
            let more = text.next_block()?;
            let ended = more.is_none();
            if let Some(piece) = more.and_then(|block| cut(&mut pending, block)) {
                running.push_back(scope.spawn(move || (parse(&piece, options, limits), piece)));
            }
            let keep = if ended { 0 } else { threads + 1 };
            while running.len() > keep {
                match running.pop_front().map(join) {
                    Some((Ok(piece), _)) => parsed.append(piece),
                    Some((Err(_), mut rest)) => {
                        rest.text.extend(running.into_iter().map(|later| join(later).1.text));
                        rest.text.push_str(&pending.text);
                        return Ok((parsed, rest));
                    }
                    None => break,
                }
            }
            options.admit(parsed.batch.changes.len())?;
            if ended {
                return Ok((parsed, pending));
            }
        }
    })
}

/// Gives `pending` with the start of `block`, up to its first full stop at the end of a line, and
/// leaves the remainder pending.
fn cut(pending: &mut Block, mut block: Block) -> Option<Block> {
    let Some(stop) = block.text.find(".\n") else {
        pending.text.push_str(&block.text);
        return None;
    };
    let start = &block.text[..stop + 2];
    pending.text.push_str(start);
    block.first_line = block.first_line.saturating_add(crate::text::count_lines(start));
    block.text.drain(..stop + 2);
    Some(std::mem::replace(pending, block))
}

fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
