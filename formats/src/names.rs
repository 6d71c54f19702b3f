//! Names as files spell them, and as programs do.

pub use klog_lang::fold;
use klog_lang::{Schema, nearest};

use crate::error::quoted;
use crate::format::stem_and_extension;

/// With fewer digits, as in `table1` and `table2`, files that lie side by side are different tables.
pub const YEAR_DIGITS: usize = 4;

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

/// What a file's path says of the table that it holds, or holds a part of.
pub struct FileName<'a> {
    stem: &'a str,
    pub folder: Option<&'a str>,
}

impl<'a> FileName<'a> {
    pub fn of(path: &'a str) -> FileName<'a> {
        let folder = path.rsplit(['/', '\\']).nth(1).map(|folder| stem_and_extension(folder).0);
        FileName { stem: stem_and_extension(path).0, folder }
    }

    /// What it shares with the other files of a series: `orders` for `orders_2020-03-04.csv`, and
    /// an empty name for `2020-03-04.csv`. There is none unless it has so many digits.
    pub fn series(&self, digits: usize) -> Option<String> {
        let words = self.stem.split(|c: char| c.is_ascii_digit());
        let words = words.filter(|word| !["", "t", "q", "w", "z"].contains(&fold(word).as_str()));
        (self.stem.matches(|c: char| c.is_ascii_digit()).count() >= digits)
            .then(|| snake_case(&words.collect::<Vec<_>>().join("_")))
    }

    /// Spark and its kin write a table as a folder of parts, and nightly jobs as one of days.
    pub(crate) fn table(&self, is_known: impl Fn(&str) -> bool) -> &'a str {
        let folder = self.folder.filter(|folder| !fold(folder).is_empty());
        match (folder, self.series(1)) {
            (Some(folder), _) if self.stem.starts_with("part-") => folder,
            _ if is_known(self.stem) => self.stem,
            (Some(folder), Some(series)) if series.is_empty() || is_known(folder) => folder,
            _ => self.stem,
        }
    }
}

/// The words of a program, among which are the names of its predicates.
pub(crate) fn words(source: &str) -> impl Iterator<Item = &str> {
    source.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// A warning if the program has no use for a table's relation, as when its file is misnamed.
pub(crate) fn unread(relation: &str, schema: &Schema, source: &str) -> Option<String> {
    if source.is_empty()
        || schema.declared(relation).is_some()
        || words(source).any(|w| w == relation)
    {
        return None;
    }
    let names = || schema.signatures.iter().map(|signature| signature.name.as_str());
    let stem = || names().filter(|name| relation.starts_with(name)).max_by_key(|name| name.len());
    let near = nearest(relation, names()).or_else(stem);
    let advice = near.map(|near| format!(": if it is `{near}`, say so with `relation`"));
    Some(format!("no signature or rule reads {}{}", quoted(relation), advice.unwrap_or_default()))
}
