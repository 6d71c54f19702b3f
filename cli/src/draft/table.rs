//! The data, column by column. The facts of one predicate are a table too, with no header.

use foldhash::{HashMap, HashSet};
use klog_formats::{Reading, TableShape, fold, snake_case};
use klog_lang::{Predicate, Slice, Value};

/// A value within its interpretation, which is where identifiers belong.
pub type Scoped = (Value, Value);

pub struct Table {
    pub name: String,
    /// What its file was like, unless it came as facts.
    pub shape: Option<TableShape>,
    /// Each row's interpretation and slice.
    pub rows: Vec<(Value, Option<Slice>)>,
    pub columns: Vec<Column>,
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
        Table { name: predicate.name.to_string(), shape, rows: Vec::new(), columns }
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

    pub fn is_sliced(&self) -> bool {
        self.rows.iter().any(|(_, slice)| slice.is_some())
    }

    /// Whether the column names each row once in its slice, as an entity's identifier must.
    pub fn is_unique_in_slices(&self, column: &Column) -> bool {
        let mut seen = HashSet::default();
        column.missing == 0 && self.rows.iter().zip(&column.values).all(|row| seen.insert(row))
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

    /// What it identifies, if it is called like `customer_id`. That is empty for plain `id`.
    pub fn identified(&self) -> Option<&str> {
        let (stem, last) = self.name.rsplit_once('_').unwrap_or(("", &self.name));
        matches!(last, "id" | "key" | "uuid").then_some(stem)
    }

    /// Whether it is called after the things of this name: `order` or `order_id`, for `orders`.
    pub fn is_named_after(&self, things: &str) -> bool {
        let name = fold(self.identified().unwrap_or(&self.name));
        let stems = [name.as_str(), name.strip_suffix("id").unwrap_or(&name)];
        let things = fold(things);
        let plurals = |stem: &str| {
            let ies = stem.strip_suffix('y').map(|start| format!("{start}ies"));
            let people = (stem == "person").then(|| "people".into());
            [stem.into(), format!("{stem}s"), format!("{stem}es")]
                .into_iter()
                .chain(ies)
                .chain(people)
        };
        stems
            .into_iter()
            .any(|stem| !stem.is_empty() && plurals(stem).any(|plural| plural == things))
    }
}
