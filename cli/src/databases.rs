//! The PostgreSQL databases that a command is given, in the place of files.
//!
//! Passwords are taken out of the arguments before anything reads those, so that no message, advice
//! or draft can repeat one.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::OnceLock;

use klog_formats::{Datum, ReadError, ReadOptions, Reading, TypedRows, TypedTable};
use klog_lang::{CheckedProgram, Limits};
use klog_postgres::{Address, Connection, Table, find_url, split_password};

use crate::failure::{Failure, Result};
use crate::output::joined;

/// By the URL that each was taken from, as that is now.
static PASSWORDS: OnceLock<HashMap<String, String>> = OnceLock::new();

/// The program's arguments, without the passwords of their URLs.
pub fn arguments() -> Vec<OsString> {
    let mut passwords = HashMap::new();
    let plain = |argument: OsString| {
        let text = argument.to_string_lossy();
        let Some(start) = find_url(&text) else { return argument };
        let (url, password) = split_password(&text[start..]);
        passwords.extend(password.map(|password| (url.clone(), password)));
        format!("{}{url}", &text[..start]).into()
    };
    let arguments = std::env::args_os().map(plain).collect();
    PASSWORDS.get_or_init(|| passwords);
    arguments
}

/// The URL that stands in the place of a path, if one does.
pub fn url(path: &Path) -> Option<&str> {
    path.to_str().filter(|text| find_url(text) == Some(0))
}

pub fn address(url: &str) -> Result<Address> {
    if find_url(url) != Some(0) {
        // Whatever it is instead may hold a password.
        return Err(Failure::Usage("name the database like postgres://user@host:5432/shop".into()));
    }
    Ok(Address::new(url, PASSWORDS.get().and_then(|all| all.get(url)).cloned())?)
}

/// The tables that the program reads, or with none all, as of one moment.
pub fn read(
    url: &str,
    options: &ReadOptions,
    program: Option<&CheckedProgram>,
    limits: &Limits,
) -> Result<Vec<Reading>> {
    let mut connection = Connection::open(&address(url)?)?;
    connection.begin_snapshot()?;
    let tables = connection.tables()?;
    let described = tables.iter().map(Table::described).collect();
    let (chosen, left_out) = TypedTable::choose(described, options, program, limits)?;
    let mut readings = Vec::new();
    for typed in &chosen {
        let table = &tables[typed.index];
        let refuse = |row: &[Datum], error| Err(refusal(table, typed, row, error));
        let (mut reading, _) =
            read_rows::<Failure>(&mut connection, table, typed, typed.rows()?, refuse)?;
        let generated = table.generated.iter();
        reading.warnings.extend(
            generated
                .map(|it| format!("{}: column `{it}` is generated, and was left out", table.name)),
        );
        readings.push(reading);
    }
    connection.end_snapshot(chosen.iter().map(|typed| &tables[typed.index]))?;
    readings.iter_mut().take(1).for_each(|first| first.warnings.extend(left_out.clone()));
    Ok(readings)
}

/// The columns that are fetched: those that are read, and the key.
pub fn fetched(table: &Table, typed: &TypedTable) -> Vec<usize> {
    (0..table.columns.len())
        .filter(|at| typed.used.contains(at) || table.key.contains(at))
        .collect()
}

/// A table's facts, and the number of its rows. `refuse` is told of each row that gives an error.
pub fn read_rows<E: From<ReadError> + From<klog_postgres::Error>>(
    connection: &mut Connection,
    table: &Table,
    typed: &TypedTable,
    mut rows: TypedRows,
    mut refuse: impl FnMut(&[Datum], ReadError) -> std::result::Result<(), E>,
) -> std::result::Result<(Reading, u64), E> {
    let mut count = 0;
    connection.rows(table, &fetched(table, typed), |row| {
        count += 1;
        rows.add(row).or_else(|error| refuse(row, error))
    })?;
    Ok((rows.finish()?, count))
}

/// Some of a row's cells, by the names of their columns.
pub fn cells(
    table: &Table,
    columns: &[usize],
    row: &[Datum],
) -> serde_json::Map<String, serde_json::Value> {
    let cell = |&at: &usize| {
        let text = if let Some(Datum::Text(text)) = row.get(at) { Some(*text) } else { None };
        (table.columns[at].name.clone(), text.into())
    };
    columns.iter().map(cell).collect()
}

/// The error of one row, which is named by its key, or by its cells if it has none.
pub fn refusal(table: &Table, typed: &TypedTable, row: &[Datum], error: ReadError) -> Failure {
    let key = cells(table, if table.key.is_empty() { &typed.used } else { &table.key }, row);
    let shown = key.iter().map(|(name, value)| format!("{name} = {:.80}", value.to_string()));
    let message = format!("{}, the row with {}: {}", table.name, joined(shown), error.message);
    let details = [("table".into(), table.name.clone().into()), ("key".into(), key.into())];
    Failure::Error(klog_proto::Error {
        code: error.code.into(),
        message,
        details: details.into_iter().collect(),
    })
}
