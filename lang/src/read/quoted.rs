//! Quoted text and its escapes.

use std::borrow::Cow;

use super::lexer::Lexer;
use super::{Read, mistake};

/// A quote that is still open after this many lines is taken for a mistake. Without a bound,
/// each of many such quotes would be followed to the end of the text.
const MOST_LINES: usize = 100;

/// Reads from after the opening quote to after the closing one, even if an escape is wrong.
pub(super) fn read<'a>(lexer: &mut Lexer<'a>, quote: char) -> Read<Cow<'a, str>> {
    let opening = lexer.at;
    let is_plain = |c| c != quote && !matches!(c, '\\' | '\n' | '\r');
    let mut text = Cow::Borrowed(lexer.take_while(is_plain));
    let (mut lines, mut is_broken, mut wrong_escape) = (0, false, None);
    while lines <= MOST_LINES {
        let start = lexer.at;
        match lexer.take_char() {
            Some('\\') => match escape(lexer) {
                Ok(character) => text.to_mut().extend(character),
                Err(error) => wrong_escape = wrong_escape.or(Some(error)),
            },
            Some(end @ ('\n' | '\r')) => {
                is_broken = true;
                finish_line_end(lexer, end);
                text.to_mut().push('\n');
            }
            Some(c) if c == quote && lexer.eat(quote as u8) => text.to_mut().push(quote),
            Some(c) if c == quote && (!is_broken || ends_argument(lexer.rest())) => {
                return wrong_escape.map_or(Ok(text), Err);
            }
            _ => break,
        }
        lines += usize::from(lexer.source[start..lexer.at].contains(['\n', '\r']));
        text.to_mut().push_str(lexer.take_while(is_plain));
    }
    unclosed(lexer, opening, quote)
}

/// Tells text that spans lines from a forgotten quote, which the next opening quote would close.
fn ends_argument(rest: &str) -> bool {
    rest.trim_start().chars().next().is_none_or(|c| ",)]}|.".contains(c))
}

fn finish_line_end(lexer: &mut Lexer<'_>, first: char) {
    if first == '\r' {
        lexer.eat(b'\n');
    }
}

/// Resumes at the end of the opening line, before its full stop if it has one.
fn unclosed<T>(lexer: &mut Lexer<'_>, opening: usize, quote: char) -> Read<T> {
    lexer.at = opening;
    let line = lexer.take_while(|c| c != '\n' && c != '\r').trim_end();
    lexer.at = opening + line.strip_suffix('.').unwrap_or(line).len();
    let message = format!("this quote is never closed; inside quotes, write one as \\{quote}");
    mistake(message, lexer.start, opening)
}

/// Reads what follows a backslash. The escapes that continue a line stand for no character.
pub(super) fn escape(lexer: &mut Lexer<'_>) -> Read<Option<char>> {
    let start = lexer.at - 1;
    let character = match lexer.take_char() {
        Some(end @ ('\n' | '\r')) => {
            finish_line_end(lexer, end);
            return Ok(None);
        }
        Some('c') => {
            lexer.take_while(char::is_whitespace);
            return Ok(None);
        }
        Some('x') => closed_code(lexer, 16),
        Some('0'..='7') => {
            lexer.at -= 1;
            closed_code(lexer, 8)
        }
        Some('u') => fixed_code(lexer, 4),
        Some('U') => fixed_code(lexer, 8),
        other => other.and_then(named),
    };
    if character.is_none() {
        let escape = &lexer.source[start..lexer.at];
        let message = format!("`{escape}` is no escape; write a backslash itself as `\\\\`");
        return mistake(message, start, lexer.at);
    }
    Ok(character)
}

fn named(letter: char) -> Option<char> {
    Some(match letter {
        'a' => '\x07',
        'b' => '\x08',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        's' => ' ',
        't' => '\t',
        'v' => '\x0b',
        '\\' | '\'' | '"' | '`' => letter,
        _ => return None,
    })
}

fn closed_code(lexer: &mut Lexer<'_>, radix: u32) -> Option<char> {
    let digits = lexer.take_while(|c| c.is_digit(radix));
    lexer.eat(b'\\');
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

fn fixed_code(lexer: &mut Lexer<'_>, length: usize) -> Option<char> {
    let digits = lexer.rest().get(..length).filter(|d| d.bytes().all(|b| b.is_ascii_hexdigit()))?;
    lexer.at += length;
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
