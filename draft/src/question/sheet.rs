//! Tables column by column, with each different value once, so that millions of rows stay small.

use foldhash::HashMap;
use klog_formats::{
    DateOrder, Dates, Decimal, FileName, Reading, YEAR_DIGITS, fold, is_not_available, snake_case,
};
use klog_lang::{Cell, Value};

use crate::error::{Error, Result};
use crate::names::{distinct_name, identified};

/// Last words of the names of columns that name things, beside `id` and its kin.
const NUMBERINGS: &[&str] = &["no", "nr", "num", "number", "code", "sku", "upc", "ean", "isbn"];

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    pub rows: usize,
    pub files: usize,
    /// Whether its files have its name and a date, as `orders_2024-01.csv` has.
    pub is_series: bool,
    pub fields: Vec<Field>,
    /// The decimal mark that the numbers of some file show.
    pub decimal: Option<Decimal>,
}

/// One column.
#[derive(Default)]
pub struct Field {
    /// What a layout calls it.
    pub header: String,
    /// What a signature calls it.
    pub name: String,
    /// The different values. The first is the missing one, whether or not any row has it.
    pub values: Vec<Value>,
    /// How many rows have each.
    pub counts: Vec<usize>,
    /// Each row's index into `values`.
    pub codes: Vec<u32>,
    /// The moment that each value is, if all are dates.
    pub dates: Option<Dates>,
    index: HashMap<Value, u32>,
}

/// The tables of the readings. Files of one name are one table.
pub fn gather(readings: Vec<Reading>, order: Option<DateOrder>) -> Result<Vec<Sheet>> {
    let mut sheets: Vec<Sheet> = Vec::new();
    for reading in readings.into_iter().filter(|reading| !reading.batch.changes.is_empty()) {
        let name = reading.batch.predicates()[0].name.to_string();
        let at = sheets.iter().position(|sheet| sheet.name == name).unwrap_or_else(|| {
            sheets.push(Sheet { name, ..Sheet::default() });
            sheets.len() - 1
        });
        sheets[at].add(&reading)?;
    }
    for field in sheets.iter_mut().flat_map(|sheet| &mut sheet.fields) {
        field.dates = field.read_dates(order);
    }
    if sheets.is_empty() { Err(Error::NoRows) } else { Ok(sheets) }
}

impl Sheet {
    fn add(&mut self, Reading { batch, table, .. }: &Reading) -> Result<()> {
        let file = || batch.origin(0).source.unwrap_or_else(|| "the input".into());
        let shape = table.as_ref().ok_or_else(|| Error::NoTable(file()))?;
        if self.files == 0 {
            shape.columns.iter().for_each(|header| self.add_field(header));
        }
        let place = |field: &Field| {
            let exact = shape.columns.iter().position(|header| *header == field.header);
            exact.or_else(|| shape.columns.iter().position(|h| fold(h) == fold(&field.header)))
        };
        let mut coders: Vec<Option<Coder>> = shape.columns.iter().map(|_| None).collect();
        for field in &mut self.fields {
            let Some(at) = place(field) else {
                let (table, column) = (self.name.clone(), field.header.clone());
                return Err(Error::UnlikeFiles { file: file(), table, column });
            };
            field.codes.reserve(batch.changes.len());
            coders[at] = Some(Coder { field, known: HashMap::default(), last: (&[], 0) });
        }
        for change in &batch.changes {
            for (cell, coder) in change.row.cells().skip(1).zip(&mut coders) {
                coder.iter_mut().for_each(|coder| coder.add(cell));
            }
        }
        (self.rows, self.files) = (self.rows + batch.changes.len(), self.files + 1);
        self.is_series |=
            FileName::of(&file()).series(YEAR_DIGITS).is_some_and(|name| name == self.name);
        self.decimal = self.decimal.or(shape.decimal);
        Ok(())
    }

    fn add_field(&mut self, header: &str) {
        let name = match header.contains(char::is_alphabetic) {
            true => snake_case(header),
            false => format!("column_{}", snake_case(header)),
        };
        let name = self.unused(&name);
        let (header, values, counts) = (header.into(), vec![Value::Missing], vec![0]);
        let index = [(Value::Missing, 0)].into_iter().collect();
        self.fields.push(Field { header, name, values, counts, index, ..Field::default() });
    }

