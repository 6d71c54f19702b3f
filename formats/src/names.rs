//! Names as files spell them, and as programs do.

pub use klog_lang::fold;
use klog_lang::{Schema, Value, nearest};
use percent_encoding::percent_decode_str;

use crate::error::quoted;
use crate::format::{Format, stem_and_extension};
use crate::value::composed;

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
    is_parquet: bool,
    /// The nearest folder that is no partition.
    pub folder: Option<&'a str>,
    /// The folders like `year=2020` that it lies in, the outermost first.
    partitions: Vec<&'a str>,
}

/// Whether a folder holds the rows with one value of a column, as `year=2020` does.
pub fn is_partition(folder: &str) -> bool {
    folder.find('=').is_some_and(|at| at > 0)
}

impl<'a> FileName<'a> {
    pub fn of(path: &'a str) -> FileName<'a> {
        let folders = || path.rsplit(['/', '\\']).skip(1);
        let mut partitions: Vec<&str> = folders().take_while(|name| is_partition(name)).collect();
        let folder = folders().nth(partitions.len()).map(|folder| stem_and_extension(folder).0);
        partitions.reverse();
        let is_parquet = Format::of_file(path) == Some(Format::Parquet);
        FileName { stem: stem_and_extension(path).0, is_parquet, folder, partitions }
    }

    /// Whether it is called as Spark, Dask, DuckDB, Hive or pandas call a piece of a table.
    pub fn is_part(&self) -> bool {
        let numbered = |start| {
            self.stem
                .strip_prefix(start)
                .is_some_and(|rest: &str| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        let hexadecimal = self.stem.chars().take_while(|c| c.is_ascii_hexdigit() || *c == '-');
        // People call tables of their own `data_1.csv` and `data_2.csv`.
        let is_written_by_a_tool = self.is_parquet || !self.partitions.is_empty();
        self.stem.starts_with("part-")
            || numbered("part.")
            || is_written_by_a_tool && numbered("data_")
            || hexadecimal.count() >= 32
    }

    /// The columns that its folders give it, with their cells. A file that is a table by itself has
    /// none, wherever it lies.
    pub(crate) fn partitions(&self, table: &str) -> Vec<(String, String)> {
        let is_piece =
            fold(self.stem) != fold(table) || self.folder.is_some_and(|f| fold(f) == fold(table));
        let decoded = |text: &str| match text {
            "__HIVE_DEFAULT_PARTITION__" => String::new(),
            _ => percent_decode_str(text).decode_utf8_lossy().into_owned(),
        };
        let pairs = self.partitions.iter().filter_map(|folder| folder.split_once('='));
        pairs.filter(|_| is_piece).map(|(name, cell)| (decoded(name), decoded(cell))).collect()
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
            (Some(folder), _) if self.is_part() => folder,
            (Some(folder), _) if !self.partitions.is_empty() && is_known(folder) => folder,
            (Some(folder), Some(series)) if series.is_empty() || is_known(folder) => folder,
            _ => self.stem,
        }
    }
}

/// Whether the program has a signature, a rule or a layout for a table of this name.
pub(crate) fn is_known(table: &str, schema: &Schema, source: &str) -> bool {
    let name = Value::atom(snake_case(table));
    let starts = [format!("{name}("), format!("{name}/"), format!("table_layout({name},")];
    let is_word = |at: usize| !source[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
    schema.declarations().any(|own| fold(&own.name) == fold(table))
        || starts.iter().any(|start| source.match_indices(start).any(|(at, _)| is_word(at)))
}

/// The relation that a file or a sheet of this name holds: `Acted In` holds `acted_in`.
pub(crate) fn relation_of(table: &str, schema: &Schema) -> String {
    let table = composed(table);
    let alike = || schema.declarations().find(|own| fold(&own.name) == fold(&table));
    schema
        .declared(&table)
        .or_else(alike)
        .map_or_else(|| snake_case(&table), |own| own.name.to_string())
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
