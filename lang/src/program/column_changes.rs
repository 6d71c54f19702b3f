//! The directives that say what has become of a column since an earlier program.

use crate::{Atom, Diagnostic, Schema, Term};

/// `:- renamed(Relation, Column, NewName).` or `:- dropped(Relation, Column).`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColumnChange {
    pub relation: Atom,
    pub column: Atom,
    /// None if it is dropped.
    pub new_name: Option<Atom>,
}

pub(super) fn read(directive: &Term, schema: &Schema) -> Result<ColumnChange, Diagnostic> {
    let bad = |term: &Term, message: String| Diagnostic::error("bad_directive", term.span, message);
    let form = "write `:- renamed(relation, old, new).` or `:- dropped(relation, column).`";
    let name = |term: &Term| {
        term.as_atom().cloned().ok_or_else(|| bad(term, "expected a name".into()).help(form))
    };
    let (relation, column, new) = match directive.callable() {
        Some((word, [relation, column, new])) if word == "renamed" => (relation, column, Some(new)),
        Some((word, [relation, column])) if word == "dropped" => (relation, column, None),
        _ => return Err(bad(directive, "this directive has other arguments".into()).help(form)),
    };
    let change = ColumnChange {
        relation: name(relation)?,
        column: name(column)?,
        new_name: new.map(name).transpose()?,
    };
    let Some(signature) = schema.declared(&change.relation) else {
        let known = schema.declarations().map(|signature| signature.name.as_str());
        let error = bad(relation, format!("`{}` has no signature", change.relation));
        return Err(error.suggest(&change.relation, known, "remove the directive"));
    };
    let columns = || signature.columns.iter().map(|column| column.name.as_str());
    match new.zip(change.new_name.as_ref()) {
        Some((term, new)) if !columns().any(|column| column == new) => {
            let error = bad(term, format!("`{}` has no column `{new}`", signature.name));
            Err(error.suggest(new, columns(), "the last argument is the column's present name"))
        }
        _ => Ok(change),
    }
}
