//! The case that a request names.

use klog_formats::identifier_from_text;
use klog_kernel::{Cases, case_key};
use klog_lang::{Row, Value};
use klog_proto as proto;

use super::state::DomainState;
use super::unnamed::entities_of_case;
use crate::error::Result;
use crate::wire::value_in;

/// Text names the entity that it would name in a table, so `12.0` is 12 and `4.10` is not 4.1. An
/// entity whose name is that very text goes first.
pub fn key_of(
    state: &DomainState,
    cases: &Cases,
    interpretation: Option<Value>,
    ids: &[proto::Value],
) -> Result<Row> {
    let interpretation = &interpretation
        .unwrap_or_else(|| state.interpretation_of(entities_of_case(cases.target(), ids)));
    let (mut read, mut literal) = (Vec::new(), Vec::new());
    for (at, id) in ids.iter().enumerate() {
        let Some(text) = id.0.as_str().filter(|text| !text.is_empty()) else {
            read.push(value_in(id)?);
            literal.push(value_in(id)?);
            continue;
        };
        let (cell, atom) = (identifier_from_text(text), Value::atom(text));
        let is_as_written = cell == atom || cell.as_f64().is_some() && cell.to_string() == text;
        let is_stored = || {
            let column = cases.target().columns.get(at);
            column.is_some_and(|column| state.stores(interpretation, &(column.set, atom.clone())))
        };
        read.push(if !is_as_written && is_stored() { atom.clone() } else { cell.clone() });
        literal.push(if is_as_written { cell } else { atom });
    }
    let key = |ids| case_key(cases.target(), interpretation, ids);
    Ok(if literal != read && cases.get(&key(&literal)).is_some() {
        key(&literal)
    } else {
        key(&read)
    })
}
