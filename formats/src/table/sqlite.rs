//! SQLite files. Only ordinary tables are read, since a view, a virtual table or a computed
//! column runs what the file's author wrote.

use std::io::Read;
use std::path::Path;

use klog_lang::Value;
use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OpenFlags};

use super::layout::Layout;
use super::{Cell, Header, Place, Table};
use crate::error::{ReadError, Result, quoted};
use crate::names::snake_case;
use crate::unpack::Allowance;
use crate::{Declared, DeclaredReference, Reading};

/// The two bytes of a file's header that say whether it has a write-ahead log.
const JOURNAL_MODE: std::ops::Range<usize> = 18..20;
const LONGEST_CELL: i32 = 64 << 20;

pub(crate) struct Database {
    connection: Connection,
    pub warnings: Vec<String>,
}

impl From<rusqlite::Error> for ReadError {
    fn from(error: rusqlite::Error) -> ReadError {
        ReadError::new("bad_sqlite", format!("the SQLite file cannot be read: {error}"))
    }
}

impl Database {
    /// In its place, a database is read with its log. All its tables are read as of one moment.
    pub fn open(mut input: impl Read, place: Option<&Path>) -> Result<Database> {
        let mut warnings = Vec::new();
        let has_log =
            place.is_some_and(|path| Path::new(&format!("{}-wal", path.display())).exists());
        let in_place = |path| -> Result<Connection> {
            let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
            connection.pragma_query_value(None, "schema_version", |_| Ok(()))?;
            Ok(connection)
        };
        let connection = match place.map(in_place) {
            Some(Ok(connection)) => connection,
            Some(Err(error)) if has_log => return Err(error),
            // SQLite cannot open a file that may have a log in a folder that it cannot write to.
            _ => {
                let mut bytes = Vec::new();
                input.read_to_end(&mut bytes)?;
                if let Some(mode) = bytes.get_mut(JOURNAL_MODE).filter(|mode| mode == &[2, 2]) {
                    mode.fill(1);
                    warnings.extend(place.is_none().then(|| {
                        "this database keeps its newest changes in a `-wal` file while it is open, \
                         and those were not sent: use `klog push`, or send a copy made by `.backup`"
                            .into()
                    }));
                }
                let mut connection = Connection::open_in_memory()?;
                connection.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true)?;
                connection
            }
        };
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
        connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, LONGEST_CELL)?;
        connection.execute_batch("PRAGMA cell_size_check = ON; BEGIN")?;
        Ok(Database { connection, warnings })
    }

    pub fn tables(&self) -> Result<Vec<String>> {
        let query = "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table' \
                     AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name";
        let mut statement = self.connection.prepare(query)?;
        Ok(statement.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?)
    }

    pub fn read(&self, name: &str, layout: &Layout, allowance: &mut Allowance) -> Result<Reading> {
        let query = "SELECT name, type LIKE 'bool%', hidden = 2 FROM pragma_table_xinfo(?)";
        let mut statement = self.connection.prepare(query)?;
        let columns = statement.query_map([name], |row| row.try_into())?;
        let columns: Vec<(String, bool, bool)> = columns.collect::<rusqlite::Result<_>>()?;
        let (computed, columns): (Vec<_>, Vec<_>) =
            columns.into_iter().partition(|column| column.2);
        let computed = computed
            .iter()
            .map(|(name, ..)| format!("column {} is computed, and was left out", quoted(name)));
        let (names, is_boolean): (Vec<String>, Vec<bool>) =
            columns.into_iter().map(|(name, is_boolean, _)| (name, is_boolean)).unzip();
        let list: Vec<String> = names.iter().map(|name| sql_name(name)).collect();
        // With `NOT INDEXED`, rows come in the order of their keys, as a dump has them.
        let query = format!("SELECT {} FROM {} NOT INDEXED", list.join(", "), sql_name(name));
        let mut statement = self.connection.prepare(&query)?;
        let mut table = Table::new(Header::Named(names), layout, b',', computed.collect())?;
        let used: Vec<usize> = (0..table.width()).filter(|&at| table.reads(at)).collect();
        let (mut rows, mut count, mut blobs) = (statement.query([])?, 0, None);
        while let Some(row) = rows.next()? {
            count += 1;
            let (place, mut cells) = (Place::of_row(count), vec![Cell::EMPTY; table.width()]);
            for &at in &used {
                let blame = |cause: &str| place.error(at, &table.names.label(at), cause);
                cells[at] = match row.get_ref(at)? {
                    ValueRef::Null => Cell::EMPTY,
                    ValueRef::Integer(flag @ (0 | 1)) if is_boolean[at] => {
                        Cell::Value(Value::atom((flag == 1).to_string()))
                    }
                    ValueRef::Integer(integer) => Cell::Value(Value::Int(integer)),
                    ValueRef::Real(real) if real.is_finite() => Cell::Value(Value::Float(real)),
                    ValueRef::Real(_) => return Err(blame("it is infinite")),
                    ValueRef::Text(bytes) => Cell::Quoted(
                        str::from_utf8(bytes)
                            .map_err(|_| blame("it holds bytes that are not text"))?
                            .into(),
                    ),
                    // Short ones are keys, such as UUIDs.
                    ValueRef::Blob(bytes) if bytes.len() <= 32 => Cell::Value(Value::atom(
                        bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
                    )),
                    ValueRef::Blob(_) => {
                        blobs = blobs.or(Some(at));
                        Cell::EMPTY
                    }
                };
                allowance.spend(1 + row.get_ref(at)?.as_bytes().map_or(0, <[u8]>::len))?;
            }
            table.add(&mut cells, place)?;
        }
        let blobs = blobs.map(|at| quoted(&table.names.label(at)));
        table.warnings.extend(
            blobs.map(|name| format!("column {name}: blobs of over 32 bytes were read as missing")),
        );
        let mut reading = table.finish()?;
        if let Some(shape) = &mut reading.table {
            shape.declared = self.declared(name)?;
        }
        Ok(reading)
    }

    fn key(&self, table: &str) -> Result<Vec<String>> {
        let mut statement = self
            .connection
            .prepare("SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk")?;
        Ok(statement.query_map([table], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?)
    }

    fn declared(&self, table: &str) -> Result<Declared> {
        let query = r#"SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq"#;
        let mut statement = self.connection.prepare(query)?;
        let rows = statement.query_map([table], |row| row.try_into())?;
        let rows: Vec<(i64, String, String, Option<String>)> =
            rows.collect::<rusqlite::Result<_>>()?;
        let mut references = Vec::new();
        for parts in rows.chunk_by(|one, other| one.0 == other.0) {
            // One that names no columns refers to the other table's key.
            let to: Option<Vec<String>> = parts.iter().map(|part| part.3.clone()).collect();
            references.push(DeclaredReference {
                columns: parts.iter().map(|part| part.2.clone()).collect(),
                table: snake_case(&parts[0].1),
                to: to.map_or_else(|| self.key(&parts[0].1), Ok)?,
            });
        }
        Ok(Declared { key: self.key(table)?, references })
    }
}

fn sql_name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
