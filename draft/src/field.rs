//! One column, with each different value once, so that millions of rows stay small.

use foldhash::HashMap;
use klog_formats::{DateOrder, Dates, is_not_available};
use klog_lang::Value;

use crate::names::identified;

/// Last words of the names of columns that name things, beside `id` and its kin.
const NUMBERINGS: &[&str] = &["no", "nr", "num", "number", "code", "sku", "upc", "ean", "isbn"];

#[derive(Default)]
pub struct Field {
    /// What a layout calls it.
    pub header: String,
    /// What a signature calls it.
    pub name: String,
    /// Whether the data gave it that name. The arguments of facts have none.
    pub is_named: bool,
    /// Whether its values only look like numbers.
    pub is_code: bool,
    pub origin: Origin,
    /// The different values. The first is the missing one, whether or not any row has it.
    pub values: Vec<Value>,
    /// How many rows have each.
    pub counts: Vec<usize>,
    /// Each row's index into `values`.
    pub codes: Vec<u32>,
    /// The moment that each value is, if all are dates.
    pub dates: Option<Dates>,
    index: HashMap<Value, u32>,
    /// Each value with its interpretation, where the data has several.
    scoped: Option<Box<Field>>,
}

/// Where a column's cells come from.
#[derive(Clone, Default, PartialEq)]
pub enum Origin {
    #[default]
    Data,
    RowNumber,
    /// Each is made of the cells of these columns.
    Joined(Vec<usize>),
    /// Those of a column that name one of its several kinds of things. The others are missing.
    Picked(usize, Pick),
}

#[derive(Clone, PartialEq)]
pub enum Pick {
    /// The members of this set.
    Member(usize),
    /// The rows that have this value in that column.
    Kind(usize, Value),
}

pub fn is_absent(value: &Value) -> bool {
    match value {
        Value::Atom(text) => is_not_available(text),
        other => *other == Value::Missing,
    }
}

impl Field {
    pub fn new(header: &str, name: String) -> Field {
        let (header, values, counts) = (header.into(), vec![Value::Missing], vec![0]);
        let index = [(Value::Missing, 0)].into_iter().collect();
        Field { header, name, values, counts, index, ..Field::default() }
    }

    pub fn of(name: &str, cells: impl Iterator<Item = Value>) -> Field {
        let mut field = Field { is_named: true, ..Field::new(name, name.into()) };
        for cell in cells {
            let code = field.intern(cell);
            field.push(code);
        }
        field
    }

