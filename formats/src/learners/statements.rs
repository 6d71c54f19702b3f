//! Cuts another system's file into statements, knowing only its quotes, comments and full stops.
//!
//! Those files have operators and declarations of their own, which no Prolog reader takes. Cutting
//! first lets them be skipped unread.

use std::ops::Range;

use crate::ReadOptions;
use crate::error::{ReadError, Result};
use crate::format::Format;
use crate::text::position_after;

pub(super) struct Statement {
    /// Without the full stop.
    pub span: Range<usize>,
    pub is_rule: bool,
    pub has_variable: bool,
}

/// The text with spaces for its comments, and its statements.
pub(super) fn split(
    source: &str,
    format: Format,
    options: &ReadOptions,
) -> Result<(String, Vec<Statement>)> {
    let (mut text, mut statements) = (String::with_capacity(source.len()), Vec::new());
    let mut open: Option<Statement> = None;
    let mut rest = source;
    while !rest.is_empty() {
        options.admit(statements.len())?;
        let start = text.len();
        let unclosed = |what: &str| {
            let (line, column) = position_after(&source[..start], 1);
            ReadError::new("syntax_error", format!("this {what} is never closed")).at(line, column)
        };
        let (kind, length) = token(rest, format).map_err(unclosed)?;
        let (lexeme, after) = rest.split_at(length);
        rest = after;
        if kind == Token::Comment {
            blank(&mut text, lexeme);
            continue;
        }
        text.push_str(lexeme);
        match kind {
            Token::Stop => statements.extend(open.take()),
            // BoostSRL's settings end with their line as often as with a full stop.
            Token::LineEnd
                if open.as_ref().is_some_and(|s| ends_with_line(&text[s.span.clone()], format)) =>
            {
                statements.extend(open.take());
            }
            Token::LineEnd | Token::Space => {}
            _ => {
                let new = Statement { span: start..start, is_rule: false, has_variable: false };
                let statement = open.get_or_insert(new);
                statement.span.end = text.len();
                statement.is_rule |= kind == Token::Neck;
                statement.has_variable |= kind == Token::Variable;
            }
        }
    }
    statements.extend(open);
    Ok((text, statements))
}

/// Adds a space for each byte of `text`, keeping its line ends, so that places stay as they were.
pub(super) fn blank(out: &mut String, text: &str) {
    out.extend(text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
}

fn ends_with_line(statement: &str, format: Format) -> bool {
    format == Format::Alchemy || (format == Format::BoostSrl && is_setting(statement))
}

/// Whether this is one of BoostSRL's `mode: ...`, `setParam: ...` and so on.
pub(super) fn is_setting(statement: &str) -> bool {
    let rest = statement.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    rest.len() < statement.len()
        && rest.trim_start().strip_prefix(':').is_some_and(|r| !r.starts_with('-'))
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Comment,
    Space,
    LineEnd,
    Stop,
    Neck,
    Variable,
    Other,
}

/// The kind and length of the token that starts `text`, or the name of what is not closed.
fn token(text: &str, format: Format) -> std::result::Result<(Token, usize), &'static str> {
    let line = || text.find('\n').unwrap_or(text.len());
    let slashes = matches!(format, Format::Alchemy | Format::BoostSrl);
    let mut chars = text.chars();
    Ok(match (chars.next().unwrap_or(' '), chars.next()) {
        ('%', _) => (Token::Comment, line()),
        ('/', Some('/')) if slashes => (Token::Comment, line()),
        ('/', Some('*')) => (Token::Comment, text[2..].find("*/").ok_or("comment")? + 4),
        (':' | '?', Some('-')) => (Token::Neck, 2),
        ('.', next) if next.is_none_or(|c| c.is_whitespace() || c == '%') => (Token::Stop, 1),
        ('.', Some('/')) if slashes && text.starts_with(".//") => (Token::Stop, 1),
        ('\n', _) => (Token::LineEnd, 1),
        ('0', Some('\'')) if !slashes => (Token::Other, 2 + chars.next().map_or(0, char::len_utf8)),
        ('\'' | '"', _) => (Token::Other, quoted_length(text).ok_or("quote")?),
        (first, _) if first.is_whitespace() => (Token::Space, first.len_utf8()),
        (first, _) if first.is_alphanumeric() || first == '_' => {
            let in_word = |c: char| c.is_alphanumeric() || c == '_' || (slashes && c == '\'');
            let length = text.find(|c| !in_word(c)).unwrap_or(text.len());
            let is_variable = first.is_uppercase() || (first == '_' && length > 1);
            (if is_variable { Token::Variable } else { Token::Other }, length)
        }
        (first, _) => (Token::Other, first.len_utf8()),
    })
}

/// The length of the quoted text that starts `text`, with both its quotes.
pub(super) fn quoted_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate();
    let (_, quote) = bytes.next()?;
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'\n' => break,
            _ if byte == quote => return Some(at + 1),
            _ => {}
        }
    }
    None
}
