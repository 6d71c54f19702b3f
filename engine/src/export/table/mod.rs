//! Cases as a table with named columns: which case a row is, its label, and its history features.

mod csv;
mod parquet;

use std::collections::HashSet;

use klog_history::{Column, ColumnKind};
use klog_kernel::{Case, Label};
use klog_lang::{Row, Slice, Value};

pub use self::csv::inert;
use crate::learning::TaskCases;

pub struct Table<'a> {
    cases: &'a [(Row, Case)],
    leading: Vec<Leading>,
    features: &'a [Column],
}

/// A column that comes before the features.
struct Leading {
    name: String,
    /// Whether klog names it, rather than the user's program.
    is_reserved: bool,
    /// One for each case.
    cells: Vec<Option<Cell>>,
    /// Its type if no cell has a value.
    blank: Type,
}

#[derive(Clone)]
enum Cell {
    Boolean(bool),
    Integer(i64),
    Number(f64),
    /// A slice that is no integer.
    Time(Slice),
    Text(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Boolean,
    Integer,
    Number,
    Time,
    Text,
}

impl Cell {
    fn of_value(value: &Value) -> Option<Cell> {
        Some(match value {
            Value::Missing => return None,
            Value::Int(integer) => Cell::Integer(*integer),
            Value::Float(number) => Cell::Number(*number),
            Value::Atom(text) => Cell::Text(text.to_string()),
            other => Cell::Text(other.to_string()),
        })
    }

    fn of_label(label: Label) -> Option<Cell> {
        match label {
            Label::Present(present) => Some(Cell::Boolean(present)),
            Label::Number(number) => Some(Cell::Number(number)),
            Label::Category(class) => Cell::of_value(&class),
        }
    }

    fn of_slice(slice: Slice) -> Cell {
        slice.as_integer().map_or(Cell::Time(slice), Cell::Integer)
    }

    fn kind(&self) -> Type {
        match self {
            Cell::Boolean(_) => Type::Boolean,
            Cell::Integer(_) => Type::Integer,
            Cell::Number(_) => Type::Number,
            Cell::Time(_) => Type::Time,
            Cell::Text(_) => Type::Text,
        }
    }

    fn text(&self) -> String {
        match self {
            Cell::Boolean(boolean) => boolean.to_string(),
            Cell::Integer(integer) => integer.to_string(),
            Cell::Number(number) => zmij::Buffer::new().format(*number).into(),
            Cell::Time(time) => time.to_string(),
            Cell::Text(text) => text.clone(),
        }
    }
}

impl Leading {
    /// The type that its cells share. Cells of several types are all text.
    fn kind(&self) -> Type {
        let kinds = self.cells.iter().flatten().map(Cell::kind);
        kinds.reduce(|a, b| if a == b { a } else { Type::Text }).unwrap_or(self.blank)
    }
}

/// What each of a category's codes stands for, the last being any other value. None for a number.
fn categories(column: &Column) -> Option<Vec<Cell>> {
    let ColumnKind::Category(values) = column.kind() else { return None };
    let listed = values.iter().map(Cell::of_value);
    let other = column.category(values.len() as f32).map(Cell::Text);
    Some(listed.chain([other]).map(|cell| cell.unwrap_or(Cell::Text(String::new()))).collect())
}

/// The item that a category's code stands for, among one for each of its `categories`.
fn coded<T>(items: &[T], code: f32) -> Option<&T> {
    items.get(code as usize).or(items.last()).filter(|_| code.is_finite())
}

impl<'a> Table<'a> {
    /// `data` need hold none of the cases, but knows their target.
    pub fn new(
        data: TaskCases,
        cases: &'a [(Row, Case)],
        features: &'a [Column],
        is_forecast: bool,
    ) -> Table<'a> {
        let (snapshot, target) = (data.snapshot, data.cases.target());
        let column = |name: &str, blank, cell: &dyn Fn(&Row, &Case) -> Option<Cell>| Leading {
            name: name.into(),
            is_reserved: true,
            cells: cases.iter().map(|(key, case)| cell(key, case)).collect(),
            blank,
        };
        let of_key = |name: &str, at: usize| {
            column(name, Type::Text, &|key, _| Cell::of_value(&key.values().nth(at)?))
        };
        let default = Row::new([&Value::atom("default")]);
        let has_worlds =
            target.columns.is_empty() || snapshot.facts().names().any(|name| name != default);
        let mut leading = Vec::from_iter(has_worlds.then(|| of_key("interpretation", 0)));

        let signatures = &snapshot.program().schema().signatures;
        let first = target.jobs.first().map(|job| &signatures[job.signature]);
        let ids = first.into_iter().flat_map(|it| it.identifiers().map(move |at| &it.columns[at]));
        for (at, id) in ids.enumerate() {
            leading.push(Leading { is_reserved: false, ..of_key(&id.name, at + 1) });
        }
        let time = if is_forecast { "at" } else { "slice" };
        leading.push(column(time, Type::Time, &|_, case| case.slice.map(Cell::of_slice)));

        for (at, job) in target.jobs.iter().enumerate() {
            let name =
                if target.jobs.len() > 1 { format!("label.{}", job.name) } else { "label".into() };
            leading.push(column(&name, Type::Number, &|key, case| {
                let is_labelled = snapshot.is_labelled(&key.values().next()?);
                Cell::of_label(case.label(at).filter(|_| is_labelled)?)
            }));
        }
        Table { cases, leading, features }
    }

    /// The columns' names as `spelt`, no two alike whatever their case.
    fn names(&self, spelt: impl Fn(String) -> String) -> Vec<String> {
        let leading = self.leading.iter().map(|it| (spelt(it.name.clone()), it.is_reserved));
        let features = self.features.iter().map(|it| (spelt(it.name.clone()), false));
        distinct(leading.chain(features).collect())
    }
}

/// A name that is taken gets `_2`, `_3` and so on. Those that are marked choose first.
fn distinct(mut names: Vec<(String, bool)>) -> Vec<String> {
    let mut taken = HashSet::new();
    for is_first in [true, false] {
        for (name, _) in names.iter_mut().filter(|(_, marked)| *marked == is_first) {
            let (stem, mut number) = (name.clone(), 1);
            while !taken.insert(name.to_lowercase()) {
                number += 1;
                *name = format!("{stem}_{number}");
            }
        }
    }
    names.into_iter().map(|(name, _)| name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_name_gives_way_to_ours() {
        let names =
            [("At", false), ("at", true), ("label", true), ("at_2", false), ("label", false)];
        let names = distinct(names.map(|(name, marked)| (name.to_owned(), marked)).into());
        assert_eq!(names, ["At_2", "at", "label", "at_2_2", "label_2"]);
    }
}