    /// A value's code, which is new if the value is.
    pub fn intern(&mut self, value: Value) -> u32 {
        *self.index.entry(value.into_identifier()).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.counts.push(0);
            self.values.len() as u32 - 1
        })
    }

    #[inline]
    pub fn push(&mut self, code: u32) {
        self.counts[code as usize] += 1;
        self.codes.push(code);
    }

    /// Tells its values apart by each row's interpretation, which is where identifiers belong.
    pub fn scope(&mut self, interpretations: &Field) {
        let scoped = |(value, world): (&Value, &Value)| match is_absent(value) {
            true => value.clone(),
            false => Value::list([world.clone(), value.clone()]),
        };
        let cells = self.cells().zip(interpretations.cells()).map(scoped);
        self.scoped = self.is_nominal().then(|| Box::new(Field::of("", cells)));
    }

    /// Its values as the names of things.
    pub fn ids(&self) -> &Field {
        self.scoped.as_deref().unwrap_or(self)
    }

    pub fn cell(&self, row: usize) -> &Value {
        &self.values[self.codes[row] as usize]
    }

    /// Whether a row has a date. Some are written for "not yet".
    pub fn has_date(&self, row: usize) -> bool {
        let dated =
            self.dates.as_ref().map(|dates| dates.slices[self.codes[row] as usize].is_some());
        dated.unwrap_or_else(|| !is_absent(self.cell(row)))
    }

    pub fn cells(&self) -> impl Iterator<Item = &Value> + Clone {
        self.codes.iter().map(|&code| &self.values[code as usize])
    }

    pub fn read_dates(&mut self, order: Option<DateOrder>) {
        let texts = self.values.iter().map(|value| match value {
            Value::Atom(text) => Some(text.as_str()),
            Value::Missing => Some("NA"),
            _ => None,
        });
        self.dates = texts.collect::<Option<Vec<&str>>>().and_then(|all| Dates::read(&all, order));
    }

    /// A value that is no date, if most of the column's are.
    pub fn stray_among_dates(&self) -> Option<&Value> {
        let is_date = |value: &&Value| matches!(value, Value::Atom(text) if Dates::read(&[text], None).is_some());
        let values = || self.present().map(|(value, _)| value).filter(|_| self.dates.is_none());
        let (tried, dates) = (values().take(50).count(), values().take(50).filter(is_date).count());
        values().find(|value| !is_date(value)).filter(|_| 5 * dates >= 4 * tried)
    }

    /// Each value with its number of rows, but for empty cells, `NA` and its kin.
    pub fn present(&self) -> impl Iterator<Item = (&Value, usize)> + Clone {
        self.values.iter().zip(self.counts.iter().copied()).filter(|(value, _)| !is_absent(value))
    }

    pub fn filled(&self) -> usize {
        self.present().map(|(_, count)| count).sum()
    }

    pub fn has_gaps(&self) -> bool {
        self.filled() < self.codes.len()
    }

    pub fn kinds(&self) -> usize {
        self.values.len() - 1
    }

    /// How many different things it names.
    pub fn things(&self) -> usize {
        self.ids().present().count()
    }

    pub fn code_of(&self, value: &Value) -> Option<usize> {
        self.index.get(value).map(|&code| code as usize).filter(|&code| code != 0)
    }

    /// Whether no two rows name the same thing. Some may name none.
    pub fn is_unique(&self) -> bool {
        self.ids().counts[1..].iter().all(|&count| count == 1)
    }

    pub fn is_numeric(&self) -> bool {
        self.present().all(|(value, _)| value.as_f64().is_some())
    }

    /// Whether its values could name things.
    pub fn is_nominal(&self) -> bool {
        let is_name = |(value, _): (&Value, _)| matches!(value, Value::Atom(_) | Value::Int(_));
        self.dates.is_none() && self.present().next().is_some() && self.present().all(is_name)
    }

    /// The least and the greatest value, if all are integers.
    pub fn span(&self) -> Option<(i64, i64)> {
        let mut integers = self.present().map(|(value, _)| match value {
            Value::Int(integer) => Some(*integer),
            _ => None,
        });
        let first = integers.next()??;
        integers
            .try_fold((first, first), |(low, high), next| Some((low.min(next?), high.max(next?))))
    }

    /// Whether it holds most of the integers from its least to its greatest, as a numbering does.
    pub fn is_dense(&self) -> bool {
        self.span().is_some_and(|(low, high)| high.abs_diff(low) < 2 * self.kinds() as u64)
    }

    /// Whether its integers go no further than it takes to count the rows of one thing in another
    /// column, as the numbers of a shop's bills do.
    pub fn counts_within(&self, other: &Field) -> bool {
        let most = other.present().map(|(_, count)| count as u64).max().unwrap_or_default();
        self.span().is_some_and(|(low, high)| high.abs_diff(low) < most)
    }

    pub fn words(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.name.split('_').filter(|_| self.is_named)
    }

    pub fn last_word(&self) -> &str {
        self.words().next_back().unwrap_or_default()
    }

    pub fn has_word(&self, words: &[&str]) -> bool {
        self.words().any(|word| words.contains(&word))
    }

    /// Whether it holds names, and is called like `store_id` or `invoice_no`.
    pub fn is_identifier(&self) -> bool {
        let is_called_so = identified(&self.name).is_some()
            || NUMBERINGS.contains(&self.last_word())
            || self.has_word(&["id"]);
        is_called_so && self.is_nominal()
    }

    /// What it names: `store` for `store_id`.
    pub fn stem(&self) -> &str {
        identified(&self.name).filter(|stem| !stem.is_empty()).unwrap_or(&self.name)
    }

    /// Whether rows that agree in this column agree in another, which is given row by row.
    pub fn fixes<T: PartialEq>(&self, other: &[T]) -> bool {
        let mut first = vec![None; self.ids().values.len()];
        let mut rows = self.ids().codes.iter().zip(other).filter(|(code, _)| **code != 0);
        rows.all(|(&code, value)| *first[code as usize].get_or_insert(value) == value)
    }

    /// How many of the things that it names, and of its rows, another column has too.
    pub fn within(&self, other: &Field) -> (usize, usize) {
        let shared = self.ids().present().filter(|(value, _)| other.ids().code_of(value).is_some());
        shared.fold((0, 0), |(kinds, rows), (_, count)| (kinds + 1, rows + count))
    }

    /// The share of the things that it names which any of some other columns has too.
    pub fn share_within(&self, others: &[&Field]) -> f64 {
        let is_held = |value| others.iter().any(|other| other.ids().code_of(value).is_some());
        let held = self.ids().present().filter(|(value, _)| is_held(value)).count();
        held as f64 / self.things().max(1) as f64
    }

    /// Whether another column has nearly all that it names. Real tables have a few strays.
    pub fn lies_within(&self, other: &Field) -> bool {
        self.share_within(&[other]) >= 0.9
    }

    /// For each row, the first row of a column of keys that has the same thing.
    pub fn rows_in(&self, key: &Field) -> Vec<Option<u32>> {
        let (own, key) = (self.ids(), key.ids());
        let mut first = vec![None; key.values.len()];
        for (row, &code) in key.codes.iter().enumerate().rev() {
            first[code as usize] = Some(row as u32);
        }
        let of_values = Vec::from_iter(own.values.iter().map(|value| first[key.code_of(value)?]));
        own.codes.iter().map(|&code| of_values[code as usize]).collect()
    }
}
