//! Tokens. They borrow from the source, so that facts are read without allocation.

use std::borrow::Cow;

use super::{Read, mistake, number, quoted};
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// An unquoted atom, which may be an operator.
    Name(&'a str),
    Quoted(Cow<'a, str>),
    /// Text in back quotes.
    Codes(Cow<'a, str>),
    Var(&'a str),
    /// The sign is a token of its own.
    Int(u64),
    Float(f64),
    /// One of `( ) [ ] { } , |`.
    Punct(u8),
    FullStop,
    End,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    pub source: &'a str,
    /// Where the last token starts.
    pub start: usize,
    /// Where the next one is looked for. Every token and every error moves it on.
    pub at: usize,
    /// Whether digits in groups that are not thousands are an atom, as they are in facts.
    pub reads_codes: bool,
}

pub(crate) fn is_symbol(c: char) -> bool {
    matches!(c, '#' | '$' | '&' | '*' | '+' | '-' | '.' | '/' | ':' | '<'..='@' | '\\' | '^' | '~')
}

pub(crate) fn is_name_start(c: char) -> bool {
    c.is_alphabetic() && !c.is_uppercase()
}

pub(crate) fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// `is_name_part` for ASCII, as a table, since mispredicted tests of ranges are slow.
const IS_WORD_BYTE: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// A byte-order mark is layout anywhere, since files get joined end to end.
fn is_layout(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Lexer<'a> {
        Lexer { source, start: 0, at: 0, reads_codes: false }
    }

    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.at }
    }

    #[inline]
    pub fn byte(&self, ahead: usize) -> Option<u8> {
        self.source.as_bytes().get(self.at + ahead).copied()
    }

    pub fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    /// Takes `byte` if it comes next, with no layout before it.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.byte(0) == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub fn take_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    #[inline(always)]
    pub fn token(&mut self) -> Read<Token<'a>> {
        self.skip_layout()?;
        self.start = self.at;
        match self.byte(0) {
            None => Ok(Token::End),
            Some(b'a'..=b'z') => Ok(Token::Name(self.word())),
            Some(b'0'..=b'9') => number::read(self),
            Some(byte @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b'|')) => {
                self.at += 1;
                Ok(Token::Punct(byte))
            }
            Some(b'.') if self.is_full_stop() => {
                self.at += 1;
                Ok(Token::FullStop)
            }
            Some(_) => self.rarer_token(),
        }
    }

    fn rarer_token(&mut self) -> Read<Token<'a>> {
        match self.take_char().unwrap_or_default() {
            quote @ ('\'' | '"') => quoted::read(self, quote).map(Token::Quoted),
            '`' => quoted::read(self, '`').map(Token::Codes),
            '!' => Ok(Token::Name("!")),
            ';' => Ok(Token::Name(";")),
            c if is_symbol(c) => {
                self.take_while(is_symbol);
                Ok(Token::Name(&self.source[self.start..self.at]))
            }
            c if is_name_start(c) => Ok(Token::Name(self.word())),
            c if c == '_' || c.is_alphabetic() => Ok(Token::Var(self.word())),
            c @ ('‘' | '’' | '“' | '”') => mistake(
                format!("`{c}` is a curly quote: write a straight one"),
                self.start,
                self.at,
            ),
            c => mistake(
                format!("the character {c:?} can only stand in quotes or in a comment"),
                self.start,
                self.at,
            ),
        }
    }

    #[inline]
    fn is_full_stop(&self) -> bool {
        self.rest()[1..].chars().next().is_none_or(|c| is_layout(c) || c == '%')
    }

    /// Takes an unquoted name, if one starts right here. It is the commonest token of a fact.
    #[inline(always)]
    pub fn plain_name(&mut self) -> Option<&'a str> {
        self.start = self.at;
        self.byte(0)?.is_ascii_lowercase().then(|| self.word())
    }

    /// Takes a short decimal integer, if one starts right here and ends an argument.
    #[inline(always)]
    pub fn plain_integer(&mut self) -> Option<i64> {
        let (mut length, mut value) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = self.byte(length).filter(|_| length < 18) {
            (length, value) = (length + 1, 10 * value + i64::from(digit - b'0'));
        }
        (length > 0 && matches!(self.byte(length), Some(b',' | b')'))).then_some(())?;
        (self.start, self.at) = (self.at, self.at + length);
        Some(value)
    }

    /// Takes a full stop, if one stands right here at the end of a line.
    #[inline(always)]
    pub fn eat_line_end(&mut self) -> bool {
        self.byte(1) == Some(b'\n') && self.eat(b'.')
    }

    #[inline(always)]
    fn word(&mut self) -> &'a str {
        let rest = &self.source.as_bytes()[self.at..];
        self.at += rest.iter().take_while(|&&byte| IS_WORD_BYTE[usize::from(byte)]).count();
        if self.byte(0).is_some_and(|byte| !byte.is_ascii()) {
            self.take_while(is_name_part);
        }
        &self.source[self.start..self.at]
    }

    #[inline]
    pub fn skip_layout(&mut self) -> Read<()> {
        loop {
            match self.byte(0) {
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'%' | b'/' | 0x80..) if self.skip_rarer_layout()? => {}
                _ => return Ok(()),
            }
        }
    }

    /// Skips a comment or Unicode's spaces, and says whether there was any.
    fn skip_rarer_layout(&mut self) -> Read<bool> {
        let start = self.at;
        if self.eat(b'%') {
            self.take_while(|c| c != '\n' && c != '\r');
        } else if let Some(comment) = self.rest().strip_prefix("/*") {
            let Some(length) = comment.find("*/") else {
                self.at = self.source.len();
                return mistake("this comment is never closed with `*/`", start, start + 2);
            };
            self.at += length + 4;
        } else {
            self.take_while(is_layout);
        }
        Ok(self.at > start)
    }
}
