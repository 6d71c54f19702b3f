//! Whether a fact may be stored under a program, and in what form.

use klog_lang::{
    Cell, Change, CheckedProgram, Column, ColumnKind, Op, Predicate, PropertyType, Row, RowBuilder,
    Signature, Slice, Usage, Value,
};

/// A stable code and a message.
pub(crate) type Refusal = (&'static str, String);

/// A fact as its sender would know it.
pub(crate) fn describe(predicate: &Predicate, row: &Row, slice: Option<Slice>) -> String {
    let mut values = row.values();
    let interpretation = values.next().unwrap_or(Value::Missing);
    let mut atom = Value::compound(predicate.name.clone(), values.collect()).to_string();
    if atom.len() > 200 {
        atom = format!("{}...", &atom[..atom.floor_char_boundary(200)]);
    }
    match slice {
        Some(slice) => format!("`{atom}` in slice {slice} of `{interpretation}`"),
        None => format!("`{atom}` in `{interpretation}`"),
    }
}

/// Why no fact of this predicate can be stored, if that is so.
pub(crate) fn refusal(predicate: &Predicate, program: &CheckedProgram) -> Option<Refusal> {
    match (program.usage(predicate), program.schema().declared(&predicate.name)) {
        (Usage::Defined { line }, signature) => {
            let mend = match signature {
                Some(_) => "declare its signature `extensional`".into(),
                None => format!("add `:- dynamic {predicate}.` to the program"),
            };
            let message = format!(
                "`{predicate}` is defined by the rule on line {line} of the program, and takes no \
                 facts: send what the rule reads instead, or {mend}"
            );
            Some(("derived_relation", message))
        }
        (Usage::Unread | Usage::Shadowed, Some(signature)) => {
            let sent = signature.columns.iter().filter(|column| !column.is_serial());
            let columns: Vec<&str> = sent.map(|column| column.name.as_str()).collect();
            let message = format!(
                "wrong arity: `{}` takes {} argument(s) ({}), and this fact has {}",
                predicate.name,
                columns.len(),
                columns.join(", "),
                predicate.arity
            );
            Some(("wrong_arity", message))
        }
        _ => None,
    }
}

/// A note for facts that are stored, but probably not as their sender thinks.
pub(crate) fn warning(predicate: &Predicate, program: &CheckedProgram) -> Option<String> {
    match program.usage(predicate) {
        Usage::Shadowed => Some(format!(
            "`{predicate}` is stored, but rules call the library's predicate of that name: add \
             `:- dynamic {predicate}.` to the program for them to read these facts"
        )),
        Usage::Unread => {
            let read = program.stored();
            let alike = read.iter().filter(|other| other.arity == predicate.arity);
            let near = klog_lang::nearest(&predicate.name, alike.map(|other| other.name.as_str()));
            let near = near.filter(|_| predicate.name.len() > 3).unwrap_or(&predicate.name);
            let near = read.iter().find(|other| other.name == near)?;
            Some(format!("`{predicate}` is stored, but nothing reads it: did you mean `{near}`?"))
        }
        Usage::Read | Usage::Defined { .. } => None,
    }
}

pub(crate) fn is_nominal(column: &Column) -> bool {
    !matches!(column.kind, ColumnKind::Property(PropertyType::Inferred | PropertyType::Numeric))
}

/// The row with whole floats made integers in identifier and categorical columns.
pub(crate) fn normalized(row: &Row, signature: &Signature) -> Row {
    let nominal = std::iter::once(true).chain(signature.columns.iter().map(is_nominal));
    let mut builder = RowBuilder::default();
    for (cell, nominal) in row.cells().zip(nominal) {
        match nominal && cell.is_float() {
            true => builder.push(&cell.value().into_identifier()),
            false => builder.push_cell(cell),
        }
    }
    builder.finish()
}

/// The row in each order of the identifiers that share a role, its own first.
pub(crate) fn spellings(row: &Row, signature: &Signature) -> Vec<Row> {
    let (interpretation, args) = (row.prefix(1), row.values().skip(1).collect());
    signature
        .spellings(args)
        .iter()
        .map(|args| interpretation.followed_by(&Row::new(args)))
        .collect()
}

/// Checks that a change's slice and `until` suit each other and its operation.
pub(crate) fn check_times(predicate: &Predicate, change: &Change) -> Result<(), Refusal> {
    let is_mixed = |until: Slice| {
        change
            .slice
            .is_some_and(|slice| slice.as_integer().is_some() != until.as_integer().is_some())
    };
    let (code, fault) = match (change.op, change.until) {
        (Op::End, _) if change.slice.is_none() => (
            "bad_end",
            "is to end, but names no slice: name the first in which it is gone, or retract it"
                .into(),
        ),
        (Op::End, Some(_)) => {
            ("bad_end", "is to end in its slice, so it takes no `until`: insert it instead".into())
        }
        (Op::Clear, Some(_)) => ("bad_until", "is to be cleared, so it takes no `until`".into()),
        (Op::Retract, Some(_)) => {
            ("bad_until", "is to be retracted, which erases it, so it takes no `until`".into())
        }
        (_, Some(until)) if is_mixed(until) => (
            "mixed_slices",
            format!(
                "holds until {until}: the slices of one interpretation are all integers, or all dates and times"
            ),
        ),
        (_, Some(until)) if Some(until) < change.slice => {
            ("bad_until", format!("would end before it begins, since its `until` is {until}"))
        }
        _ => return Ok(()),
    };
    Err((code, format!("{} {fault}", describe(predicate, &change.row, change.slice))))
}

/// Why a column cannot hold a value, if that is so.
#[inline]
fn misfit(cell: Cell<'_>, column: &Column, signature: &Signature) -> Option<&'static str> {
    Some(match column.kind {
        _ if cell.is_int() || cell.is_float() => return None,
        ColumnKind::Property(_) if cell.is_missing() => return None,
        ColumnKind::Property(PropertyType::Numeric) => {
            "is declared numeric, and takes only numbers"
        }
        _ if cell.is_atom() => return None,
        _ if cell.is_missing() && signature.serial().is_some() => return None,
        _ if cell.is_missing() => "is an identifier, and cannot be missing",
        _ => "takes an atom or a number, not a list or a compound term",
    })
}

/// Whether the row is surely stored as it is.
#[inline]
pub(crate) fn is_plain(row: &Row, signature: &Signature) -> bool {
    let mut cells = row.cells();
    let is_plain = |(cell, column): (Cell, _)| {
        misfit(cell, column, signature).is_none() && !(cell.is_float() && is_nominal(column))
    };
    !cells.next().is_some_and(Cell::is_float) && cells.zip(&signature.columns).all(is_plain)
}

/// The row as it is stored, if each value fits its column.
pub(crate) fn admitted(row: &Row, signature: &Signature) -> Result<Row, String> {
    let mut columns = row.cells().skip(1).zip(&signature.columns);
    match columns.find_map(|(cell, column)| Some((column, misfit(cell, column, signature)?))) {
        Some((column, fault)) => Err(format!("the column `{}` {fault}", column.name)),
        None => Ok(normalized(row, signature)),
    }
}
