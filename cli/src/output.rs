//! Results on standard output, and everything else on standard error.
//!
//! `println!` panics on a closed pipe, so nothing here uses it.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use serde::Serialize;

use crate::failure::Result;

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints an answer as one line of JSON, or else in words.
    pub fn result(self, answer: &impl Serialize, words: impl FnOnce() -> String) -> Result {
        match self.json {
            true => print(&serde_json::to_string(answer).map_err(io::Error::from)?),
            false => self.say(printable(&words())),
        }
    }

    /// Prints words that `--json` has no use for.
    pub fn say(self, words: impl AsRef<str>) -> Result {
        if self.json || words.as_ref().is_empty() { Ok(()) } else { print(words.as_ref()) }
    }
}

fn print(text: &str) -> Result {
    let mut out = io::stdout().lock();
    writeln!(out, "{text}")?;
    Ok(out.flush()?)
}

/// Users' text must not drive the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn note(text: impl Display) {
    styled_note(&printable(&text.to_string()));
}

/// Like `note`, for text whose colours are our own.
pub fn styled_note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
}

/// Whether standard error takes colours.
pub fn colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// `1 fact`, or `1,200 facts`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

pub fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Rows in aligned columns: the first `left` flush left, and the figures after them flush right.
pub fn table(rows: &[Vec<String>], left: usize) -> String {
    let width =
        |at: usize| rows.iter().filter_map(|row| row.get(at)).map(|c| c.chars().count()).max();
    // A very long cell overhangs, so that it does not push every other row aside.
    let widths: Vec<usize> = (0..).map_while(width).map(|width| width.min(60)).collect();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().zip(&widths).enumerate().map(|(at, (cell, &width))| match at < left {
                true => format!("{cell:<width$}"),
                false => format!("{cell:>width$}"),
            });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