    /// A column's name that none of the table's has.
    pub fn unused(&self, wanted: &str) -> String {
        let is_taken = |name: &str| self.fields.iter().any(|own| fold(&own.name) == fold(name));
        // A column is never called as a goal, so it may have the name of a builtin.
        let is_operator = ["is", "mod", "rem", "div", "xor", "as", "table", "dynamic", "signature"];
        match is_taken(wanted) || is_operator.contains(&wanted) {
            true => distinct_name(wanted, is_taken),
            false => wanted.into(),
        }
    }

    /// The first of these columns, with commas between, that the table has.
    pub fn find(&self, names: &str) -> Option<usize> {
        let place = |name: &str| {
            let is_it =
                |field: &Field| [&field.header, &field.name].map(|n| fold(n)).contains(&fold(name));
            self.fields.iter().position(is_it)
        };
        place(names).or_else(|| names.split(',').find_map(place))
    }

    /// Whether rows that agree in the columns of `key`, of which the first has a value, are equal.
    pub fn is_determined_by(&self, key: &[usize]) -> bool {
        let mut first = HashMap::default();
        (0..self.rows).filter(|&row| self.fields[key[0]].codes[row] != 0).all(|row| {
            let codes: Vec<u32> = key.iter().map(|&at| self.fields[at].codes[row]).collect();
            let other = *first.entry(codes).or_insert(row);
            other == row || self.fields.iter().all(|field| field.codes[row] == field.codes[other])
        })
    }
}

/// Gives codes to the cells of one file's column.
struct Coder<'a> {
    field: &'a mut Field,
    known: HashMap<&'a [u8], u32>,
    /// Neighbouring rows often agree.
    last: (&'a [u8], u32),
}

impl<'a> Coder<'a> {
    #[inline]
    fn add(&mut self, cell: Cell<'a>) {
        let Field { values, counts, codes, index, .. } = self.field;
        if self.last.0 != cell.as_bytes() {
            let code = self.known.entry(cell.as_bytes()).or_insert_with(|| {
                *index.entry(cell.value().into_identifier()).or_insert_with_key(|value| {
                    values.push(value.clone());
                    counts.push(0);
                    values.len() as u32 - 1
                })
            });
            self.last = (cell.as_bytes(), *code);
        }
        counts[self.last.1 as usize] += 1;
        codes.push(self.last.1);
    }
}

pub fn is_absent(value: &Value) -> bool {
    match value {
        Value::Atom(text) => is_not_available(text),
        other => *other == Value::Missing,
    }
}

impl Field {
    fn read_dates(&self, order: Option<DateOrder>) -> Option<Dates> {
        let texts = self.values.iter().map(|value| match value {
            Value::Atom(text) => Some(text.as_str()),
            Value::Missing => Some("NA"),
            _ => None,
        });
        Dates::read(&texts.collect::<Option<Vec<&str>>>()?, order)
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

    pub fn kinds(&self) -> usize {
        self.values.len() - 1
    }

    pub fn code_of(&self, value: &Value) -> Option<usize> {
        self.index.get(value).map(|&code| code as usize).filter(|&code| code != 0)
    }

    /// Whether no two rows have the same value. Some may have none.
    pub fn is_unique(&self) -> bool {
        self.counts[1..].iter().all(|&count| count == 1)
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

    pub fn last_word(&self) -> &str {
        self.name.rsplit('_').next().unwrap_or_default()
    }

    pub fn has_word(&self, words: &[&str]) -> bool {
        self.name.split('_').any(|word| words.contains(&word))
    }

    /// Whether it holds names, and is called like `store_id` or `invoice_no`.
    pub fn is_identifier(&self) -> bool {
        (identified(&self.name).is_some() || NUMBERINGS.contains(&self.last_word()))
            && self.is_nominal()
    }

    /// What it names: `store` for `store_id`.
    pub fn stem(&self) -> &str {
        identified(&self.name).filter(|stem| !stem.is_empty()).unwrap_or(&self.name)
    }

    /// Whether rows that agree in this column agree in another, which is given row by row.
    pub fn fixes<T: PartialEq>(&self, other: &[T]) -> bool {
        let mut first = vec![None; self.values.len()];
        let mut rows = self.codes.iter().zip(other).filter(|(code, _)| **code != 0);
        rows.all(|(&code, value)| *first[code as usize].get_or_insert(value) == value)
    }

    /// How many of its different values, and of its rows, another column has too.
    pub fn within(&self, other: &Field) -> (usize, usize) {
        let shared = self.present().filter(|(value, _)| other.code_of(value).is_some());
        shared.fold((0, 0), |(kinds, rows), (_, count)| (kinds + 1, rows + count))
    }
}
