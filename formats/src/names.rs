//! Names as files spell them, and as programs do.

use klog_lang::{Schema, nearest};

use crate::error::quoted;

/// A name without its case, spacing and punctuation: the form in which names are matched.
pub fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A name as a program would write it: `Acted In` and `actedIn` are `acted_in`.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut previous = ' ';
    for c in name.chars() {
        let starts_word =
            !previous.is_alphanumeric() || (c.is_uppercase() && previous.is_lowercase());
        if c.is_alphanumeric() {
            snake.extend((starts_word && !snake.is_empty()).then_some('_'));
            snake.extend(c.to_lowercase());
        }
        previous = c;
    }
    if snake.is_empty() { name.into() } else { snake }
}

/// The words of a program, among which are the names of its predicates.
pub(crate) fn words(source: &str) -> impl Iterator<Item = &str> {
    source.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// A warning if the program has no use for a table's relation, as when its file is misnamed.
pub(crate) fn unread(relation: &str, schema: &Schema, source: &str) -> Option<String> {
    if source.is_empty() || schema.get(relation).is_some() || words(source).any(|w| w == relation) {
        return None;
    }
    let names = || schema.signatures.iter().map(|signature| signature.name.as_str());
    let stem = || names().filter(|name| relation.starts_with(name)).max_by_key(|name| name.len());
    let near = nearest(relation, names()).or_else(stem);
    let advice = near.map(|near| format!(": if it is `{near}`, say so with `relation`"));
    Some(format!("no signature or rule reads {}{}", quoted(relation), advice.unwrap_or_default()))
}
