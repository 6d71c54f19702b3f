//! JSON whose values stay raw text until they are needed. Each is a slice of the source, which
//! gives every fact and every mistake its line and column.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::ReadOptions;
use crate::error::{ReadError, Result, quoted, suggest};
use crate::table::MOST_COLUMNS;
use crate::text::position_after;

/// A JSON object's fields, in their order and with any repeats.
pub(crate) struct Object<'a>(pub Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Object<'a> {
    /// The value of a field, unless it is absent or null.
    pub fn get(&self, name: &str) -> Option<&'a RawValue> {
        let field = self.0.iter().find(|(key, _)| key == name);
        field.map(|(_, value)| *value).filter(|value| value.get() != "null")
    }

    pub fn is_fact(&self) -> bool {
        self.get("relation").or(self.get("args")).is_some()
    }

    /// The first field that is not known or comes twice, with a message.
    pub fn unknown_field(&self, known: &[&str]) -> Option<(&'a RawValue, String)> {
        self.0.iter().enumerate().find_map(|(at, (key, value))| {
            if !known.contains(&key.as_ref()) {
                let advice = suggest(key, known.iter().copied());
                return Some((*value, format!("unknown field {}: {advice}", quoted(key))));
            }
            let repeated = self.0[..at].iter().any(|(earlier, _)| earlier == key);
            repeated.then(|| (*value, format!("the field `{key}` is given twice")))
        })
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> std::result::Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

        struct Fields;
        impl<'de> Visitor<'de> for Fields {
            type Value = Object<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A>(self, mut map: A) -> std::result::Result<Object<'de>, A::Error>
            where
                A: MapAccess<'de>,
            {
                let mut fields = Vec::with_capacity(6);
                while let Some((Key(key), value)) = map.next_entry()? {
                    if fields.len() == MOST_COLUMNS {
                        return Err(serde::de::Error::custom("an object has too many fields"));
                    }
                    fields.push((key, value));
                }
                Ok(Object(fields))
            }
        }
        source.deserialize_map(Fields)
    }
}

/// Keeps an array's items, up to the first that is one too many.
struct Items<'o>(&'o ReadOptions);

impl<'de> Visitor<'de> for Items<'_> {
    type Value = Vec<&'de RawValue>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of facts")
    }

    fn visit_seq<A: SeqAccess<'de>>(
        self,
        mut seq: A,
    ) -> std::result::Result<Self::Value, A::Error> {
        let (mut items, most) = (Vec::new(), self.0.max_facts.unwrap_or(u64::MAX));
        while let Some(item) = seq.next_element()? {
            if items.len() as u64 <= most {
                items.push(item);
            }
        }
        Ok(items)
    }
}

/// A JSON text, which knows where its slices are.
pub(crate) struct Source<'a> {
    text: &'a str,
    first_line: u32,
    /// The last offset asked for, with its line and column. Facts are asked for in order.
    cursor: (usize, u32, u32),
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, first_line: u32) -> Source<'a> {
        Source { text, first_line, cursor: (0, first_line, 1) }
    }

    /// The line and column of `part`, which is a slice of the text.
    pub fn position(&mut self, part: &str) -> (u32, u32) {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        if offset < self.cursor.0 {
            self.cursor = (0, self.first_line, 1);
        }
        let (start, line, column) = self.cursor;
        let position = match position_after(self.text.get(start..offset).unwrap_or(""), line) {
            (same, further) if same == line => (line, column.saturating_add(further - 1)),
            later => later,
        };
        self.cursor = (offset, position.0, position.1);
        position
    }

    pub fn error(&mut self, code: &'static str, part: &str, message: String) -> ReadError {
        let (line, column) = self.position(part);
        ReadError::new(code, message).at(line, column)
    }

    /// Parses `part`, which is a slice of the text.
    pub fn parse<T: Deserialize<'a>>(&mut self, part: &'a str) -> Result<T> {
        serde_json::from_str(part).map_err(|error| self.locate(part, &error))
    }

    /// The items of the array `part`, if they are no more than the facts allowed.
    pub fn items(&mut self, part: &'a str, options: &ReadOptions) -> Result<Vec<&'a RawValue>> {
        let mut parser = serde_json::Deserializer::from_str(part);
        let items =
            parser.deserialize_seq(Items(options)).and_then(|items| parser.end().map(|()| items));
        let items = items.map_err(|error| self.locate(part, &error))?;
        options.admit(items.len()).map(|()| items)
    }

    fn locate(&mut self, part: &str, error: &serde_json::Error) -> ReadError {
        let lines = part.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let code = if error.is_data() { "invalid_fact" } else { "syntax_error" };
        let rest = &part[part.floor_char_boundary(offset)..];
        let advice = match rest.as_bytes() {
            [b'N', b'a', b'N', ..] | [b'I', b'n', b'f', ..] => {
                "; it has no such number, so write null"
            }
            [b'/' | b'#' | b'`', ..] => "; it allows no comments and no fences",
            _ => "",
        };
        self.error(code, rest, format!("JSON: {cause}{advice}"))
    }

    pub fn check_fields(&mut self, object: &Object<'_>, known: &[&str]) -> Result<()> {
        match object.unknown_field(known) {
            Some((value, message)) => Err(self.error("unknown_field", value.get(), message)),
            None => Ok(()),
        }
    }

    /// Converts a field if it is there, and blames it for a failure.
    pub fn field<T>(
        &mut self,
        object: &Object<'a>,
        name: &str,
        convert: impl FnOnce(&'a RawValue) -> std::result::Result<T, String>,
    ) -> Result<Option<T>> {
        let Some(raw) = object.get(name) else { return Ok(None) };
        let blame = |reason| self.error("invalid_fact", raw.get(), format!("`{name}`: {reason}"));
        convert(raw).map(Some).map_err(blame)
    }
}
