//! A table's rows as they stream in, all tables as of one moment.

use std::borrow::Cow;

use klog_formats::Datum;

use crate::catalogue::partition_tree;
use crate::connection::list;
use crate::wire::text;
use crate::{Connection, Error, Result, Table, name};

pub(crate) const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

impl Connection {
    /// From here to `end_snapshot`, the database is read as of one moment.
    pub fn begin_snapshot(&mut self) -> Result<()> {
        self.execute(BEGIN)
    }

    /// Fails if one of these tables was written anew, since an older snapshot then finds it empty.
    pub fn end_snapshot<'t>(&mut self, read: impl Iterator<Item = &'t Table>) -> Result<()> {
        let rewritten = self.query(&format!(
            "{} SELECT relname FROM tree JOIN pg_class c ON c.oid = member WHERE relkind IN ('r', 'm') \
             AND relfilenode IS DISTINCT FROM pg_relation_filenode(c.oid); COMMIT",
            partition_tree(read.map(|table| table.oid))
        ))?;
        rewritten.first().map_or(Ok(()), |own| {
            let table = own.text(0);
            Err(Error::Interrupted(format!(
                "`{table}` was truncated or rewritten while it was read"
            )))
        })
    }

    /// Visits each row, in which all but these columns are null.
    pub fn rows<E: From<Error>>(
        &mut self,
        table: &Table,
        columns: &[usize],
        mut visit: impl FnMut(&[Datum<'_>]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let names = list(columns.iter().map(|&at| name(&table.columns[at].name)));
        self.send(&format!("COPY (SELECT {names} FROM {}) TO STDOUT", table.only()))?;
        let mut row = vec![Datum::Null; table.columns.len()];
        loop {
            match self.wire.next()? {
                b'd' => {}
                b'Z' => return Ok(()),
                _ => continue,
            }
            let line = text(self.wire.body().0)?;
            let line = line.strip_suffix('\n').unwrap_or(line);
            let (mut own, mut escaped) = (reused(row), Vec::new());
            let (mut start, ends) = (0, memchr::memchr_iter(b'\t', line.as_bytes()));
            let has_escapes = memchr::memchr(b'\\', line.as_bytes()).is_some();
            for (&at, end) in columns.iter().zip(ends.chain([line.len()])) {
                match &line[std::mem::replace(&mut start, end + 1)..end] {
                    "\\N" => {}
                    cell if has_escapes && cell.contains('\\') => {
                        escaped.push((at, unescaped(cell)))
                    }
                    cell => own[at] = Datum::Text(cell),
                }
            }
            escaped.iter().for_each(|(at, cell)| own[*at] = Datum::Text(cell));
            visit(&own)?;
            row = reused(own);
        }
    }
}

/// A row of nulls in the memory of another row, which borrows nothing from that one's text.
fn reused<'a>(row: Vec<Datum<'_>>) -> Vec<Datum<'a>> {
    row.into_iter().map(|_| Datum::Null).collect()
}

const ESCAPES: [(char, char); 7] = [
    ('\\', '\\'),
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('v', '\x0b'),
];

fn unescaped(cell: &str) -> String {
    let mut letters = cell.chars();
    let next = || match letters.next()? {
        '\\' => letters
            .next()
            .map(|mark| ESCAPES.iter().find(|it| it.0 == mark).map_or(mark, |it| it.1)),
        letter => Some(letter),
    };
    std::iter::from_fn(next).collect()
}

/// A cell as `COPY` reads it.
pub(crate) fn escaped(cell: Option<&str>) -> Cow<'_, str> {
    let mark = |letter: char| ESCAPES.iter().find(|it| it.1 == letter).map(|it| it.0);
    let Some(cell) = cell else { return "\\N".into() };
    if !cell.contains(|letter| mark(letter).is_some()) {
        return cell.into();
    }
    let spelt = |letter| mark(letter).map_or([None, Some(letter)], |mark| [Some('\\'), Some(mark)]);
    cell.chars().flat_map(spelt).flatten().collect()
}
