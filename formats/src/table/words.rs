//! Text that programs spell in several ways, and the one way in which it is stored.

use klog_lang::Value;

use super::time::{Time, clock_text};
use crate::value::composed;

/// What programs write for no value.
const MARKERS: &[&str] = &[
    "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat", "null", "(null)", "-", "--",
    "–", "—", "?", ".", "..", "_", "\\n", "#div/0!", "#value!", "#num!", "#ref!", "#null!",
    "#name?",
];
/// What people write for it, and as often mean as a word.
const WORDS: &[&str] = &["none", "nil", "missing", "unknown"];

fn is_among(words: &[&str], text: &str) -> bool {
    text.len() <= 7 && words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether the text is `NA`, `null` or another of the words that are written for no value.
pub fn is_not_available(text: &str) -> bool {
    is_marker(text) || is_among(WORDS, text)
}

pub(super) fn is_marker(text: &str) -> bool {
    is_among(MARKERS, text)
}

/// A database's word for no value.
pub(super) fn is_null(text: &str) -> bool {
    matches!(text, "NULL" | "null" | "(null)")
}

/// The word of a data frame or a spreadsheet for no value.
pub(super) fn is_na(text: &str) -> bool {
    matches!(text, "NA" | "N/A" | "#N/A" | "<NA>" | "NaN" | "nan")
}

/// `TRUE`, `True` and `true` are one value.
pub(super) fn boolean(text: &str) -> Option<Value> {
    ["true", "false"].into_iter().find(|word| word.eq_ignore_ascii_case(text)).map(Value::atom)
}

/// Text that is no number. A timestamp or a time of day is spelt as a typed file's would be.
pub(super) fn word(text: &str) -> Value {
    let time = || Time::of_timestamp(text).map(Time::value);
    match text.as_bytes() {
        [b'0'..=b'9', _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', ..] => time(),
        [b'0'..=b'2', _, b':', _, _, b':', _, _, b'.', ..] => {
            text.parse().ok().map(|time| Value::atom(clock_text(time)))
        }
        _ => None,
    }
    .unwrap_or_else(|| Value::atom(composed(text)))
}

/// A range as pandas prints it, such as `(0, 10]`. `closed` says which ends it holds.
pub(super) fn interval_text(left: &str, right: &str, closed: &str) -> Option<String> {
    let (open, close) = match closed {
        "right" => ('(', ']'),
        "left" => ('[', ')'),
        "both" => ('[', ']'),
        "neither" => ('(', ')'),
        _ => return None,
    };
    Some(format!("{open}{left}, {right}{close}"))
}
