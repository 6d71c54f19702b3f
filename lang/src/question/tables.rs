//! Finds the table or the entity set that a name means.

use super::names::{called, listed};
use super::syntax::{Name, Path};
use super::{Bound, mistake};
use crate::{Schema, Signature};

/// The set that follows `for`, and the column that names it, if one does.
pub(super) fn entity_set<'a>(schema: &'a Schema, path: &Path) -> Bound<(usize, Option<&'a str>)> {
    let tables = match &path.table {
        Some(name) => vec![table(schema, name)?],
        None => schema.signatures.iter().collect(),
    };
    let sets = tables.iter().filter(|table| table.key().is_some());
    let mut named: Vec<(&str, Option<usize>, bool)> = Vec::new();
    named.extend(sets.map(|set| (set.name.as_str(), schema.find(&set.name), false)));
    let Name { text, span } = &path.name;
    if called(text, named.clone(), |named| named.0).is_empty() {
        for table in &tables {
            let columns = schema.references(table).into_iter().map(|(_, column)| column);
            named.extend(columns.map(|column| (column.name.as_str(), column.set(), true)));
            let key = table.key().map(|at| table.columns[at].name.as_str());
            named.extend(key.map(|key| (key, schema.find(&table.name), true)));
        }
    }
    let mut found = called(text, named.clone(), |named| named.0);
    found.sort_by_key(|named| named.1);
    found.dedup_by_key(|named| named.1);
    let name_of = |set: usize| &schema.signatures[set].name;
    match found[..] {
        [(name, Some(set), is_column)] => Ok((set, is_column.then_some(name))),
        [] => {
            let sets = schema.signatures.iter().filter(|table| table.key().is_some());
            let advice = format!("the entity sets are {}", listed(sets.map(|set| &set.name)));
            let message = format!("`{text}` is no entity set, and no column that refers to one");
            Err(mistake(*span, message).suggest(text, named.iter().map(|named| named.0), advice))
        }
        _ => {
            let sets = listed(found.iter().filter_map(|named| named.1).map(name_of));
            Err(mistake(*span, format!("`{text}` may mean several entity sets"))
                .help(format!("name one of {sets}")))
        }
    }
}

pub(super) fn tables_called<'a>(schema: &'a Schema, name: &str) -> Vec<&'a Signature> {
    called(name, schema.signatures.iter().collect(), |table| &table.name)
}

pub(super) fn table<'a>(schema: &'a Schema, Name { text, span }: &Name) -> Bound<&'a Signature> {
    tables_called(schema, text).first().copied().ok_or_else(|| {
        let names = || schema.signatures.iter().map(|table| table.name.as_str());
        let advice = format!("the tables are {}", listed(names()));
        mistake(*span, format!("there is no table `{text}`")).suggest(text, names(), advice)
    })
}
