//! Reads signature declarations into a `Schema`.

use super::sections::Sections;
use crate::diagnostic::MOST_DIAGNOSTICS;
use crate::{
    Atom, Column, ColumnKind, Diagnostic, PropertyType, Schema, Signature, Span, Term, TermKind,
    Value,
};

const FORM: &str = "write `signature name(column::type, ...)::extensional.` or `::intensional.`";
const MOST_SIGNATURES: usize = 1000;
const MOST_COLUMNS: usize = 1000;
const MOST_COLUMNS_IN_ALL: usize = 5000;

/// A signature whose column types have not been looked up yet.
struct Header<'a> {
    name: &'a Atom,
    span: Span,
    columns: &'a [Term],
    intensional: bool,
    source: bool,
    entity_set: bool,
}

/// The schema, and the place of each of its signatures. Unless the text was read `whole`, a name
/// that is not found may be declared in the part that was not.
pub(super) fn schema(
    sections: &Sections,
    whole: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Schema, Vec<Span>) {
    let mut headers: Vec<Header> = Vec::new();
    let mut columns = 0;
    for term in &sections.signatures {
        match header(term, &headers, diagnostics) {
            Ok(header) => {
                columns += header.columns.len();
                let wide = header.columns.len() > MOST_COLUMNS || columns > MOST_COLUMNS_IN_ALL;
                if wide || headers.len() >= MOST_SIGNATURES {
                    diagnostics.push(too_large(header.span));
                    return (Schema::default(), Vec::new());
                }
                headers.push(header);
            }
            Err(error) => diagnostics.push(error),
        }
    }
    let mut found = Vec::new();
    // Sources come last, so that a header's place is its index among the signatures.
    headers.sort_by_key(|header| header.source);
    let mut signatures: Vec<Signature> =
        headers.iter().map(|header| signature(header, &headers, &mut found)).collect();
    let sources = signatures.split_off(headers.partition_point(|header| !header.source));
    let mut schema = Schema { signatures, sources, kernel_points: None };
    for list in &sections.kernel_points {
        let points = kernel_points(list, &schema, &mut found);
        schema.kernel_points.get_or_insert_default().extend(points);
    }
    diagnostics.extend(found.into_iter().filter(|d| whole || !d.code.starts_with("unknown_")));
    (schema, headers.iter().map(|header| header.span).collect())
}

fn too_large(span: Span) -> Diagnostic {
    let message = format!(
        "a program has at most {MOST_SIGNATURES} signatures, each of at most {MOST_COLUMNS} \
         columns, and {MOST_COLUMNS_IN_ALL} columns in all"
    );
    Diagnostic::error("program_too_large", span, message)
        .help("put like columns into one relationship, with a property that names them")
}

fn bad(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("bad_signature", span, message)
}

fn header<'a>(
    term: &'a Term,
    earlier: &[Header],
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Header<'a>, Diagnostic> {
    let (head, level) = term.sides("::").map_or((term, None), |(head, level)| (head, Some(level)));
    let Some((name, columns)) = head.callable() else {
        return Err(bad(head.span, "a signature's name must be an atom").help(FORM));
    };
    if earlier.iter().any(|header| header.name == name) {
        let message = format!("`{name}` has a signature already");
        return Err(Diagnostic::error("duplicate_signature", head.span, message)
            .help("a name has one signature: remove or rename one of them"));
    }
    let word = level.and_then(Term::as_atom).map_or("", Atom::as_str);
    let levels = ["extensional", "intensional", "source"];
    if !levels.contains(&word) {
        let message = "a signature ends in `::extensional` or `::intensional`";
        diagnostics.push(bad(level.unwrap_or(head).span, message).suggest(word, levels, FORM));
    }
    let (intensional, source) = (word == "intensional", word == "source");
    let entity_set = !source && is_entity_set(columns);
    Ok(Header { name, span: head.span, columns, intensional, source, entity_set })
}

fn is_entity_set(columns: &[Term]) -> bool {
    let types = columns.iter().filter_map(|column| column.sides("::"));
    types.filter_map(|(_, kind)| kind.as_atom()).any(|kind| kind == "self")
}

fn signature(header: &Header, all: &[Header], diagnostics: &mut Vec<Diagnostic>) -> Signature {
    let mut columns: Vec<Column> = Vec::new();
    for (at, term) in header.columns.iter().enumerate() {
        let position = Atom::new((at + 1).to_string());
        // Past the last mistake that is shown, names are no longer looked up.
        let all = if diagnostics.len() > MOST_DIAGNOSTICS { &[] } else { all };
        let read = column(term, &position, all).and_then(|new| fits(new, &columns, term.span));
        // A stand-in keeps the arity, so that one mistake causes no others.
        columns.push(read.unwrap_or_else(|error| {
            diagnostics.push(error);
            let kind = ColumnKind::Property(PropertyType::Inferred);
            Column { name: position.clone(), kind, role: position }
        }));
    }
    Signature { name: header.name.clone(), columns, intensional: header.intensional }
}

