//! A session, in which statements run one after another.

use std::time::Duration;

use postgres_protocol::message::frontend;

use crate::login::log_in;
use crate::wire::Wire;
use crate::{Address, Error, Result};

/// Values are written in one way, whatever the database's own settings, and long work is not cut off.
const SETTINGS: &str = "SET DateStyle = ISO; SET TimeZone = UTC; SET IntervalStyle = iso_8601; \
    SET extra_float_digits = 3; SET bytea_output = hex; SET statement_timeout = 0; \
    SET idle_in_transaction_session_timeout = 0; SHOW server_version_num";

/// After an error it is of no further use.
pub struct Connection {
    pub(crate) wire: Wire,
    pub(crate) address: Address,
    /// The database's major version.
    pub(crate) version: u32,
}

/// One row of an answer. A null is empty.
pub(crate) struct Record(Vec<String>);

impl Connection {
    pub fn open(address: &Address) -> Result<Connection> {
        Connection::start(log_in(address, false)?, address)
    }

    /// One that can also make a slot and stream from it. It fails on a table whose rows a policy
    /// would filter, since the stream has them all.
    pub fn for_replication(address: &Address) -> Result<Connection> {
        let advice =
            format!("As a superuser: ALTER ROLE {} REPLICATION", crate::name(address.user()));
        let wire = log_in(address, true).map_err(|error| match &error {
            Error::Refused { message, .. } if message.to_lowercase().contains("replication") => {
                error.advising("42501", &advice)
            }
            _ => error,
        })?;
        let mut connection = Connection::start(wire, address)?;
        connection.execute("SET row_security = off").map(|()| connection)
    }

    fn start(wire: Wire, address: &Address) -> Result<Connection> {
        let mut connection = Connection { wire, address: address.clone(), version: 0 };
        connection.version = connection.one(SETTINGS)?.parse::<u32>(0)? / 10_000;
        if connection.version < 13 {
            return Err(Error::Unusable("klog needs PostgreSQL 13 or later".into()));
        }
        Ok(connection)
    }

    /// Gives up on a database that is silent for this long.
    pub fn set_timeout(&mut self, timeout: Duration) -> Result<()> {
        Ok(self.wire.set_wait(Some(timeout))?)
    }

    pub fn execute(&mut self, statements: &str) -> Result<()> {
        self.query(statements).map(drop)
    }

    pub(crate) fn send(&mut self, statements: &str) -> Result<()> {
        self.wire.send(|out| frontend::query(statements, out))
    }

    pub(crate) fn query(&mut self, statements: &str) -> Result<Vec<Record>> {
        self.send(statements)?;
        self.answer()
    }

    pub(crate) fn one(&mut self, statements: &str) -> Result<Record> {
        self.query(statements)?.pop().ok_or_else(Error::garbled)
    }

    /// The rows that come before the database is ready again.
    pub(crate) fn answer(&mut self) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        loop {
            match self.wire.next()? {
                b'Z' => return Ok(records),
                b'D' => {
                    let mut body = self.wire.body();
                    let cells =
                        (0..body.number(2)?).map(|_| Ok(body.counted()?.unwrap_or("").into()));
                    records.push(Record(cells.collect::<Result<_>>()?));
                }
                _ => {}
            }
        }
    }
}

impl Record {
    pub fn text(&self, at: usize) -> &str {
        self.0.get(at).map_or("", String::as_str)
    }

    pub fn is(&self, at: usize) -> bool {
        self.text(at) == "t"
    }

    pub fn parse<T: std::str::FromStr>(&self, at: usize) -> Result<T> {
        self.text(at).parse().map_err(|_| Error::garbled())
    }

    /// A list of numbers, as an array or a vector is written.
    pub fn numbers(&self, at: usize) -> Vec<u32> {
        let words = self.text(at).split(|c: char| !c.is_ascii_digit());
        words.filter_map(|word| word.parse().ok()).collect()
    }
}

/// Items with commas between them, as a statement lists them.
pub(crate) fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}
