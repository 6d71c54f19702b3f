//! A question's text as tokens.

use super::mistake;
use crate::{Diagnostic, Span};

/// The longer of two that start alike comes first.
const SYMBOLS: [&str; 16] =
    ["<=", ">=", "!=", "<>", "==", "<", ">", "=", "+", "-", "*", "/", "(", ")", ",", "."];

/// Expressions are walked by recursion, and have no more levels than this.
const MOST_TOKENS: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A keyword or a name.
    Word(String),
    /// A name in backquotes, which is never a keyword.
    Name(String),
    Text(String),
    Number(String),
    Symbol(&'static str),
    End,
}

/// The last is always `End`.
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let span = |length: usize| Span { start, end: start + length };
        let (token, length) = match first {
            '\'' | '"' | '`' => {
                let Some((quoted, length)) = quoted(rest, first) else {
                    let error = mistake(span(rest.len()), "this quote is never closed");
                    return Err(error.help(format!("end it with {first}")));
                };
                (if first == '`' { Token::Name(quoted) } else { Token::Text(quoted) }, length)
            }
            '0'..='9' => {
                let length = number_length(rest);
                (Token::Number(rest[..length].into()), length)
            }
            _ if first.is_alphanumeric() || first == '_' => {
                let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
                let length = rest.len() - after.len();
                (Token::Word(rest[..length].into()), length)
            }
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => (Token::Symbol(symbol), symbol.len()),
                None => return Err(stray(first, span(first.len_utf8()))),
            },
        };
        if tokens.len() == MOST_TOKENS {
            let message = format!("a question can have {MOST_TOKENS} words and signs");
            return Err(mistake(span(length), message).help("say the rest in a rule"));
        }
        tokens.push((token, span(length)));
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, Span { start: end, end }));
    Ok(tokens)
}

fn stray(sign: char, span: Span) -> Diagnostic {
    mistake(span, format!("a question has no use for {sign:?}")).help(match sign {
        '&' | '|' | '!' | '~' => "join conditions with `and`, `or` and `not`",
        '?' | ';' => "leave it out",
        _ => "put text in 'quotes', and an unusual name in `backquotes`",
    })
}

/// What stands between the quotes, where two in a row are one, and the length with them.
fn quoted(text: &str, quote: char) -> Option<(String, usize)> {
    let (mut content, mut letters) = (String::new(), text.char_indices().skip(1).peekable());
    loop {
        let (at, letter) = letters.next()?;
        if letter == quote && letters.next_if(|next| next.1 == quote).is_none() {
            return Some((content, at + 1));
        }
        content.push(letter);
    }
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut length = digits(0);
    for starts in [&["."][..], &["e-", "e+", "e", "E-", "E+", "E"]] {
        let start = starts.iter().find(|start| text[length..].starts_with(**start));
        if let Some(from) = start.map(|start| length + start.len()).filter(|&at| digits(at) > 0) {
            length = from + digits(from);
        }
    }
    length
}
