//! Reading a JSON request, with errors that name the field and its place.
//!
//! The wire types ignore unknown fields, so that clients and stores survive additions. A request
//! is held to more: it is first checked against the type's own OpenAPI schema.

mod shape;

use std::collections::BTreeMap;

use klog_lang::{Origin, Span};
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use self::shape::{Misfit, Shape, Step};
use crate::error::{Error, Result};

/// Reads JSON in any encoding. Nothing at all stands for `{}`.
pub fn read_json<T: DeserializeOwned + ToSchema>(bytes: &[u8]) -> Result<T> {
    let text = klog_formats::read_text(bytes)?;
    let text = if text.trim().is_empty() { "{}" } else { &text };
    let json: Value = serde_json::from_str(text).map_err(|cause| from_serde(&cause))?;
    if let Err(Misfit { error, mut path }) = Shape::of::<T>().check(&json) {
        path.reverse();
        return Err(error.at(place(text, &path)));
    }
    serde_json::from_str(text).map_err(|cause| from_serde(&cause))
}

fn from_serde(cause: &serde_json::Error) -> Error {
    let (line, column) = (cause.line(), cause.column());
    let message = cause.to_string();
    let message = message.trim_end_matches(&format!(" at line {line} column {column}"));
    let error = match cause.is_data() {
        true => Error::invalid("invalid_field", message),
        false => Error::malformed("invalid_json", format!("the JSON is not valid: {message}")),
    };
    error.at(Origin { source: None, line: Some(line as u32), column: Some(column.max(1) as u32) })
}

/// Where the path leads in the text: to a field's name, or to an item.
fn place(text: &str, path: &[Step]) -> Origin {
    let value = path.iter().try_fold(text, |within, step| {
        let part = match step {
            Step::Field(name) => {
                *serde_json::from_str::<BTreeMap<String, &RawValue>>(within).ok()?.get(name)?
            }
            Step::Item(index) => {
                *serde_json::from_str::<Vec<&RawValue>>(within).ok()?.get(*index)?
            }
        };
        Some(part.get())
    });
    let position = value.map(|value| {
        let mut start = value.as_ptr().addr() - text.as_ptr().addr();
        if let Some(Step::Field(name)) = path.last() {
            start = text[..start].rfind(&format!("\"{name}\"")).unwrap_or(start);
        }
        Span { start, end: start }.position(text)
    });
    Origin { source: None, line: position.map(|at| at.line), column: position.map(|at| at.column) }
}

#[cfg(test)]
mod tests {
    use klog_proto::{EvaluateRequest, Task};

    use super::*;

    fn refusal<T: DeserializeOwned + ToSchema>(text: &str) -> String {
        read_json::<T>(text.as_bytes()).err().map(|error| error.to_string()).unwrap_or_default()
    }

    #[test]
    fn a_fault_is_named_with_its_place() {
        let cases = [
            (
                r#"{"target": "a", "raduis": 1}"#,
                "line 1, column 17: unknown field `raduis`; did you mean `radius`?",
            ),
            (
                "{\"target\": \"a\",\n \"learner\": {\"knd\": 1}}",
                "line 2, column 14: unknown field `knd`; did you mean `kind`?",
            ),
            (
                r#"{"target": "a", "match": "sotf"}"#,
                "line 1, column 17: `match` cannot be \"sotf\"; did you mean `soft`?",
            ),
            (
                r#"{"target": "a", "radius": "2"}"#,
                "line 1, column 17: `radius` must be an integer, not a string",
            ),
            (
                r#"{"target": "a", "radius": 2.0}"#,
                "line 1, column 17: `radius` must be an integer, not 2.0",
            ),
            (r#"{"target": "a", "radius": -2}"#, "line 1, column 17: `radius` must be at least 0"),
            (
                r#"{"target": ["a", 1]}"#,
                "line 1, column 18: an item of `target` must be a string, not an integer",
            ),
            (
                r#"{"learner": {"c": "0.5"}}"#,
                r#"line 1, column 14: `c` must be a number or "auto", not "0.5""#,
            ),
            (r#"["a"]"#, "line 1, column 1: the body must be an object, not an array"),
            (r#"{"target": }"#, "line 1, column 12: the JSON is not valid: expected value"),
        ];
        for (text, message) in cases {
            assert_eq!(refusal::<Task>(text), message);
        }
        let missing = refusal::<klog_proto::Fact>(r#"{"args": [1]}"#);
        assert_eq!(missing, "line 1, column 13: missing field `relation`");
    }

    #[test]
    fn flattened_fields_and_alternatives_are_known() {
        let text = r#"{"from": 1997, "to": "2020-01-01", "train": {"window": 2}, "folds": null,
            "learner": {"c": "auto", "class_weight": {"true": 2}}}"#;
        assert_eq!(refusal::<EvaluateRequest>(text), "");
        assert_eq!(refusal::<EvaluateRequest>(" \n"), "");
        assert!(refusal::<EvaluateRequest>(r#"{"windwo": 2}"#).ends_with("did you mean `window`?"));
    }
}
