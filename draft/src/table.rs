//! The data, column by column. The facts of one predicate are a table too, with no header.

use foldhash::{HashMap, HashSet};
use klog_formats::{Reading, TableShape, fold, snake_case};
use klog_lang::{Predicate, Slice, Value};

use crate::names::{distinct_name, identified, is_named_after};

/// A value within its interpretation, which is where identifiers belong.
pub type Scoped = (Value, Value);

pub struct Table {
    pub name: String,
    /// What its file was like, unless it came as facts.
    pub shape: Option<TableShape>,
    /// Each row's interpretation and slice.
    pub rows: Vec<(Value, Option<Slice>)>,
    pub columns: Vec<Column>,
    /// Whether the first column holds the numbers of the rows, and is not in the file.
    pub is_numbered: bool,
    files: usize,
}

#[derive(Default)]
pub struct Column {
    /// What a program calls it: from its header, or empty.
    pub name: String,
    pub values: Vec<Value>,
    /// The values that are not missing.
    pub distinct: HashSet<Scoped>,
    pub missing: usize,
}

pub fn gather(readings: Vec<Reading>) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    let mut indices: HashMap<Predicate, usize> = HashMap::default();
    for Reading { batch, table: shape, .. } in readings {
        let index = |predicate: &Predicate| {
            *indices.entry(predicate.clone()).or_insert_with(|| {
                tables.push(Table::new(predicate, shape.clone()));
                tables.len() - 1
            })
        };
        let indices: Vec<usize> = batch.predicates().iter().map(index).collect();
        indices.iter().for_each(|&index| tables[index].files += 1);
        for change in &batch.changes {
            tables[indices[change.predicate as usize]].add(change.row.values(), change.slice);
        }
    }
    tables.retain(|table| !table.rows.is_empty());
    tables
}

impl Table {
    fn new(predicate: &Predicate, shape: Option<TableShape>) -> Table {
        let column = |at: usize| {
            let header = shape.as_ref().and_then(|shape| shape.columns.get(at));
            let name = header.filter(|header| header.contains(char::is_alphabetic));
            Column {
                name: name.map(|name| snake_case(name)).unwrap_or_default(),
                ..Column::default()
            }
        };
        let columns = (0..predicate.arity).map(column).collect();
        let name = predicate.name.to_string();
        Table { name, shape, rows: Vec::new(), columns, is_numbered: false, files: 0 }
    }

    fn add(&mut self, mut values: impl Iterator<Item = Value>, slice: Option<Slice>) {
        let interpretation = values.next().unwrap_or(Value::Missing);
        for (column, value) in self.columns.iter_mut().zip(values.map(Value::into_identifier)) {
            if value == Value::Missing {
                column.missing += 1;
            } else {
                column.distinct.insert((interpretation.clone(), value.clone()));
            }
            column.values.push(value);
        }
        self.rows.push((interpretation, slice));
    }

    /// Gives the rows a first column with their numbers, if they come from one file.
    pub fn number_rows(&mut self) {
        let Some(shape) = self.shape.as_mut().filter(|_| self.files == 1) else { return };
        let is_taken = |name: &str| shape.columns.iter().any(|own| fold(own) == fold(name));
        let name = distinct_name("row", is_taken);
        shape.columns.insert(0, name.clone());
        // Nothing can refer to them, so they are not among the column's distinct values.
        let values = (1..=self.rows.len() as i64).map(Value::Int).collect();
        self.columns.insert(0, Column { name, values, ..Column::default() });
        self.is_numbered = true;
    }

    pub fn is_sliced(&self) -> bool {
        self.rows.iter().any(|(_, slice)| slice.is_some())
    }

    /// Whether the column names each row once in its slice, as an entity's identifier must.
    pub fn is_unique_in_slices(&self, column: &Column) -> bool {
        let mut seen = HashSet::default();
        column.missing == 0 && self.rows.iter().zip(&column.values).all(|row| seen.insert(row))
    }

    /// Each row's value in a column, with the row's slice.
    pub fn slices_of(
        &self,
        column: usize,
    ) -> impl Iterator<Item = ((&Value, &Value), Option<Slice>)> {
        let rows = self.rows.iter().zip(&self.columns[column].values);
        rows.map(|((interpretation, slice), value)| ((interpretation, value), *slice))
    }

    /// How many rows differ in their interpretation or in one of these columns.
    pub fn distinct_rows(&self, columns: &[usize]) -> usize {
        let cells =
            |row: usize| Vec::from_iter(columns.iter().map(|&at| &self.columns[at].values[row]));
        let rows = self.rows.iter().enumerate().map(|(row, (world, _))| (world, cells(row)));
        rows.collect::<HashSet<_>>().len()
    }

    /// Whether each interpretation has one row at most, as with a property of the whole.
    pub fn describes_interpretations(&self) -> bool {
        let mut seen = HashSet::default();
        self.rows.len() > 1
            && self.rows.iter().all(|(interpretation, _)| seen.insert(interpretation))
    }

    /// A column's name for messages.
    pub fn label(&self, at: usize) -> String {
        match self.columns[at].name.as_str() {
            "" => format!("column {}", at + 1),
            name => name.into(),
        }
    }
}

impl Column {
    pub fn present(&self) -> impl Iterator<Item = &Value> + Clone {
        self.values.iter().filter(|value| !matches!(value, Value::Missing))
    }

    /// The different values, whatever their interpretation.
    pub fn kinds(&self) -> HashSet<&Value> {
        self.distinct.iter().map(|(_, value)| value).collect()
    }

    /// Whether its values could name things.
    pub fn is_nominal(&self) -> bool {
        !self.distinct.is_empty()
            && self.present().all(|v| matches!(v, Value::Atom(_) | Value::Int(_)))
    }

    pub fn is_numeric(&self) -> bool {
        self.present().all(|value| value.as_f64().is_some())
    }

    pub fn identified(&self) -> Option<&str> {
        identified(&self.name)
    }

    pub fn is_named_after(&self, things: &str) -> bool {
        is_named_after(&self.name, things)
    }
}
