//! Values and slices as JSON spells them.

use std::borrow::Cow;
use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, SchemaType};
use utoipa::{PartialSchema, ToSchema};

/// An argument of a fact, an identifier, a label or an interpretation's name.
///
/// An atom is a string, a list an array, a compound term `{"functor", "args"}`, a missing value
/// `null`, and an atom that looks like a number `{"atom": "12"}`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Value(pub serde_json::Value);

impl<T: Into<serde_json::Value>> From<T> for Value {
    fn from(value: T) -> Value {
        Value(value.into())
    }
}

/// A string without its quotes, and anything else as JSON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.as_str() {
            Some(text) => f.pad(text),
            None => f.pad(&self.0.to_string()),
        }
    }
}

impl PartialSchema for Value {
    fn schema() -> RefOr<Schema> {
        let description = "A string (an atom), a number, an array (a list), null (missing), \
            {\"functor\", \"args\"}, or {\"atom\": \"12\"} for an atom that looks like a number.";
        ObjectBuilder::new().schema_type(SchemaType::AnyValue).description(Some(description)).into()
    }
}

impl ToSchema for Value {
    fn name() -> Cow<'static, str> {
        "Value".into()
    }
}

/// An integer, or an ISO 8601 date or time.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "a slice is an integer, or an ISO 8601 date or time in quotes")]
pub enum Slice {
    Integer(i64),
    Text(String),
}

impl From<i64> for Slice {
    fn from(integer: i64) -> Slice {
        Slice::Integer(integer)
    }
}

impl From<&str> for Slice {
    fn from(text: &str) -> Slice {
        text.parse().map_or_else(|_| Slice::Text(text.into()), Slice::Integer)
    }
}

impl FromStr for Slice {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Slice, Infallible> {
        Ok(text.into())
    }
}

impl fmt::Display for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Slice::Integer(integer) => integer.fmt(f),
            Slice::Text(text) => text.fmt(f),
        }
    }
}
