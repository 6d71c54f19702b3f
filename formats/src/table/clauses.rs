//! The `table_layout(Table, Options)` clauses of a program.

use klog_lang::{Limits, Span, Term, TermKind, Value, read_terms};

use crate::ReadOptions;
use crate::error::{ReadError, Result, quoted, suggest};

const OPTIONS: [&str; 24] = [
    "relation",
    "columns",
    "optional",
    "row_number",
    "joined",
    "slice_column",
    "time_column",
    "until_column",
    "no_until",
    "interpretation_column",
    "header",
    "delimiter",
    "escape",
    "missing",
    "decimal",
    "date_order",
    "slice_by",
    "epoch",
    "time_zone",
    "day_end",
    "known_after",
    "na_columns",
    "date_columns",
    "series",
];

pub(super) struct Clause {
    pub table: String,
    options: Term,
    pub span: Span,
}

/// What one clause says.
#[derive(Default)]
pub(super) struct Stated {
    /// Those of its options that a request may give too.
    pub options: ReadOptions,
    pub optional: bool,
    pub no_until: bool,
    pub is_series: bool,
    pub row_number: Option<String>,
    pub joined: Vec<(String, Vec<String>)>,
    pub na_columns: Vec<String>,
    pub date_columns: Vec<String>,
}

pub(super) fn clauses(source: &str, limits: &Limits) -> Vec<Clause> {
    let clause = |term: &Term| match term.callable()? {
        (functor, [name, options]) if functor == "table_layout" => {
            Some(Clause { table: text(name)?, options: options.clone(), span: term.span })
        }
        _ => None,
    };
    let terms = source.contains("table_layout").then(|| read_terms(source, limits).0);
    terms.iter().flatten().filter_map(clause).collect()
}

impl Clause {
    pub fn stated(&self) -> Result<Stated> {
        let mut stated = Stated::default();
        for option in items(&self.options)? {
            let (name, args) = option.callable().ok_or_else(malformed)?;
            if !OPTIONS.contains(&name.as_str()) {
                return Err(invalid(format!(
                    "unknown option {}: {}",
                    quoted(name),
                    suggest(name, OPTIONS)
                )));
            }
            let word = |term| text(term).ok_or_else(malformed);
            match (name.as_str(), args) {
                ("optional", []) => stated.optional = true,
                ("no_until", []) => stated.no_until = true,
                ("series", []) => stated.is_series = true,
                ("day_end", []) => stated.options.day_end = Some(true),
                ("row_number", [name]) => stated.row_number = Some(word(name)?),
                ("joined", [name, list]) => stated.joined.push((word(name)?, texts(list)?)),
                ("optional" | "no_until" | "series" | "joined", _) => return Err(malformed()),
                ("columns", [list]) => stated.options.columns = Some(texts(list)?),
                ("missing", [list]) => stated.options.missing = Some(texts(list)?),
                ("na_columns", [list]) => stated.na_columns.extend(texts(list)?),
                ("date_columns", [list]) => stated.date_columns.extend(texts(list)?),
                ("known_after", [_, _]) => {
                    return Err(invalid(
                        "`known_after` takes a span alone. To delay one column, give it a relation \
                         and a clause of its own, like [relation(order_status), columns([id, \
                         status]), known_after('2 days')]",
                    ));
                }
                (_, [value]) => stated.options.set(name, &word(value)?)?,
                _ => return Err(malformed()),
            }
        }
        Ok(stated)
    }
}

impl Stated {
    /// Refuses an option of the whole table to which an earlier clause gave another value.
    pub fn agree_with(&self, earlier: &Stated) -> Result<()> {
        fn differ<T: PartialEq>(one: &Option<T>, other: &Option<T>) -> bool {
            one.is_some() && other.is_some() && one != other
        }
        let (one, other) = (&self.options, &earlier.options);
        let options = [
            (
                "interpretation_column",
                differ(&one.interpretation_column, &other.interpretation_column),
            ),
            ("header", differ(&one.header, &other.header)),
            ("delimiter", differ(&one.delimiter, &other.delimiter)),
            ("escape", differ(&one.escape, &other.escape)),
            ("missing", differ(&one.missing, &other.missing)),
            ("decimal", differ(&one.decimal, &other.decimal)),
        ];
        options.into_iter().find(|(_, differs)| *differs).map_or(Ok(()), |(option, _)| {
            Err(invalid(format!(
                "`{option}` holds for the whole table, and an earlier clause differs"
            )))
        })
    }
}

pub(super) fn invalid(message: impl Into<String>) -> ReadError {
    ReadError::new("invalid_layout", message)
}

fn malformed() -> ReadError {
    invalid("write options like [relation(sale), columns([id, total]), slice_column(day)]")
}

fn items(list: &Term) -> Result<&[Term]> {
    match &list.kind {
        TermKind::List(items, None) => Ok(items),
        TermKind::Const(Value::List(_)) => Ok(&[]),
        _ => Err(malformed()),
    }
}

fn texts(list: &Term) -> Result<Vec<String>> {
    items(list)?.iter().map(|item| text(item).ok_or_else(malformed)).collect()
}

fn text(term: &Term) -> Option<String> {
    match &term.kind {
        TermKind::Const(Value::Atom(atom)) => Some(atom.to_string()),
        TermKind::Const(Value::Int(int)) => Some(int.to_string()),
        _ => None,
    }
}
