//! What is known of a table before it is opened: which relations it fills, and how.
//!
//! The request says so, and a program may too, with clauses `table_layout(Table, Options)`. Several
//! clauses for one table split it over several relations. The request's word stands over theirs.

use klog_lang::{Limits, Op, Schema, Signature, Span, Term, TermKind, Value, read_terms};

use super::matching::aliases;
use super::{DateOrder, Epoch, Period};
use crate::ReadOptions;
use crate::error::{ReadError, Result, quoted, suggest};
use crate::names::{FileName, YEAR_DIGITS, fold, snake_case};

const OPTIONS: [&str; 17] = [
    "relation",
    "columns",
    "optional",
    "row_number",
    "slice_column",
    "until_column",
    "no_until",
    "interpretation_column",
    "header",
    "delimiter",
    "decimal",
    "date_order",
    "slice_by",
    "epoch",
    "na_columns",
    "date_columns",
    "series",
];

pub(crate) struct Layout<'a> {
    pub options: ReadOptions,
    pub schema: &'a Schema,
    pub limits: &'a Limits,
    pub parts: Vec<Part<'a>>,
    /// The name of a column that numbers the rows, unless the table has one so called.
    pub row_number: Option<String>,
    /// The columns in which `NA` and its kin are empty cells, even among words.
    pub na_columns: Vec<String>,
    /// The columns whose dates are stored as ISO 8601, however they are spelt.
    pub date_columns: Vec<String>,
    /// The folded column names that a header may be expected to have.
    names: Vec<String>,
}

/// One relation that a table fills.
pub(crate) struct Part<'a> {
    pub relation: String,
    pub signature: Option<&'a Signature>,
    pub columns: Option<Vec<String>>,
    /// Rows with an empty identifier give no fact of this relation, and are no mistake.
    pub optional: bool,
    /// The relation's facts do not end with the rows that give them.
    pub no_until: bool,
    /// What its clause says. Of a clause's options, only those about slices are its alone.
    stated: ReadOptions,
    pub dating: Dating,
    pub ending: Dating,
}

/// How the rows of one relation get their slices, or their `until`.
#[derive(Default)]
pub(crate) struct Dating {
    /// One name, or several with commas between, of which the first that the table has is taken.
    pub column: Option<String>,
    /// Whether the column was named for several tables at once, so that this one may lack it.
    pub is_shared: bool,
    pub order: Option<DateOrder>,
    pub period: Option<Period>,
    pub epoch: Option<Epoch>,
    /// Whether a row whose cell there is empty gives no fact.
    pub skips_undated: bool,
    /// Whether the column is only set aside, and not read.
    pub is_ignored: bool,
}

