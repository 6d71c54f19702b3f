//! The tables that an address means, with their columns, keys and references.

use std::collections::BTreeMap;

use klog_formats::{Declared, DeclaredReference, SqlTable, SqlType, snake_case};

use crate::connection::{Record, list};
use crate::replace::MARK;
use crate::{Connection, Error, Result, literal, name};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub oid: u32,
    pub schema: String,
    pub name: String,
    /// Without the generated ones, which the stream lacks.
    pub columns: Vec<Column>,
    pub generated: Vec<String>,
    pub declared: Declared,
    pub is_view: bool,
    pub is_partitioned: bool,
    /// The columns by which the stream names a row that has changed. They are never equal in two rows.
    pub key: Vec<usize>,
    /// The table and its partitions, in order.
    pub(crate) members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub name: String,
    /// It is new if the column has been dropped and added again.
    pub number: u32,
    /// The type's oid, and its modifier.
    pub declared_type: (u32, i32),
    pub kind: SqlType,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Member {
    oid: u32,
    qualified: String,
    /// It changes when the rows are truncated or written anew.
    file: String,
    /// Its `relreplident`, with the names of the columns that this stands for.
    identity: String,
    key: Vec<String>,
}

impl Table {
    /// Its name in a statement.
    pub fn qualified(&self) -> String {
        format!("{}.{}", name(&self.schema), name(&self.name))
    }

    /// The same, for its own rows and not those of tables that inherit from it.
    pub(crate) fn only(&self) -> String {
        format!("{}{}", if self.is_partitioned { "" } else { "ONLY " }, self.qualified())
    }

    pub fn described(&self) -> SqlTable {
        let columns =
            self.columns.iter().map(|column| (column.name.clone(), column.kind)).collect();
        SqlTable { name: self.name.clone(), columns, declared: self.declared.clone() }
    }

    /// The statements that it takes for the stream to have each changed row's old values, or if
    /// those are not needed, its key.
    pub fn identity_statements(&self, needs_old_rows: bool) -> Vec<String> {
        let mut key = Vec::from_iter(self.key.iter().map(|&at| self.columns[at].name.clone()));
        key.sort();
        let suffices = |own: &&Member| {
            let has_key = own.identity != "n" && !key.is_empty() && own.key == key;
            own.identity == "f" || has_key && !needs_old_rows
        };
        let lacking = self.members.iter().filter(|own| !suffices(own));
        lacking.map(|own| format!("ALTER TABLE {} REPLICA IDENTITY FULL;", own.qualified)).collect()
    }

    /// All that can change the values of these columns without the stream saying so.
    pub fn fingerprint(&self, columns: &[usize]) -> String {
        let columns = columns.iter().map(|&at| &self.columns[at]);
        let columns = columns.map(|it| format!("{} {} {:?}", it.name, it.number, it.declared_type));
        // Partitions come, go and are truncated in silence.
        let members = self.members.iter().map(|own| {
            format!(
                "{} {} {}",
                own.oid,
                own.identity,
                if self.is_partitioned { &own.file } else { "" }
            )
        });
        let key = self.key.iter().map(|&at| self.columns[at].number);
        [list(columns), list(members), list(key)].join("; ")
    }
}

impl Connection {
    /// The tables that the address names. Without names, those of its schemas, but for views,
    /// partitions, and the tables of extensions and of klog's own predictions.
    pub fn tables(&mut self) -> Result<Vec<Table>> {
        let mut tables = BTreeMap::new();
        for own in self.chosen()? {
            let table = Table {
                oid: own.parse(0)?,
                schema: own.text(1).into(),
                name: own.text(2).into(),
                columns: Vec::new(),
                generated: Vec::new(),
                declared: Declared::default(),
                is_view: !matches!(own.text(3), "r" | "p"),
                is_partitioned: own.text(3) == "p",
                key: Vec::new(),
                members: Vec::new(),
            };
            tables.insert(table.oid, table);
        }
        self.add_columns(&mut tables)?;
        self.add_constraints(&mut tables)?;
        self.add_members(&mut tables)?;
        let mut tables = Vec::from_iter(tables.into_values().filter(|it| !it.columns.is_empty()));
        tables.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(tables)
    }

