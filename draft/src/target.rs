//! The target: where the user's name for it points in the data, and what that is in the program.

use foldhash::HashMap;
use klog_formats::fold;
use klog_lang::{ColumnKind, PropertyType, Value, nearest};

use crate::error::{Error, Result};
use crate::parts::{Arg, Design, Part};
use crate::table::Table;
use crate::words::joined;

const USUAL_NAMES: &[&str] = &["target", "label", "class", "outcome", "y", "churn", "churned"];

/// A table, or one of its columns.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub table: usize,
    pub column: Option<usize>,
}

/// Every place that is called `name`: a table, or else `table.column` or `column`.
fn called(tables: &[Table], name: &str) -> Vec<Place> {
    let is = |own: &str, wanted: &str| !own.is_empty() && fold(own) == fold(wanted);
    if let Some(table) =
        tables.iter().position(|table| is(&table.name, name) && !name.contains('.'))
    {
        return vec![Place { table, column: None }];
    }
    let places = |(index, table): (usize, &Table)| {
        let fits = |column: &str| {
            is(column, name)
                || name.split_once('.').is_some_and(|(t, c)| is(&table.name, t) && is(column, c))
        };
        let at = (0..table.columns.len()).find(|&at| fits(&table.columns[at].name))?;
        Some(Place { table: index, column: Some(at) })
    };
    tables.iter().enumerate().filter_map(places).collect()
}

pub fn find(tables: &[Table], name: &str) -> Result<Place> {
    let spelt = |place: &Place| {
        let table = &tables[place.table];
        format!("{}.{}", table.name, joined(place.column.map(|at| table.label(at))))
    };
    let message = match called(tables, name).as_slice() {
        [place] => return Ok(*place),
        [] => {
            let columns = tables.iter().flat_map(|table| &table.columns).map(|column| &column.name);
            let names = tables.iter().map(|table| &table.name);
            match nearest(name, names.clone().chain(columns).map(String::as_str)) {
                Some(near) => {
                    format!("no table or column is called `{name}`: did you mean `{near}`?")
                }
                None => format!(
                    "no table or column is called `{name}`; the tables are {}",
                    joined(names)
                ),
            }
        }
        several => format!(
            "several columns are called `{name}`: choose from {}",
            joined(several.iter().map(spelt))
        ),
    };
    Err(Error::UnknownTarget(message))
}

pub fn guess(tables: &[Table]) -> Option<Place> {
    let has_examples =
        |table: &Table| tables.iter().any(|t| t.name == format!("{}_example", table.name));
    let exemplified =
        tables.iter().position(has_examples).map(|table| Place { table, column: None });
    exemplified
        .or_else(|| USUAL_NAMES.iter().find_map(|name| called(tables, name).first().copied()))
}

pub struct Target<'a> {
    pub part: &'a Part,
    pub table: &'a Table,
    /// The property to predict, or the first of them. Without one, it is whether the atom is there.
    pub label: Option<&'a Arg>,
    /// Whether the part's other properties stay inputs.
    is_column: bool,
}

/// An interpretation and then some identifiers.
pub type Tuple = Vec<Value>;

impl<'a> Target<'a> {
    pub fn new(design: &'a Design, place: Place) -> Result<Target<'a>> {
        let table = &design.tables[place.table];
        let part = design.parts_of(place.table).next();
        let target = part.and_then(|part| {
            let label =
                part.properties().find(|arg| place.column.is_none_or(|at| at == arg.column));
            let is_column = place.column.is_some() || part.declares().is_some();
            (label.is_some() || !is_column).then_some(Target { part, table, label, is_column })
        });
        target.ok_or_else(|| {
            let message = format!(
                "the target in `{}` describes nothing that the data identifies: its table needs \
                 an id column, or one that refers to another table's",
                table.name
            );
            Error::UnknownTarget(message)
        })
    }

    /// The stored rows that a rule picks a target column from. They hold the case's inputs too.
    pub fn source(&self, design: &Design) -> Option<String> {
        (self.is_column && self.part.derived).then(|| design.stored_name(self.table))
    }

    /// Whether a row comes with its label and not with its case, so that even without the label it
    /// would show that the label is in. The row of a set that no table lists has to stay in sight.
    pub fn is_late(&self, design: &Design) -> bool {
        let homes: Option<Vec<_>> = self.sets().iter().map(|&set| design.sets[set].home).collect();
        let Some(homes) = homes.filter(|_| self.is_column && self.part.declares().is_none()) else {
            return false;
        };
        let comes_after = |(table, key): (usize, usize), arg: &Arg| {
            let slices: HashMap<_, _> = design.tables[table].slices_of(key).collect();
            self.table
                .slices_of(arg.column)
                .any(|(id, slice)| slices.get(&id).is_some_and(|own| *own < slice))
        };
        let identifiers: Vec<&Arg> = self.part.identifiers().collect();
        match (&homes[..], &identifiers[..]) {
            _ if self.part.properties().count() == 1 => true,
            (&[home], &[arg]) => comes_after(home, arg),
            _ => false,
        }
    }

    pub fn name(&self) -> String {
        match self.label.filter(|_| self.is_column) {
            Some(label) => format!("{}.{}", self.part.name, label.name),
            None => self.part.name.clone(),
        }
    }

    /// The entity set of each of a case's identifiers.
    pub fn sets(&self) -> Vec<usize> {
        self.part.identifiers().filter_map(|arg| arg.set).collect()
    }

    pub fn is_number(&self) -> bool {
        self.label.is_some_and(|label| label.kind == ColumnKind::Property(PropertyType::Numeric))
    }

    pub fn describe(&self) -> String {
        let job = match self.label {
            None => "true where it has a row, and false elsewhere".into(),
            Some(_) if self.is_number() => "a number".into(),
            Some(label) => {
                format!("one of {} classes", self.table.columns[label.column].kinds().len())
            }
        };
        match self.label.filter(|_| !self.is_column) {
            Some(label) => format!(
                "{}, whose {} is {job}. To predict whether a row is there at all, take its \
                 properties out of the signature and of any table_layout",
                self.name(),
                label.name
            ),
            None => format!("{}: {job}", self.name()),
        }
    }
}

/// A column's least value for each tuple of `identifiers`. With no column, that is `true`.
pub fn by_tuple(
    table: &Table,
    identifiers: &[&Arg],
    column: Option<&Arg>,
) -> HashMap<Tuple, Value> {
    let mut values: HashMap<Tuple, Value> = HashMap::default();
    for (row, (interpretation, _)) in table.rows.iter().enumerate() {
        let cell = |arg: &Arg| table.columns[arg.column].values[row].clone();
        let tuple =
            [interpretation.clone()].into_iter().chain(identifiers.iter().map(|arg| cell(arg)));
        let value = column.map_or_else(|| Value::atom("true"), cell);
        if value != Value::Missing {
            let least = values.entry(tuple.collect()).or_insert_with(|| value.clone());
            *least = value.min(least.clone());
        }
    }
    values
}