fn column(term: &Term, position: &Atom, all: &[Header]) -> Result<Column, Diagnostic> {
    let form = || {
        bad(term.span, "expected `column::type` or `column@role::type`")
            .help("the type is `self`, `property`, or the name of an entity set")
    };
    let (label, kind) = term.sides("::").ok_or_else(form)?;
    let (name, role) = match label.sides("@") {
        Some((name, Term { kind: TermKind::Const(Value::Int(role)), .. })) => {
            (name, Atom::new(role.to_string()))
        }
        Some((name, role)) => (name, role.as_atom().ok_or_else(form)?.clone()),
        None => (label, position.clone()),
    };
    let name = name.as_atom().ok_or_else(form)?.clone();
    let (word, args) = kind.callable().ok_or_else(form)?;
    let kind = match (word.as_str(), args) {
        ("self", []) => ColumnKind::Key,
        ("property", []) => ColumnKind::Property(PropertyType::Inferred),
        ("property", [which]) => ColumnKind::Property(property_type(which)?),
        (_, []) => ColumnKind::Reference(entity_set(word, kind.span, all)?),
        _ => return Err(form()),
    };
    Ok(Column { name, kind, role })
}

fn property_type(which: &Term) -> Result<PropertyType, Diagnostic> {
    match which.as_atom().map_or("", Atom::as_str) {
        "categorical" => Ok(PropertyType::Categorical),
        "numeric" => Ok(PropertyType::Numeric),
        "text" => Ok(PropertyType::Text),
        "serial" => Ok(PropertyType::Serial),
        other => Err(bad(which.span, "a property is `categorical`, `numeric`, `text` or `serial`")
            .suggest(
                other,
                ["categorical", "numeric", "text", "serial"],
                "with plain `property`, each value decides",
            )),
    }
}

fn entity_set(name: &Atom, span: Span, all: &[Header]) -> Result<usize, Diagnostic> {
    let unknown = |message| Diagnostic::error("unknown_entity_set", span, message);
    match all.iter().position(|header| header.name == name) {
        Some(index) if all[index].entity_set => Ok(index),
        Some(index) if all[index].source => {
            Err(unknown(format!("`{name}` is a source, which is not in the graph"))
                .help("name the entity set that rules derive from it"))
        }
        Some(_) => Err(unknown(format!("`{name}` is a relationship, not an entity set"))
            .help("a column can only name a signature that has a `self` column")),
        None => {
            let sets = all.iter().filter(|header| header.entity_set);
            let known = sets.map(|header| header.name.as_str()).chain(["self", "property"]);
            let advice = format!("declare it: `signature {name}(id::self)::extensional.`");
            Err(unknown(format!("unknown entity set `{name}`")).suggest(name, known, advice))
        }
    }
}

/// Checks a column against those before it.
fn fits(new: Column, earlier: &[Column], span: Span) -> Result<Column, Diagnostic> {
    for old in earlier {
        let identifiers = !old.is_property() && !new.is_property();
        if old.name == new.name && old.is_property() && new.is_property() {
            return Err(bad(span, format!("there are two properties called `{}`", new.name))
                .help("give each a name of its own"));
        }
        if identifiers && (old.kind == ColumnKind::Key || new.kind == ColumnKind::Key) {
            return Err(bad(span, "an entity set has one `self` column and otherwise properties")
                .help("move the reference to a relationship of its own"));
        }
        let tells_apart = |column: &Column| column.is_serial() || column.kind == ColumnKind::Key;
        if tells_apart(old) && tells_apart(&new) {
            let message = format!("`{}` tells the rows apart already", old.name);
            return Err(bad(span, message)
                .help("a table of events has one `serial` column, and no `self` column"));
        }
        if identifiers && old.role == new.role && old.kind != new.kind {
            let message = format!("the role `{}` joins columns of different entity sets", new.role);
            return Err(bad(span, message)
                .help("columns of one role are interchangeable: give these two different roles"));
        }
    }
    Ok(new)
}

fn kernel_points(list: &Term, schema: &Schema, diagnostics: &mut Vec<Diagnostic>) -> Vec<usize> {
    let TermKind::List(items, None) = &list.kind else {
        let message = "`kernel_points` takes a list of one or more signatures";
        diagnostics.push(bad(list.span, message).help("write `kernel_points([a, b]).`"));
        return Vec::new();
    };
    let find = |item: &Term| {
        let name = item.sides("/").map_or(item, |(name, _)| name);
        let name = name.as_atom().map_or_else(|| name.to_string(), Atom::to_string);
        schema.find(&name).ok_or_else(|| {
            let known = schema.signatures.iter().map(|signature| signature.name.as_str());
            Diagnostic::error("unknown_signature", item.span, format!("`{name}` has no signature"))
                .suggest(&name, known, "only signatures can be kernel points")
        })
    };
    let mut points = Vec::new();
    for item in items {
        match find(item) {
            Ok(point) => points.push(point),
            Err(error) => diagnostics.push(error),
        }
        if diagnostics.len() > MOST_DIAGNOSTICS {
            break;
        }
    }
    points
}
