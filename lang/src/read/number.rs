//! Numbers: `12`, `1_000`, `1.5e3`, `0xff`, `0o17`, `0b11`, `36'z` and `0'a`.

use super::lexer::{Lexer, Token};
use super::{Read, mistake, quoted};
use crate::Value;

pub(super) const TOO_LARGE: &str =
    "this integer does not fit in 64 bits: write it as a float, or in quotes as an atom";

/// Reads the number that starts at the lexer's next byte, a digit.
pub(super) fn read<'a>(lexer: &mut Lexer<'a>) -> Read<Token<'a>> {
    let mut integer = digits(lexer, 10);
    let text = &lexer.source[lexer.start..lexer.at];
    if lexer.reads_codes && is_code(text) {
        return Ok(Token::Quoted(text.into()));
    }
    let is_zero = integer == Some(0) && lexer.at == lexer.start + 1;
    let radix = match (lexer.byte(0), integer) {
        (Some(b'.' | b'e' | b'E'), _) if skip_fraction_and_exponent(lexer) => return float(lexer),
        (Some(b'\''), _) if is_zero => return character_code(lexer),
        (Some(b'\''), Some(radix @ 2..=36)) => Some(radix as u32),
        (Some(b'x'), _) if is_zero => Some(16),
        (Some(b'o'), _) if is_zero => Some(8),
        (Some(b'b'), _) if is_zero => Some(2),
        _ => None,
    };
    if let Some(radix) = radix.filter(|&radix| digit(lexer, 1, radix).is_some()) {
        lexer.at += 1;
        integer = digits(lexer, radix);
    }
    integer.map_or_else(|| mistake(TOO_LARGE, lexer.start, lexer.at), |int| Ok(Token::Int(int)))
}

/// Whether these are groups of digits that are not thousands. `2_34` and `23_4` are surely two
/// identifiers, where `1_000_000` is a number.
pub(crate) fn is_code(text: &str) -> bool {
    let Some((first, rest)) = text.split_once('_') else { return false };
    let leads_thousands = first.len() <= 3 && !first.starts_with('0');
    text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_')
        && !(leads_thousands && rest.split('_').all(|group| group.len() == 3))
}

/// The value of a number token after a sign, if it has one in 64 bits.
#[inline]
pub(super) fn signed(token: &Token<'_>, negative: bool) -> Option<Value> {
    match *token {
        Token::Int(int) if negative => 0i64.checked_sub_unsigned(int).map(Value::Int),
        Token::Int(int) => int.try_into().ok().map(Value::Int),
        Token::Float(float) => Some(Value::Float(if negative { -float } else { float })),
        _ => None,
    }
}

#[inline]
fn digit(lexer: &Lexer<'_>, ahead: usize, radix: u32) -> Option<u32> {
    char::from(lexer.byte(ahead)?).to_digit(radix)
}

/// Takes all the digits, and gives their value unless it overflows.
#[inline]
fn digits(lexer: &mut Lexer<'_>, radix: u32) -> Option<u64> {
    let mut total = Some(0u64);
    while let Some(next) = digit(lexer, 0, radix) {
        total = total.and_then(|total| total.checked_mul(radix.into())?.checked_add(next.into()));
        let grouped = lexer.byte(1) == Some(b'_') && digit(lexer, 2, radix).is_some();
        lexer.at += 1 + usize::from(grouped);
    }
    total
}

fn skip_fraction_and_exponent(lexer: &mut Lexer<'_>) -> bool {
    let start = lexer.at;
    if lexer.byte(0) == Some(b'.') && digit(lexer, 1, 10).is_some() {
        lexer.at += 1;
        lexer.take_while(|c| c.is_ascii_digit());
    }
    let mark = 1 + usize::from(matches!(lexer.byte(1), Some(b'+' | b'-')));
    if matches!(lexer.byte(0), Some(b'e' | b'E')) && digit(lexer, mark, 10).is_some() {
        lexer.at += mark;
        lexer.take_while(|c| c.is_ascii_digit());
    }
    lexer.at > start
}

fn float<'a>(lexer: &Lexer<'a>) -> Read<Token<'a>> {
    let is_special = ["Inf", "NaN"].iter().any(|suffix| lexer.rest().starts_with(suffix));
    match lexer.source[lexer.start..lexer.at].parse::<f64>() {
        Ok(float) if float.is_finite() && !is_special => Ok(Token::Float(float)),
        Ok(_) => mistake("a float must be finite, and below 1.8e308", lexer.start, lexer.at),
        Err(_) => mistake("the digits of a float cannot be grouped", lexer.start, lexer.at),
    }
}

fn character_code<'a>(lexer: &mut Lexer<'a>) -> Read<Token<'a>> {
    lexer.at += 1;
    let character = match lexer.take_char() {
        Some('\\') => quoted::escape(lexer)?,
        Some('\'') => {
            lexer.eat(b'\'');
            Some('\'')
        }
        other => other,
    };
    match character {
        Some(character) => Ok(Token::Int(character.into())),
        None => mistake("expected a character after `0'`", lexer.start, lexer.at),
    }
}
