//! What is known of a table before it is opened: which relations it fills, and how.
//!
//! The request says so, and a program may too, with clauses `table_layout(Table, Options)`. Several
//! clauses for one table split it over several relations. The request's word stands over theirs.

use klog_lang::{Limits, Schema, Signature, Term, TermKind, Value, read_terms};

use super::matching::aliases;
use crate::ReadOptions;
use crate::error::{ReadError, Result};
use crate::format::stem_and_extension;
use crate::names::{fold, snake_case};

pub(crate) struct Layout<'a> {
    pub options: ReadOptions,
    pub schema: &'a Schema,
    pub limits: &'a Limits,
    pub parts: Vec<Part<'a>>,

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
}

impl<'a> Layout<'a> {
    /// `source` is the program's text, or empty where there is no program yet.
    pub fn new(
        request: &ReadOptions,
        schema: &'a Schema,
        source: &str,
        limits: &'a Limits,
    ) -> Result<Layout<'a>> {
        let table = table_name(request, schema)?;
        let (options, parts, names) = (request.clone(), vec![], vec![]);
        let mut layout = Layout { options, schema, limits, parts, names };
        if request.columns.is_none() {
            layout.add_clauses(&table, source)?;
        }
        if layout.parts.is_empty() {
            layout.parts.push(layout.part(table, request.columns.clone()));
        }
        layout.names = layout.expected_names();
        Ok(layout)
    }

    /// How many of these cells are expected column names.
    pub(super) fn known<'c>(&self, cells: impl Iterator<Item = &'c str>) -> usize {
        cells.filter(|cell| self.names.contains(&fold(cell))).count()
    }

    fn part(&self, relation: String, columns: Option<Vec<String>>) -> Part<'a> {
        Part { signature: self.schema.get(&relation), relation, columns, optional: false }
    }

    fn expected_names(&self) -> Vec<String> {
        let aside = [&self.options.slice_column, &self.options.interpretation_column];
        let listed = self.parts.iter().flat_map(|part| part.columns.iter().flatten());
        let mut names: Vec<String> =
            aside.into_iter().flatten().chain(listed).map(|n| fold(n)).collect();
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

    fn add_clauses(&mut self, table: &str, source: &str) -> Result<()> {
        if !source.contains("table_layout") {
            return Ok(());
        }
        for clause in read_terms(source, self.limits).0 {
            let Some((functor, [name, options])) = clause.callable() else { continue };
            if functor == "table_layout"
                && text(name).is_some_and(|name| fold(&name) == fold(table))
            {
                self.add_clause(table, options).map_err(|error| {
                    let line = clause.span.position(source).line;
                    let message = format!("the program's table_layout on line {line}: {error}");
                    ReadError::new("invalid_layout", message)
                })?;
            }
        }
        Ok(())
    }

    fn add_clause(&mut self, table: &str, options: &Term) -> Result<()> {
        let mut part = self.part(table.into(), None);
        let mut stated = ReadOptions::default();
        for option in options.children() {
            let (name, args) = option.callable().ok_or_else(malformed)?;
            match (name.as_str(), args) {
                ("optional", []) => part.optional = true,

                ("columns", [list]) => {
                    let columns: Option<_> = list.children().map(text).collect();
                    part.columns = Some(columns.ok_or_else(malformed)?);
                }
                (_, [value]) => stated.set(name, &text(value).ok_or_else(malformed)?)?,
                _ => return Err(malformed()),
            }
        }
        if let Some(relation) = stated.relation.take() {
            (part.signature, part.relation) = (self.schema.get(&relation), relation);
        }
        self.parts.push(part);
        self.options.fill_from(stated);
        Ok(())
    }
}

fn malformed() -> ReadError {
    let message = "write options like [relation(sale), columns([id, total]), slice_column(day)]";
    ReadError::new("invalid_layout", message)
}

fn text(term: &Term) -> Option<String> {
    match &term.kind {
        TermKind::Const(Value::Atom(atom)) => Some(atom.to_string()),
        TermKind::Const(Value::Int(int)) => Some(int.to_string()),
        _ => None,
    }
}

/// The relation that the request names, or else the file. `Acted In.csv` names `acted_in`.
fn table_name(request: &ReadOptions, schema: &Schema) -> Result<String> {
    if let Some(relation) = &request.relation {
        return Ok(relation.clone());
    }
    let path = request.file_name.as_deref().ok_or_else(|| {
        let message = "a table holds one relation: name it with `relation`";
        ReadError::new("missing_relation", message)
    })?;
    let stem = match (stem_and_extension(path).0, path.rsplit(['/', '\\']).nth(1)) {
        // Spark and its kin write a table as a folder of parts.
        (stem, Some(folder)) if stem.starts_with("part-") => stem_and_extension(folder).0,
        (stem, _) => stem,
    };
    let alike = || schema.signatures.iter().find(|signature| fold(&signature.name) == fold(stem));
    Ok(schema.get(stem).or_else(alike).map_or_else(|| snake_case(stem), |s| s.name.to_string()))
}
