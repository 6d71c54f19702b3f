//! The columns that a table has beyond those of its file.

use klog_lang::{Value, nearest};

use super::layout::{Layout, alternatives};
use super::matching::Names;
use super::words::is_null;
use super::{Cell, Place};
use crate::error::{Result, listed};
use crate::names::FileName;

pub(super) const OMITTED: &str = "fields that no row has were read as null";

pub(super) enum Added {
    RowNumber,
    /// What a folder like `year=2020` says of all its rows.
    Partition(String),
    /// The cells of these columns, as one name.
    Joined(Vec<usize>),
}

impl Added {
    /// Those that the layout or the file's path give, unless the file has a column so called.
    /// Their names are added to its own.
    pub fn all(layout: &Layout, names: &mut Names) -> Result<Vec<Added>> {
        let mut added = Vec::new();
        let mut add = |name: &str, names: &mut Names, column: Added| {
            if names.find(name) == Ok(None) {
                names.0.push(name.into());
                added.push(column);
            }
        };
        let path = layout.options.file_name.as_deref().unwrap_or_default();
        for (name, cell) in FileName::of(path).partitions(&layout.table) {
            add(&name, names, Added::Partition(cell));
        }
        for name in layout.stated().filter_map(|stated| stated.row_number.as_ref()) {
            add(name, names, Added::RowNumber);
        }
        for (name, parts) in layout.stated().flat_map(|stated| &stated.joined) {
            if names.find(name) == Ok(None) {
                let sources = parts.iter().map(|part| names.require(part, "joined"));
                let column = Added::Joined(sources.collect::<Result<_>>()?);
                add(name, names, column);
            }
        }
        Ok(added)
    }

    /// The columns of the file that it is made of.
    pub fn sources(&self) -> &[usize] {
        if let Added::Joined(sources) = self { sources } else { &[] }
    }

    pub fn reads(&self, at: usize) -> bool {
        self.sources().contains(&at)
    }

    /// Its cell in a row that has those of all earlier columns.
    pub fn cell(&self, cells: &[Cell<'_>], place: Place) -> Cell<'static> {
        match self {
            Added::RowNumber => Cell::Value(Value::Int(place.row as i64)),
            Added::Partition(text) => Cell::Text(text.clone().into()),
            Added::Joined(sources) => {
                let part = |&at: &usize| match &cells[at] {
                    Cell::Text(text) if is_null(text) => None,
                    cell if cell.is_empty() => None,
                    cell => Some(
                        Cell::Value(cell.name()).text().replace('\\', "\\\\").replace('|', "\\|"),
                    ),
                };
                let parts: Option<Vec<String>> = sources.iter().map(part).collect();
                parts.map_or(Cell::EMPTY, |parts| Cell::Value(Value::atom(parts.join("|"))))
            }
        }
    }
}

/// The columns that the program reads and that may be empty, but that none of these JSON rows has:
/// many writers leave out a null. A name that the rows may only have misspelt is not among them.
pub(super) fn omitted(
    layout: &Layout,
    keys: &[String],
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let mut names = Names(keys.to_vec());
    let mut lacking: Vec<&str> = Vec::new();
    let joined = || layout.stated().flat_map(|stated| &stated.joined);
    let is_made = |name: &str| {
        layout.stated().any(|stated| stated.row_number.as_deref() == Some(name))
            || joined().any(|(own, _)| own == name)
    };
    let path = layout.options.file_name.as_deref().unwrap_or_default();
    names.0.extend(FileName::of(path).partitions(&layout.table).into_iter().map(|(name, _)| name));
    let lacks =
        |name: &str| alternatives(name).all(|name| names.find(name) == Ok(None)) && !is_made(name);
    let mut is_named = false;
    for part in &layout.parts {
        let may_be_empty = |at: usize| {
            part.signature.is_none_or(|signature| {
                let is_property =
                    signature.columns.get(at).is_some_and(|column| column.is_property());
                is_property || part.stated.optional || signature.serial().is_some()
            })
        };
        if let Some(columns) = &part.columns {
            is_named |= !columns.iter().all(|name| lacks(name));
            let absent =
                columns.iter().enumerate().filter(|(at, name)| lacks(name) && may_be_empty(*at));
            lacking.extend(absent.map(|(_, name)| name.as_str()));
        } else if let Some(signature) = part.signature {
            let found = names.by_name(layout.schema, signature, &[])?;
            // With as many fields as columns and no name of its own, the rows go by position.
            is_named |= signature.columns.iter().any(|column| !lacks(&column.name))
                || (found.iter().any(Option::is_some)
                    && layout.known(keys.iter().map(String::as_str)) == keys.len());
            let columns = signature.columns.iter().enumerate().filter(|(at, column)| {
                found[*at].is_none()
                    && may_be_empty(*at)
                    && !column.is_serial()
                    && !is_made(&column.name)
            });
            lacking.extend(columns.map(|(_, column)| column.name.as_str()));
        }
        let dates = [
            part.dating.column.as_ref().filter(|_| part.dating.skips_undated),
            part.ending.column.as_ref().filter(|_| !part.ending.is_shared),
        ];
        lacking.extend(dates.into_iter().flatten().map(String::as_str).filter(|name| lacks(name)));
    }
    lacking.extend(
        joined().flat_map(|(_, parts)| parts).map(String::as_str).filter(|name| lacks(name)),
    );
    let unknown =
        keys.iter().map(String::as_str).filter(|key| layout.known([*key].into_iter()) == 0);
    lacking.retain(|name| is_named && nearest(name, unknown.clone()).is_none());
    lacking.sort_unstable();
    lacking.dedup();
    if !lacking.is_empty() {
        warnings.push(format!("{OMITTED}: {}", listed(lacking.iter().copied())));
    }
    Ok(lacking.into_iter().map(Into::into).collect())
}
