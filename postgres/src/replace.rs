//! Writes a table whole, in one transaction.

use postgres_protocol::message::frontend::{self, CopyData};

use crate::connection::list;
use crate::copy::escaped;
use crate::{Connection, Error, Result, literal, name};

/// The comment on the tables that klog has made, and so may empty.
pub(crate) const MARK: &str = "Predictions from klog";
/// PostgreSQL cuts a longer name short.
const LONGEST_NAME: usize = 63;

impl Connection {
    /// Puts these rows in place of a table's, and gives its full name. Each column is a name and a
    /// type. A table that is not there is made, in the address's first schema.
    pub fn replace_rows(
        &mut self,
        table: &str,
        columns: &[(String, &'static str)],
        rows: &[Vec<Option<String>>],
    ) -> Result<String> {
        if table.is_empty() || table.len() > LONGEST_NAME {
            return Err(Error::Unusable(format!("a table's name has 1 to {LONGEST_NAME} bytes")));
        }
        let schema = match self.address.schemas.first() {
            Some(schema) => schema.clone(),
            None => self.one("SELECT coalesce(current_schema(), 'public')")?.text(0).into(),
        };
        let table = format!("{}.{}", name(&schema), name(table));
        let (text, mark) = (literal(&table), literal(MARK));
        // Of two runs at once, the second waits, and then sees the rows of the first.
        self.execute(&format!(
            "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(hashtext({text}))"
        ))?;
        let found = self.one(&format!(
            "SELECT own IS NOT NULL, obj_description(own, 'pg_class') = {mark} \
             FROM to_regclass({text}) own"
        ))?;
        let comment = format!("COMMENT ON TABLE {table} IS {mark}");
        if !found.is(0) {
            let typed = list(columns.iter().map(|(own, kind)| format!("{} {kind}", name(own))));
            self.execute(&format!("CREATE TABLE {table} ({typed}); {comment}"))?;
        } else if !found.is(1) {
            return Err(Error::Unusable(format!(
                "klog did not make {table}, and will not delete its rows. Name another table, or \
                 hand this one over with: {comment}"
            )));
        }
        // Unlike TRUNCATE, this leaves readers the old rows until the commit.
        self.execute(&format!("DELETE FROM {table}"))?;
        if !rows.is_empty() {
            self.copy_in(&table, columns, rows).map_err(|error| {
                error.advising("42703", "Add the column, or drop the table for klog to make anew")
            })?;
        }
        self.execute("COMMIT").map(|()| table)
    }

    fn copy_in(
        &mut self,
        table: &str,
        columns: &[(String, &'static str)],
        rows: &[Vec<Option<String>>],
    ) -> Result<()> {
        let names = list(columns.iter().map(|column| name(&column.0)));
        self.send(&format!("COPY {table} ({names}) FROM STDIN"))?;
        while self.wire.next()? != b'G' {}
        for some in rows.chunks(1000) {
            let line = |row: &Vec<Option<String>>| {
                Vec::from_iter(row.iter().map(|cell| escaped(cell.as_deref()))).join("\t") + "\n"
            };
            let lines = String::from_iter(some.iter().map(line));
            self.wire.send(|out| CopyData::new(lines.as_bytes()).map(|data| data.write(out)))?;
        }
        self.wire.send(|out| {
            frontend::copy_done(out);
            Ok(())
        })?;
        self.answer().map(drop)
    }
}
