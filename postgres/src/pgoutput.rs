//! The messages of `pgoutput`, in version 1 of its protocol.

use jiff::Timestamp;

use crate::wire::Body;
use crate::{Error, Result};

/// Tables are named by their oids.
pub enum Message<'a> {
    Begin,
    /// `end` is the position just past the transaction.
    Commit {
        end: u64,
        time: Timestamp,
    },
    /// The columns of the table's tuples from here on, each with its type's oid and modifier.
    Columns {
        table: u32,
        columns: Vec<(&'a str, (u32, i32))>,
        has_old_rows: bool,
    },
    Insert {
        table: u32,
        new: Tuple<'a>,
    },
    /// `old` has the replica identity, unless that is a key and has not changed.
    Update {
        table: u32,
        old: Option<Tuple<'a>>,
        new: Tuple<'a>,
    },
    Delete {
        table: u32,
        old: Tuple<'a>,
    },
    Truncate {
        tables: Vec<u32>,
    },
    /// The name of a type, or of a transaction's origin.
    Other,
}

pub type Tuple<'a> = Vec<Field<'a>>;

#[derive(Clone, Copy)]
pub enum Field<'a> {
    Null,
    Text(&'a str),
    /// A long value that is stored apart (TOAST), and that an update has left as it was.
    Unchanged,
}

impl<'a> Message<'a> {
    pub(crate) fn read(mut body: Body<'a>) -> Result<Message<'a>> {
        let oid = |body: &mut Body| body.number(4).map(|oid| oid as u32);
        Ok(match body.byte()? {
            b'B' => Message::Begin,
            b'C' => {
                body.take(9)?;
                Message::Commit { end: body.number(8)?, time: body.time()? }
            }
            b'R' => {
                let (table, _schema, _name) = (oid(&mut body)?, body.word()?, body.word()?);
                let has_old_rows = body.byte()? == b'f';
                let columns = (0..body.number(2)?).map(|_| {
                    body.take(1)?;
                    Ok((body.word()?, (oid(&mut body)?, body.number(4)? as i32)))
                });
                Message::Columns { table, columns: columns.collect::<Result<_>>()?, has_old_rows }
            }
            b'I' => Message::Insert { table: oid(&mut body)?, new: tuple(&mut body)? },
            b'U' => {
                let table = oid(&mut body)?;
                let old = (!body.0.starts_with(b"N")).then(|| tuple(&mut body)).transpose()?;
                Message::Update { table, old, new: tuple(&mut body)? }
            }
            b'D' => Message::Delete { table: oid(&mut body)?, old: tuple(&mut body)? },
            b'T' => {
                let (count, _options) = (body.number(4)?, body.byte()?);
                Message::Truncate {
                    tables: (0..count).map(|_| oid(&mut body)).collect::<Result<_>>()?,
                }
            }
            b'Y' | b'O' => Message::Other,
            _ => return Err(Error::garbled()),
        })
    }
}

/// A tuple, after the letter that says which it is.
fn tuple<'a>(body: &mut Body<'a>) -> Result<Tuple<'a>> {
    body.take(1)?;
    let fields = (0..body.number(2)?).map(|_| match body.byte()? {
        b'n' => Ok(Field::Null),
        b'u' => Ok(Field::Unchanged),
        b't' => body.counted()?.map(Field::Text).ok_or_else(Error::garbled),
        _ => Err(Error::garbled()),
    });
    fields.collect()
}