    fn chosen(&mut self) -> Result<Vec<Record>> {
        let schemas = match &self.address.schemas[..] {
            [] => "n.nspname = ANY (current_schemas(false))".into(),
            named => format!("n.nspname IN ({})", list(named.iter().map(|own| literal(own)))),
        };
        let all = self.query(&format!(
            "SELECT c.oid, n.nspname, c.relname, c.relkind, c.relkind IN ('r', 'p') \
               AND NOT c.relispartition \
               AND obj_description(c.oid, 'pg_class') IS DISTINCT FROM {} \
               AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.objid = c.oid \
                               AND d.classid = 'pg_class'::regclass AND d.deptype = 'e') \
             FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace \
             WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND {schemas} ORDER BY 2, 3",
            literal(MARK)
        ))?;
        let is_called = |own: &Record, wanted: &str| {
            own.text(2) == wanted || format!("{}.{}", own.text(1), own.text(2)) == wanted
        };
        let (named, advice) = (&self.address.tables, "the URL's `?schema=` names other schemas");
        if let Some(lacking) = named.iter().find(|it| !all.iter().any(|own| is_called(own, it))) {
            let known = list(all.iter().take(30).map(|own| format!("`{}`", own.text(2))));
            return Err(Error::Unusable(format!(
                "there is no table `{lacking}` among {known}: {advice}"
            )));
        }
        let is_meant = |own: &Record| match named.is_empty() {
            true => own.is(4),
            false => named.iter().any(|wanted| is_called(own, wanted)),
        };
        let chosen = Vec::from_iter(all.into_iter().filter(is_meant));
        if chosen.is_empty() {
            let database = self.address.database();
            return Err(Error::Unusable(format!("found no table in `{database}`: {advice}")));
        }
        Ok(chosen)
    }

    fn add_columns(&mut self, tables: &mut BTreeMap<u32, Table>) -> Result<()> {
        // A domain has the values of the type beneath it.
        let columns = self.query(&format!(
            "WITH RECURSIVE own AS ( \
               SELECT attrelid, attname, attnum, atttypid, atttypmod, attgenerated <> '' AS made, \
                      atttypid AS base \
               FROM pg_attribute WHERE attrelid IN ({}) AND attnum > 0 AND NOT attisdropped \
               UNION ALL SELECT attrelid, attname, attnum, atttypid, atttypmod, made, typbasetype \
               FROM own JOIN pg_type t ON t.oid = base AND typtype = 'd') \
             SELECT own.* FROM own JOIN pg_type t ON t.oid = base AND typtype <> 'd' ORDER BY 1, 3",
            list(tables.keys())
        ))?;
        for own in columns {
            let table = tables.get_mut(&own.parse(0)?).ok_or_else(Error::garbled)?;
            let (name, number, kind) = (own.text(1).into(), own.parse(2)?, kind_of(own.parse(6)?));
            let declared_type = (own.parse(3)?, own.parse(4)?);
            match own.is(5) {
                true => table.generated.push(name),
                false => table.columns.push(Column { name, number, declared_type, kind }),
            }
        }
        Ok(())
    }

