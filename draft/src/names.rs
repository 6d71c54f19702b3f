//! Names and goals as a program spells them.
//!
//! A user's table or column may be called anything, so a name must pass through `atom` or `call`
//! before it stands in a program.

use klog_formats::fold;
use klog_lang::Value;

use crate::words::joined;

/// Words that a signature cannot use as they are.
pub const RESERVED: &[&str] = &[
    "is",
    "mod",
    "rem",
    "div",
    "xor",
    "as",
    "table",
    "dynamic",
    "discontiguous",
    "initialization",
    "multifile",
    "signature",
    "self",
    "property",
    "atom",
    "number",
    "integer",
    "float",
    "var",
    "call",
];

/// A name as Prolog spells it, in quotes if need be.
pub fn atom(name: &str) -> String {
    Value::atom(name).to_string()
}

pub fn call(name: &str, args: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    match joined(args) {
        args if args.is_empty() => atom(name),
        args => format!("{}({args})", atom(name)),
    }
}

/// The wanted name, with a number after it if that is taken or reserved.
pub fn distinct_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = [wanted.to_owned()].into_iter().chain((2..).map(|n| format!("{wanted}_{n}")));
    names.find(|name| !is_taken(name) && !RESERVED.contains(&name.as_str())).unwrap_or_default()
}

/// What a column identifies, if it is called like `customer_id`. That is empty for plain `id`.
pub fn identified(column: &str) -> Option<&str> {
    let (stem, last) = column.rsplit_once('_').unwrap_or(("", column));
    matches!(last, "id" | "key" | "uuid").then_some(stem)
}

/// Whether a column is called after the things of this name: `order` or `order_id`, for `orders`.
pub fn is_named_after(column: &str, things: &str) -> bool {
    let name = fold(identified(column).unwrap_or(column));
    let stems = [name.as_str(), name.strip_suffix("id").unwrap_or(&name)];
    let things = fold(things);
    let plurals = |stem: &str| {
        let ies = stem.strip_suffix('y').map(|start| format!("{start}ies"));
        let people = (stem == "person").then(|| "people".into());
        [stem.into(), format!("{stem}s"), format!("{stem}es")].into_iter().chain(ies).chain(people)
    };
    stems.into_iter().any(|stem| !stem.is_empty() && plurals(stem).any(|plural| plural == things))
}

/// The letters with which every value starts, if only digits follow them: `paper` for `paper12`.
pub fn common_stem<'a>(values: impl Iterator<Item = &'a Value>) -> Option<&'a str> {
    let mut stems = values.map(|value| match value {
        Value::Atom(text) if text.ends_with(|c: char| c.is_ascii_digit()) => {
            Some(text.trim_end_matches(|c: char| c.is_ascii_digit() || "_-".contains(c)))
        }
        _ => None,
    });
    let first = stems.next()?.filter(|stem| stem.starts_with(char::is_alphabetic))?;
    stems.all(|stem| stem == Some(first)).then_some(first)
}
