//! Values in text and in JSON, where `12` and `"12"` are the same and `007` stays text.

use std::borrow::Cow;

use klog_lang::{Limits, Value};
use serde_json::json;
use serde_json::value::RawValue;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::quoted;
use crate::json::Object;

/// A number if the text spells one plainly, and otherwise an atom.
pub(crate) fn value_from_text(text: &str) -> Value {
    plain_number(text).unwrap_or_else(|| Value::atom(composed(text)))
}

/// Codes such as `007`, `+44`, `12e3` and integers beyond 64 bits are no numbers: reading them as
/// such would merge identifiers.
pub(crate) fn plain_number(text: &str) -> Option<Value> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
    if whole.is_empty() || (whole.starts_with('0') && whole.len() > 1) || text == "-0" {
        return None;
    }
    match rest.as_bytes() {
        [] => text.parse().ok().map(Value::Int),
        [b'.', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', ..] => finite(text),
        _ => None,
    }
}

/// A plain number as the name of something. A fraction of zeros is dropped, since data frames add
/// one to integers. Digits that a float would lose, as in `4.10`, keep it text.
pub(crate) fn code(text: &str) -> Option<Value> {
    Some(match plain_number(text)? {
        Value::Float(float) if !text.contains(['e', 'E']) => match whole_part(text) {
            Some("-0") => Value::Int(0),
            Some(whole) => value_from_text(whole),
            None if is_shortest(text, float) => Value::Float(float),
            None => Value::atom(text),
        },
        number => number.into_identifier(),
    })
}

/// The same for a string, which is a number only if that is written just like it.
pub(crate) fn string_code(text: &str) -> Option<Value> {
    Some(match plain_number(text)? {
        Value::Float(float) if text.ends_with('0') || !is_shortest(text, float) => {
            Value::atom(text)
        }
        number => number,
    })
}

/// What stands before a fraction of zeros.
pub(crate) fn whole_part(numeral: &str) -> Option<&str> {
    numeral.trim_end_matches('0').strip_suffix('.')
}

/// Whether a float is written with just the digits that it needs, and no exponent.
pub(crate) fn is_shortest(text: &str, float: f64) -> bool {
    let text = text.strip_suffix(".0").unwrap_or(text);
    let is_padded = text.contains('.') && text.ends_with('0');
    // A float holds any 15 digits.
    !is_padded && !text.contains(['e', 'E']) && (text.len() <= 15 || float.to_string() == text)
}

/// Text in which a letter and its accent are one character wherever Unicode has one.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    match text.is_ascii() || is_nfc(text) {
        true => Cow::Borrowed(text),
        false => Cow::Owned(text.nfc().collect()),
    }
}

pub(crate) fn finite(text: &str) -> Option<Value> {
    text.parse().ok().filter(|float: &f64| float.is_finite()).map(Value::Float)
}

pub fn value_to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Missing => serde_json::Value::Null,
        Value::Int(int) => json!(int),
        Value::Float(float) => json!(float),
        Value::Atom(atom) if plain_number(atom).is_some() || composed(atom) != atom.as_str() => {
            json!({"atom": atom.as_str()})
        }
        Value::Atom(atom) => json!(atom.as_str()),
        Value::List(items) => items.iter().map(value_to_json).collect(),
        Value::Compound(compound) => {
            let args: Vec<_> = compound.args.iter().map(value_to_json).collect();
            json!({"functor": compound.functor.as_str(), "args": args})
        }
    }
}

pub fn value_from_json(json: &serde_json::Value, limits: &Limits) -> Result<Value, String> {
    let raw = serde_json::value::to_raw_value(json).map_err(|error| error.to_string())?;
    value_from_raw(&raw, limits)
}

/// Reads from the JSON text, so that no digit of a long number is lost on the way.
pub(crate) fn value_from_raw(raw: &RawValue, limits: &Limits) -> Result<Value, String> {
    Budget { limits, parts: 0 }.value(raw.get(), 0)
}

struct Budget<'a> {
    limits: &'a Limits,
    parts: usize,
}

impl Budget<'_> {
    fn value(&mut self, json: &str, depth: usize) -> Result<Value, String> {
        let deepest = self.limits.term_depth.min(Limits::DEEPEST_TERM);
        if depth >= deepest {
            return Err(format!("a value is nested more than {deepest} deep, which is the limit"));
        }
        let value = match json.as_bytes().first() {
            Some(b'"') => value_from_text(&string(json)?),
            Some(b'[') => Value::list(self.items(json, depth)?),
            Some(b'{') => self.object(json, depth)?,
            Some(b'n') => Value::Missing,
            Some(b't' | b'f') => Value::atom(json),
            _ => number(json)?,
        };
        self.parts += 1 + if let Value::Atom(atom) = &value { atom.len() / 8 } else { 0 };
        if self.parts > self.limits.term_size {
            let limit = self.limits.term_size;
            return Err(format!("a value has more than {limit} parts, which is the limit"));
        }
        Ok(value)
    }

    fn items(&mut self, json: &str, depth: usize) -> Result<Vec<Value>, String> {
        array(json)?.into_iter().map(|item| self.value(item.get(), depth + 1)).collect()
    }

    fn object(&mut self, json: &str, depth: usize) -> Result<Value, String> {
        let object: Object = serde_json::from_str(json).map_err(|error| error.to_string())?;
        match (object.0.len(), object.get("atom"), object.get("functor"), object.get("args")) {
            (1, Some(atom), ..) => Ok(Value::atom(string(atom.get())?)),
            (2, _, Some(functor), Some(args)) => {
                let functor = string(functor.get())?.as_ref().into();
                Ok(Value::compound(functor, self.items(args.get(), depth)?))
            }
            _ => Err(match object.unknown_field(&["atom", "functor", "args"]) {
                Some((_, message)) => message,
                None => {
                    r#"an object must be {"atom": ...} or {"functor": ..., "args": ...}"#.into()
                }
            }),
        }
    }
}

fn number(json: &str) -> Result<Value, String> {
    if json.contains(['.', 'e', 'E']) {
        return finite(json).ok_or_else(|| "a number is too large for a float".into());
    }
    Ok(json.parse().map_or_else(|_| Value::atom(json), Value::Int))
}

/// The items of a JSON array. Each takes more memory than its text, so that is bounded first.
pub(crate) fn array(json: &str) -> Result<Vec<&RawValue>, String> {
    if json.len() > 16 << 20 {
        return Err("an array in a fact has at most 16 MiB".into());
    }
    serde_json::from_str(json).map_err(|_| format!("expected an array, but found {}", quoted(json)))
}

/// The text of a JSON string.
pub(crate) fn string(json: &str) -> Result<Cow<'_, str>, String> {
    let inner = json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    match inner {
        Some(text) if !text.contains('\\') => Ok(text.into()),
        Some(_) => serde_json::from_str::<String>(json)
            .map(Into::into)
            .map_err(|_| "a string holds half of a surrogate pair".into()),
        None => Err(format!("expected a string, but found {}", quoted(json))),
    }
}
