//! What is known of a table before it is opened: which relations it fills, and how.
//!
//! The request says so, and a program may too, with clauses `table_layout(Table, Options)`. Several
//! clauses for one table split it over several relations. The request's word stands over theirs.

use klog_lang::{Limits, Op, Schema, Signature};

use super::clauses::{Clause, Stated, clauses, invalid};
use super::dating::Dating;
use super::matching::aliases;
use crate::ReadOptions;
use crate::error::{ReadError, Result};
use crate::names::{FileName, YEAR_DIGITS, fold, is_known, relation_of};

pub(crate) struct Layout<'a> {
    pub options: ReadOptions,
    pub schema: &'a Schema,
    /// The program's text, or empty where there is no program yet.
    pub source: &'a str,
    pub limits: &'a Limits,
    pub table: String,
    pub(super) parts: Vec<Part<'a>>,
    /// The folded column names that a header may be expected to have.
    names: Vec<String>,
}

/// One relation that a table fills.
pub(super) struct Part<'a> {
    pub relation: String,
    pub signature: Option<&'a Signature>,
    pub columns: Option<Vec<String>>,
    /// What its clause says. Of a clause's options, only those about slices are its alone.
    pub stated: Stated,
    pub dating: Dating,
    pub ending: Dating,
}

impl<'a> Layout<'a> {
    pub fn new(
        request: &ReadOptions,
        schema: &'a Schema,
        source: &'a str,
        limits: &'a Limits,
    ) -> Result<Layout<'a>> {
        let clauses = clauses(source, limits);
        let table = series_name(request, &clauses)
            .map_or_else(|| table_name(request, schema, source), Ok)?;
        let (options, parts, names) = (request.clone(), vec![], vec![]);
        let name = fold(&table);
        let mut layout = Layout { options, schema, source, limits, table, parts, names };
        for clause in clauses.iter().filter(|c| request.columns.is_none() && fold(&c.table) == name)
        {
            layout.add_clause(clause).map_err(|error| {
                let line = clause.span.position(source).line;
                invalid(format!("the program's table_layout on line {line}: {error}"))
            })?;
        }
        if layout.parts.is_empty() {
            layout.add_part(Stated::default(), request.columns.clone());
        }
        layout.date_parts(request);
        layout.names = layout.expected_names();
        Ok(layout)
    }

    /// How many of these cells are expected column names.
    pub(super) fn known<'c>(&self, cells: impl Iterator<Item = &'c str>) -> usize {
        cells.filter(|cell| self.names.contains(&fold(cell))).count()
    }

    /// What each clause says.
    pub(super) fn stated(&self) -> impl Iterator<Item = &Stated> {
        self.parts.iter().map(|part| &part.stated)
    }

    /// The fewest columns that the table must have, if its signatures say.
    pub(super) fn least_width(&self) -> Option<usize> {
        let width = |part: &Part| {
            part.signature.map(|s| s.columns.len() - usize::from(s.serial().is_some()))
        };
        self.parts.iter().filter_map(width).max()
    }

    fn add_clause(&mut self, clause: &Clause) -> Result<()> {
        let stated = clause.stated()?;
        self.stated().try_for_each(|earlier| stated.agree_with(earlier))?;
        self.options.fill_from(&stated.options);
        let columns = stated.options.columns.clone();
        self.add_part(stated, columns);
        Ok(())
    }

    fn add_part(&mut self, stated: Stated, columns: Option<Vec<String>>) {
        let relation = stated.options.relation.clone().unwrap_or_else(|| self.table.clone());
        let (signature, (dating, ending)) = (self.schema.declared(&relation), Default::default());
        self.parts.push(Part { relation, signature, columns, stated, dating, ending });
    }

    /// The first slice column that the clauses name is the table's, and yields to the request's.
    /// A clause that names another keeps it. The same goes for the until column.
    fn date_parts(&mut self, request: &ReadOptions) {
        let first_until = self.stated().find_map(|stated| stated.options.until_column.clone());
        // What the clause of the table's slice column says of it holds wherever that is used.
        let first = self.stated().find(|stated| stated.options.slice_column.is_some());
        let first = first.or(self.stated().next()).map(|s| s.options.clone()).unwrap_or_default();
        // A layout describes the files that bring facts. One that removes them needs no until
        // column, and a file can be retracted as it was sent.
        let removes = matches!(request.op, Op::Retract | Op::End) && request.until_column.is_none();
        for Part {
            stated: Stated { options: stated, optional, no_until, .. },
            dating,
            ending,
            ..
        } in &mut self.parts
        {
            let other =
                stated.slice_column.clone().filter(|own| Some(own) != first.slice_column.as_ref());
            let sayers = match other {
                Some(_) => [&*stated; 3],
                None => [request, &*stated, &first],
            };
            *dating = Dating {
                time_column: sayers.iter().find_map(|options| options.time_column.clone()),
                day_end: sayers.iter().find_map(|options| options.day_end).unwrap_or(false),
                delay: sayers.iter().find_map(|options| options.known_after),
                column: other.or(self.options.slice_column.clone()),
                is_shared: request.among_others && first.slice_column.is_none(),
                order: request.date_order.or(stated.date_order).or(self.options.date_order),
                period: request.slice_by.or(stated.slice_by).or(self.options.slice_by),
                epoch: request.epoch.or(stated.epoch).or(self.options.epoch),
                zone: [request, stated, &self.options].iter().find_map(|o| o.time_zone.clone()),
                skips_undated: *optional && stated.slice_column.is_some(),
                is_ignored: false,
            };
            let other = stated.until_column.clone().filter(|own| Some(own) != first_until.as_ref());
            *ending = Dating {
                column: other.or(self.options.until_column.clone()),
                is_shared: removes || (request.among_others && first_until.is_none()),
                skips_undated: false,
                is_ignored: *no_until || (removes && request.op == Op::Retract),
                // An end with no time of day must not come before its day's timed beginnings.
                day_end: dating.day_end || dating.time_column.is_some(),
                time_column: None,
                ..dating.clone()
            };
        }
    }

    fn expected_names(&self) -> Vec<String> {
        let datings = self.parts.iter().flat_map(|part| [&part.dating, &part.ending]);
        let dated = datings.flat_map(|dating| [&dating.column, &dating.time_column]).flatten();
        let aside = dated
            .flat_map(|names| alternatives(names))
            .chain(self.options.interpretation_column.as_deref());
        let joined = self.stated().flat_map(|stated| &stated.joined).flat_map(|(_, names)| names);
        let listed = self.parts.iter().flat_map(|part| part.columns.iter().flatten()).chain(joined);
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
}

/// The table that takes a file like `orders_2020-03-04.csv` as one of its `series`.
fn series_name(request: &ReadOptions, clauses: &[Clause]) -> Option<String> {
    let path = request.file_name.as_deref().filter(|_| request.relation.is_none())?;
    let name = fold(&FileName::of(path).series(YEAR_DIGITS)?);
    let takes = |clause: &&Clause| {
        fold(&clause.table) == name && clause.stated().is_ok_and(|stated| stated.is_series)
    };
    clauses.iter().find(takes).map(|clause| clause.table.clone())
}

/// The names that a `slice_column` or an `until_column` may mean, in order.
pub(super) fn alternatives(column: &str) -> impl Iterator<Item = &str> {
    std::iter::once(column).chain(column.split(',').map(str::trim))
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
    Ok(relation_of(FileName::of(path).table(|name| is_known(name, schema, source)), schema))
}