    fn add_constraints(&mut self, tables: &mut BTreeMap<u32, Table>) -> Result<()> {
        let constraints = self.query(&format!(
            "SELECT conrelid, conkey, confrelid, confkey FROM pg_constraint \
             WHERE contype IN ('p', 'f') AND conrelid IN ({}) ORDER BY conkey, conname",
            list(tables.keys())
        ))?;
        for own in constraints {
            let names = |at: usize| -> Option<(&Table, Vec<String>)> {
                let table = tables.get(&own.parse(at).ok()?)?;
                let column = |number| table.columns.iter().find(|it| it.number == number);
                let names =
                    own.numbers(at + 1).into_iter().map(|it| Some(column(it)?.name.clone()));
                Some((table, names.collect::<Option<_>>()?))
            };
            let home = names(2).map(|(home, to)| (snake_case(&home.name), to));
            let Some((oid, columns)) = names(0).map(|(table, names)| (table.oid, names)) else {
                continue;
            };
            let declared = &mut tables.get_mut(&oid).ok_or_else(Error::garbled)?.declared;
            match home {
                Some((table, to)) => {
                    declared.references.push(DeclaredReference { columns, table, to })
                }
                None if own.text(2) == "0" => declared.key = columns,
                None => {}
            }
        }
        Ok(())
    }

    fn add_members(&mut self, tables: &mut BTreeMap<u32, Table>) -> Result<()> {
        // A row for each column of each member's key, and one for a member with none.
        let members = self.query(&format!(
            "{} SELECT root, c.oid, n.nspname, c.relname, c.relfilenode, c.relreplident, a.attname \
             FROM tree JOIN pg_class c ON c.oid = member JOIN pg_namespace n ON n.oid = c.relnamespace \
             LEFT JOIN pg_index i ON i.indrelid = c.oid AND i.indimmediate AND i.indisvalid \
               AND CASE c.relreplident WHEN 'i' THEN i.indisreplident ELSE i.indisprimary END \
             LEFT JOIN pg_attribute a ON a.attrelid = c.oid \
               AND a.attnum = ANY ((i.indkey::int2[])[0:i.indnkeyatts - 1]) \
             ORDER BY 1, 2, a.attnum",
            partition_tree(tables.keys().copied())
        ))?;
        for rows in members.chunk_by(|a, b| (a.text(0), a.text(1)) == (b.text(0), b.text(1))) {
            let (own, names) =
                (&rows[0], rows.iter().map(|row| row.text(6)).filter(|it| !it.is_empty()));
            let table = tables.get_mut(&own.parse(0)?).ok_or_else(Error::garbled)?;
            if own.text(0) == own.text(1) {
                let place = |name| table.columns.iter().position(|column| column.name == name);
                table.key = names.clone().map(place).collect::<Option<_>>().unwrap_or_default();
            }
            let mut key = Vec::from_iter(names.map(String::from));
            key.sort();
            table.members.push(Member {
                oid: own.parse(1)?,
                qualified: format!("{}.{}", name(own.text(2)), name(own.text(3))),
                file: own.text(4).into(),
                identity: own.text(5).into(),
                key,
            });
        }
        Ok(())
    }
}

/// Defines `tree`, with each of these tables as the `root` of itself and its partitions. Unlike
/// `pg_partition_tree`, it waits for no lock.
pub(crate) fn partition_tree(roots: impl IntoIterator<Item = u32>) -> String {
    format!(
        "WITH RECURSIVE tree AS (SELECT oid AS root, oid AS member FROM pg_class WHERE oid IN ({}) \
         UNION ALL SELECT root, inhrelid FROM tree JOIN pg_inherits ON inhparent = member \
         JOIN pg_class p ON p.oid = inhrelid AND p.relispartition)",
        list(roots)
    )
}

/// The oids of PostgreSQL's own types never change.
fn kind_of(oid: u32) -> SqlType {
    match oid {
        16 => SqlType::Boolean,
        17 => SqlType::Blob,
        20 | 21 | 23 | 26 => SqlType::Integer,
        700 | 701 => SqlType::Float,
        790 => SqlType::Money,
        1042 => SqlType::Padded,
        1082 | 1114 | 1184 => SqlType::Timestamp,
        1186 => SqlType::Interval,
        1700 => SqlType::Decimal,
        _ => SqlType::Text,
    }
}