impl<'a> Layout<'a> {
    /// `source` is the program's text, or empty where there is no program yet.
    pub fn new(
        request: &ReadOptions,
        schema: &'a Schema,
        source: &str,
        limits: &'a Limits,
    ) -> Result<Layout<'a>> {
        let clauses = clauses(source, limits);
        let table = series_name(request, &clauses)
            .map_or_else(|| table_name(request, schema, source), Ok)?;
        let (options, parts, names) = (request.clone(), vec![], vec![]);
        let (row_number, na_columns, date_columns) = Default::default();
        let mut layout =
            Layout { options, schema, limits, parts, row_number, na_columns, date_columns, names };
        if request.columns.is_none() {
            layout.add_clauses(&table, &clauses, source)?;
        }
        if layout.parts.is_empty() {
            layout.parts.push(layout.part(table, request.columns.clone()));
        }
        layout.date_parts(request);
        layout.names = layout.expected_names();
        Ok(layout)
    }

    /// How many of these cells are expected column names.
    pub(super) fn known<'c>(&self, cells: impl Iterator<Item = &'c str>) -> usize {
        cells.filter(|cell| self.names.contains(&fold(cell))).count()
    }

    fn part(&self, relation: String, columns: Option<Vec<String>>) -> Part<'a> {
        let (signature, (stated, dating, ending)) =
            (self.schema.declared(&relation), Default::default());
        Part {
            signature,
            relation,
            columns,
            optional: false,
            no_until: false,
            stated,
            dating,
            ending,
        }
    }

    /// The first slice column that the clauses name is the table's, and yields to the request's.
    /// A clause that names another keeps it. The same goes for the until column.
    fn date_parts(&mut self, request: &ReadOptions) {
        let first = self.parts.iter().find_map(|part| part.stated.slice_column.clone());
        let first_until = self.parts.iter().find_map(|part| part.stated.until_column.clone());
        // A layout describes the files that bring facts. One that removes them needs no until
        // column, and a file can be retracted as it was sent.
        let removes = matches!(request.op, Op::Retract | Op::End) && request.until_column.is_none();
        for Part { stated, dating, ending, optional, no_until, .. } in &mut self.parts {
            let other = stated.slice_column.clone().filter(|own| Some(own) != first.as_ref());
            *dating = Dating {
                column: other.or(self.options.slice_column.clone()),
                is_shared: request.among_others && first.is_none(),
                order: request.date_order.or(stated.date_order).or(self.options.date_order),
                period: request.slice_by.or(stated.slice_by).or(self.options.slice_by),
                epoch: request.epoch.or(stated.epoch).or(self.options.epoch),
                skips_undated: *optional && stated.slice_column.is_some(),
                is_ignored: false,
            };
            let other = stated.until_column.clone().filter(|own| Some(own) != first_until.as_ref());
            *ending = Dating {
                column: other.or(self.options.until_column.clone()),
                is_shared: removes || (request.among_others && first_until.is_none()),
                skips_undated: false,
                is_ignored: *no_until || (removes && request.op == Op::Retract),
                ..*dating
            };
        }
    }

    fn expected_names(&self) -> Vec<String> {
        let datings = self.parts.iter().flat_map(|part| [&part.dating, &part.ending]);
        let dated = datings.filter_map(|dating| dating.column.as_deref());
        let aside =
            dated.flat_map(alternatives).chain(self.options.interpretation_column.as_deref());
        let listed = self.parts.iter().flat_map(|part| part.columns.iter().flatten());
        let mut names: Vec<String> = aside.chain(listed.map(String::as_str)).map(fold).collect();
        for signature in self.parts.iter().filter_map(|part| part.signature) {
            for column in &signature.columns {
                names.push(fold(&column.name));
                names.extend(aliases(self.schema, signature, column));
            }
        }
        // A number here is a position, not a name.
        names.retain(|name| name.contains(char::is_alphabetic));
        names
    }

    fn add_clauses(&mut self, table: &str, clauses: &[Clause], source: &str) -> Result<()> {
        for clause in clauses.iter().filter(|clause| fold(&clause.table) == fold(table)) {
            self.add_clause(table, &clause.options).map_err(|error| {
                let line = clause.span.position(source).line;
                let message = format!("the program's table_layout on line {line}: {error}");
                ReadError::new("invalid_layout", message)
            })?;
        }
        Ok(())
    }

    fn add_clause(&mut self, table: &str, options: &Term) -> Result<()> {
        let mut part = self.part(table.into(), None);
        let mut stated = ReadOptions::default();
        for option in items(options)? {
            let (name, args) = option.callable().ok_or_else(malformed)?;
            if !OPTIONS.contains(&name.as_str()) {
                let message =
                    format!("unknown option {}: {}", quoted(name), suggest(name, OPTIONS));
                return Err(ReadError::new("invalid_layout", message));
            }
            match (name.as_str(), args) {
                ("optional", []) => part.optional = true,
                ("no_until", []) => part.no_until = true,
                ("series", []) => {}
                ("optional" | "no_until" | "series", _) => return Err(malformed()),
                ("row_number", [name]) => self.row_number = Some(text(name).ok_or_else(malformed)?),
                ("columns", [list]) => part.columns = Some(texts(list)?),
                ("na_columns", [list]) => self.na_columns.extend(texts(list)?),
                ("date_columns", [list]) => self.date_columns.extend(texts(list)?),
                (_, [value]) => stated.set(name, &text(value).ok_or_else(malformed)?)?,
                _ => return Err(malformed()),
            }
        }
        if let Some(relation) = stated.relation.take() {
            (part.signature, part.relation) = (self.schema.declared(&relation), relation);
        }
        if let Some(option) = self.parts.iter().find_map(|other| dispute(&other.stated, &stated)) {
            let message =
                format!("`{option}` holds for the whole table, and an earlier clause differs");
            return Err(ReadError::new("invalid_layout", message));
        }
        self.options.fill_from(&stated);
        self.parts.push(Part { stated, ..part });
        Ok(())
    }
}

