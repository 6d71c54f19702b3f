//! Conversions between the wire's types and the language's.
//!
//! A function that ends in `_in` checks what a user sent, and can fail. One that ends in `_out`
//! spells a value for an answer.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use klog_formats::{value_from_json, value_to_json};
use klog_lang::{
    self as lang, ColumnKind, Limits, PropertyType, Row, Schema, Signature, Slice, Span, Value,
};
use klog_proto as proto;

use crate::error::{Error, Result};

pub fn value_in(value: &proto::Value) -> Result<Value> {
    value_from_json(&value.0, &Limits::default())
        .map_err(|why| Error::invalid("invalid_value", why))
}

pub fn value_out(value: &Value) -> proto::Value {
    proto::Value(value_to_json(value))
}

pub fn interpretation_in(name: &proto::Value) -> Result<Value> {
    value_in(name).map(Value::into_identifier)
}

/// A value in a query string is its text, or JSON such as `{"atom":"12"}`.
pub fn parameter_value(text: &str) -> proto::Value {
    let object = text.starts_with('{').then(|| serde_json::from_str(text).ok()).flatten();
    object.unwrap_or_else(|| text.into())
}

pub fn parameter_interpretation(parameter: &Option<String>) -> Result<Option<Value>> {
    parameter.as_deref().map(|text| interpretation_in(&parameter_value(text))).transpose()
}

pub fn slice_in(slice: &proto::Slice) -> Result<Slice> {
    Ok(match slice {
        proto::Slice::Integer(integer) => Slice::integer(*integer)?,
        proto::Slice::Text(text) => text.parse()?,
    })
}

/// The end of a range of slices. A month such as `2024-06` reaches to its last moment.
pub fn last_slice_in(slice: &proto::Slice) -> Result<Slice> {
    let month_end = || {
        let first = format!("{slice}-01").parse::<Date>().ok()?;
        let last = first.last_of_month().to_datetime(Time::MAX);
        (slice.to_string().len() == "2024-06".len()).then(|| Offset::UTC.to_timestamp(last).ok())?
    };
    month_end().map_or_else(|| slice_in(slice), |end| Ok(Slice::moment(end)))
}

pub fn slice_out(slice: Slice) -> proto::Slice {
    slice.as_integer().map_or_else(|| proto::Slice::Text(slice.to_string()), proto::Slice::Integer)
}

pub fn interval_in(field: &str, interval: &proto::Interval) -> Result<lang::Interval> {
    let bad =
        |cause| Error::invalid("invalid_task", format!("`{field}`: {cause}")).with("field", field);
    interval.to_string().parse().map_err(bad)
}

/// A mistake in a question or a further amount, drawn under its text.
pub fn question_error(mistake: &lang::Diagnostic, text: &str, field: &str) -> Error {
    let rendered = mistake.render(text, field, false);
    let message = rendered.split_once("]: ").map_or(&*rendered, |(_, message)| message).to_owned();
    let diagnostic = proto::Diagnostic { rendered, ..diagnostic_out(mistake, text) };
    Error::invalid(mistake.code, message).with("field", field).with("diagnostics", [diagnostic])
}

/// A slice, or none for `latest`.
pub fn as_of_in(text: &str) -> Result<Option<Slice>> {
    let invalid = |cause| Error::invalid("invalid_slice", format!("`as_of`: {cause}, or `latest`"));
    (text != "latest").then(|| text.parse().map_err(invalid)).transpose()
}

/// A row's interpretation, and the rest of it.
pub fn key_out(row: &Row) -> (proto::Value, Vec<proto::Value>) {
    let mut values = row.values().map(|value| value_out(&value));
    (values.next().unwrap_or_default(), values.collect())
}

/// The first and the last slice of a selection.
pub fn bounds_in(selection: &proto::Selection) -> Result<(Option<Slice>, Option<Slice>)> {
    let from = selection.from.as_ref().map(slice_in).transpose()?;
    Ok((from, selection.to.as_ref().map(last_slice_in).transpose()?))
}

pub fn fact_out(interpretation: &Value, fact: &klog_kernel::Fact) -> proto::Fact {
    let atom = proto::Fact::new(&fact.signature, fact.args.iter().map(value_out));
    proto::Fact { interpretation: Some(value_out(interpretation)), ..atom }
}

pub fn signature_out(schema: &Schema, signature: &Signature) -> proto::Signature {
    proto::Signature {
        name: signature.name.to_string(),
        entity: signature.key().is_some(),
        intensional: signature.intensional,
        columns: columns_out(schema, signature),
    }
}

pub fn columns_out(schema: &Schema, signature: &Signature) -> Vec<proto::Column> {
    let column = |column: &lang::Column| {
        let kind = match column.kind {
            ColumnKind::Key => "self",
            ColumnKind::Reference(set) => &schema.signatures[set].name,
            ColumnKind::Property(PropertyType::Inferred) => "property",
            ColumnKind::Property(PropertyType::Categorical) => "property(categorical)",
            ColumnKind::Property(PropertyType::Numeric) => "property(numeric)",
            ColumnKind::Property(PropertyType::Text) => "property(text)",
            ColumnKind::Property(PropertyType::Serial) => "property(serial)",
        };
        let (name, role) = (column.name.to_string(), column.role.to_string());
        proto::Column { name, kind: kind.into(), role }
    };
    signature.columns.iter().map(column).collect()
}

/// A diagnostic of the program `source`, with its places as lines and columns.
pub fn diagnostic_out(diagnostic: &lang::Diagnostic, source: &str) -> proto::Diagnostic {
    let span = diagnostic.span;
    let (start, end) = (span.position(source), Span { start: span.end, ..span }.position(source));
    proto::Diagnostic {
        severity: match diagnostic.severity {
            lang::Severity::Error => proto::Severity::Error,
            lang::Severity::Warning => proto::Severity::Warning,
        },
        code: diagnostic.code.into(),
        message: diagnostic.message.clone(),
        line: start.line,
        column: start.column,
        end_line: end.line,
        end_column: end.column,
        help: diagnostic.help.clone(),
        rendered: diagnostic.render(source, "program", false),
    }
}