/// A `table_layout` of the program.
struct Clause {
    table: String,
    options: Term,
    span: Span,
}

fn clauses(source: &str, limits: &Limits) -> Vec<Clause> {
    let clause = |term: &Term| match term.callable()? {
        (functor, [name, options]) if functor == "table_layout" => {
            Some(Clause { table: text(name)?, options: options.clone(), span: term.span })
        }
        _ => None,
    };
    let terms = source.contains("table_layout").then(|| read_terms(source, limits).0);
    terms.iter().flatten().filter_map(clause).collect()
}

/// The table that takes a file like `orders_2020-03-04.csv` as one of its `series`.
fn series_name(request: &ReadOptions, clauses: &[Clause]) -> Option<String> {
    let path = request.file_name.as_deref().filter(|_| request.relation.is_none())?;
    let name = fold(&FileName::of(path).series(YEAR_DIGITS)?);
    let is_series = |option: &Term| text(option).is_some_and(|option| option == "series");
    let takes = |clause: &&Clause| {
        fold(&clause.table) == name
            && items(&clause.options).is_ok_and(|all| all.iter().any(is_series))
    };
    clauses.iter().find(takes).map(|clause| clause.table.clone())
}

/// The names that a `slice_column` or an `until_column` may mean, in order.
pub(super) fn alternatives(column: &str) -> impl Iterator<Item = &str> {
    std::iter::once(column).chain(column.split(',').map(str::trim))
}

/// An option of the whole table that two clauses give different values.
fn dispute(one: &ReadOptions, other: &ReadOptions) -> Option<&'static str> {
    fn differ<T: PartialEq>(one: &Option<T>, other: &Option<T>) -> bool {
        one.is_some() && other.is_some() && one != other
    }
    let options = [
        ("interpretation_column", differ(&one.interpretation_column, &other.interpretation_column)),
        ("header", differ(&one.header, &other.header)),
        ("delimiter", differ(&one.delimiter, &other.delimiter)),
        ("decimal", differ(&one.decimal, &other.decimal)),
    ];
    options.into_iter().find(|(_, differs)| *differs).map(|(option, _)| option)
}

fn malformed() -> ReadError {
    let message = "write options like [relation(sale), columns([id, total]), slice_column(day)]";
    ReadError::new("invalid_layout", message)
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

/// The relation that the request names, or else the file. `Acted In.csv` names `acted_in`, and
/// `lines/2020-03-04.csv` names `lines`.
fn table_name(request: &ReadOptions, schema: &Schema, source: &str) -> Result<String> {
    if let Some(relation) = &request.relation {
        return Ok(relation.clone());
    }
    let path = request.file_name.as_deref().ok_or_else(|| {
        let message = "a table holds one relation: name it with `relation`";
        ReadError::new("missing_relation", message)
    })?;
    let alike = |name: &str| schema.declarations().find(|own| fold(&own.name) == fold(name));
    let is_known = |name: &str| {
        let name = Value::atom(snake_case(name));
        let starts = [format!("{name}("), format!("{name}/"), format!("table_layout({name},")];
        let is_word =
            |at: usize| !source[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        starts.iter().any(|start| source.match_indices(start).any(|(at, _)| is_word(at)))
    };
    let stem = FileName::of(path).table(|name| alike(name).is_some() || is_known(name));
    let declared = schema.declared(stem).or_else(|| alike(stem));
    Ok(declared.map_or_else(|| snake_case(stem), |signature| signature.name.to_string()))
}
