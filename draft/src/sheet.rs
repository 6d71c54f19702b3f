//! The data, table by table. The facts of one predicate are a table too, with no header.

use foldhash::{HashMap, HashSet};
use klog_formats::{
    Decimal, Declared, FileName, ReadOptions, Reading, TableShape, YEAR_DIGITS, fold,
    identifier_from_text, snake_case,
};
use klog_lang::{Batch, Cell, Change, Slice, Value};

use crate::error::{Error, Result};
use crate::field::{Field, Origin, is_absent};
use crate::names::distinct_name;

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    pub rows: usize,
    pub files: usize,
    /// Whether it came as facts, which have no layout.
    pub is_facts: bool,
    /// Whether its files have its name and a date, as `orders_2024-01.csv` has.
    pub is_series: bool,
    /// The data's columns, and then those that the draft has made.
    pub fields: Vec<Field>,
    /// The decimal mark that the numbers of some file show.
    pub decimal: Option<Decimal>,
    pub declared: Declared,
    /// Each row's interpretation.
    pub worlds: Field,
    /// The slices that the rows came with. It is empty if they have none.
    pub slices: Vec<Option<Slice>>,
    /// Whether the data has several interpretations.
    is_scoped: bool,
}

/// A table that has a header at most.
pub struct Empty {
    pub file: String,
    /// Its own name, and those of its columns.
    pub names: Vec<String>,
}

/// The tables of the readings, and those with no rows. Files of one name are one table.
pub fn gather(readings: Vec<Reading>, options: &ReadOptions) -> Result<(Vec<Sheet>, Vec<Empty>)> {
    let (mut sheets, mut empty) = (Vec::<Sheet>::new(), Vec::new());
    for Reading { batch, table, .. } in readings {
        let file = batch.first_source().unwrap_or("the input");
        if batch.changes.is_empty() {
            let own = batch.predicates().iter().map(|predicate| predicate.name.to_string());
            let names = own.chain(table.into_iter().flat_map(|shape| shape.columns)).collect();
            empty.push(Empty { file: file.into(), names });
            continue;
        }
        for (predicate, changes) in batch.predicates().iter().zip(by_predicate(&batch)) {
            let (name, is_facts) = (predicate.name.to_string(), table.is_none());
            let is_it = |sheet: &Sheet| {
                (&sheet.name, sheet.is_facts) == (&name, is_facts)
                    && (!is_facts || sheet.fields.len() == predicate.arity)
            };
            let at = sheets.iter().position(is_it).unwrap_or_else(|| {
                sheets.push(Sheet::new(name, table.as_ref(), predicate.arity));
                sheets.len() - 1
            });
            sheets[at].add(file, table.as_ref(), &changes)?;
        }
    }
    sheets.retain(|sheet| sheet.rows > 0);
    // A day with no rows is nothing to speak of.
    empty.retain(|own| sheets.iter().all(|sheet| own.names.first() != Some(&sheet.name)));
    sheets.iter_mut().for_each(|sheet| sheet.finish(options));
    let worlds: HashSet<&Value> = sheets.iter().flat_map(|s| &s.worlds.values[1..]).collect();
    if worlds.len() > 1 {
        for sheet in &mut sheets {
            sheet.is_scoped = true;
            sheet.fields.iter_mut().for_each(|field| field.scope(&sheet.worlds));
        }
    }
    Ok((sheets, empty))
}

fn by_predicate(batch: &Batch) -> Vec<Vec<&Change>> {
    let mut changes = vec![Vec::new(); batch.predicates().len()];
    batch.changes.iter().for_each(|change| changes[change.predicate as usize].push(change));
    changes
}

impl Sheet {
    fn new(name: String, shape: Option<&TableShape>, arity: usize) -> Sheet {
        let worlds = Field::new("", String::new());
        let mut sheet = Sheet { name, is_facts: shape.is_none(), worlds, ..Sheet::default() };
        sheet.declared = shape.map(|shape| shape.declared.clone()).unwrap_or_default();
        let numbers = || (1..=arity).map(|number| number.to_string()).collect();
        for header in shape.map_or_else(numbers, |shape| shape.columns.clone()) {
            let is_named = header.contains(char::is_alphabetic);
            let start = if is_named { "" } else { "column_" };
            let name = sheet.unused(&format!("{start}{}", snake_case(&header)));
            let mut field = Field::new(&header, name);
            field.is_named = is_named;
            sheet.fields.push(field);
        }
        sheet
    }

    fn add(&mut self, file: &str, shape: Option<&TableShape>, changes: &[&Change]) -> Result<()> {
        let own = || self.fields.iter().map(|field| field.header.clone()).collect();
        let headers: Vec<String> = shape.map_or_else(own, |shape| shape.columns.clone());
        let place = |field: &Field| {
            let exact = headers.iter().position(|header| *header == field.header);
            exact.or_else(|| headers.iter().position(|header| fold(header) == fold(&field.header)))
        };
        let mut coders = vec![Some(Coder::new(&mut self.worlds))];
        coders.extend(headers.iter().map(|_| None));
        for field in &mut self.fields {
            let Some(at) = place(field) else {
                let (table, column) = (self.name.clone(), field.header.clone());
                return Err(Error::UnlikeFiles { file: file.into(), table, column });
            };
            field.is_code |= shape.is_some_and(|shape| shape.codes.get(at) == Some(&true));
            field.codes.reserve(changes.len());
            coders[1 + at] = Some(Coder::new(field));
        }
        for change in changes {
            for (cell, coder) in change.row.cells().zip(&mut coders) {
                coder.iter_mut().for_each(|coder| coder.add(cell));
            }
        }
        if !self.slices.is_empty() || changes.iter().any(|change| change.slice.is_some()) {
            self.slices.resize(self.rows, None);
            self.slices.extend(changes.iter().map(|change| change.slice));
        }
        (self.rows, self.files) = (self.rows + changes.len(), self.files + 1);
        self.is_series |= FileName::of(file).series(YEAR_DIGITS).is_some_and(|n| n == self.name);
        self.decimal = self.decimal.or(shape.and_then(|shape| shape.decimal));
        Ok(())
    }

    fn finish(&mut self, options: &ReadOptions) {
        self.fields.iter_mut().for_each(|field| field.read_dates(options.date_order));
        if let Some(at) = self.told(&options.interpretation_column) {
            self.worlds = Field::of("", self.fields[at].cells().cloned());
        }
    }

    /// Adds a column that the data does not hold, and gives its place.
    pub fn make(&mut self, wanted: &str, origin: Origin, cells: Vec<Value>) -> usize {
        let mut field = Field::of(&self.unused(wanted), cells.into_iter());
        field.origin = origin;
        if self.is_scoped {
            field.scope(&self.worlds);
        }
        self.fields.push(field);
        self.fields.len() - 1
    }

    pub fn number_rows(&mut self) -> usize {
        self.make("row", Origin::RowNumber, (1..=self.rows as i64).map(Value::Int).collect())
    }

    /// The column that stands for these together, which for one is that one.
    pub fn join(&mut self, parts: &[usize]) -> usize {
        let origin = Origin::Joined(parts.into());
        let made = self.fields.iter().position(|field| field.origin == origin);
        if let Some(at) = made.or(parts.first().copied().filter(|_| parts.len() == 1)) {
            return at;
        }
        let names = Vec::from_iter(parts.iter().map(|&at| self.fields[at].name.as_str()));
        self.make(&names.join("_"), origin, self.joined_cells(parts).collect())
    }

    pub fn joined_cells(&self, parts: &[usize]) -> impl Iterator<Item = Value> {
        (0..self.rows).map(move |row| {
            let cells = parts.iter().map(|&at| self.fields[at].cell(row));
            match cells.clone().any(is_absent) {
                true => Value::Missing,
                false => Value::atom(Vec::from_iter(cells.map(Value::to_string)).join(" ")),
            }
        })
    }

    /// The places of the columns that the data holds.
    pub fn columns(&self) -> std::ops::Range<usize> {
        0..self.fields.partition_point(|field| field.origin == Origin::Data)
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

    /// The column of this name or header.
    pub fn find(&self, name: &str) -> Option<usize> {
        let is_it =
            |field: &Field| [&field.header, &field.name].map(|n| fold(n)).contains(&fold(name));
        self.fields[self.columns()].iter().position(is_it)
    }

    /// The columns of these names, if there are any and it has them all.
    pub fn find_all(&self, names: &[String]) -> Option<Vec<usize>> {
        names
            .iter()
            .map(|name| self.find(name))
            .collect::<Option<_>>()
            .filter(|_| !names.is_empty())
    }

    /// The column that an option names: the first that the table has, of several with commas
    /// between. As for the reader, a number from 1 names one too.
    pub fn told(&self, names: &Option<String>) -> Option<usize> {
        let numbered = |name: &str| name.trim().parse::<usize>().ok()?.checked_sub(1);
        let is_there = |at: &usize| self.columns().contains(at);
        let place = |name: &str| self.find(name).or_else(|| numbered(name).filter(is_there));
        let names = names.as_deref().filter(|_| !self.is_facts)?;
        place(names).or_else(|| names.split(',').find_map(place))
    }

    /// A column's name for messages.
    pub fn label(&self, at: usize) -> String {
        let field = &self.fields[at];
        match &field.origin {
            Origin::Joined(parts) => {
                Vec::from_iter(parts.iter().map(|&at| self.label(at))).join(" with ")
            }
            Origin::Picked(from, _) => self.label(*from),
            Origin::RowNumber => format!("{} (the row's number)", field.name),
            Origin::Data if field.is_named => field.name.clone(),
            Origin::Data => format!("column {}", field.header),
        }
    }

    /// For each row, the first that has the same interpretation and the same in these columns.
    fn firsts(&self, columns: &[usize]) -> Vec<u32> {
        let mut groups = self.worlds.codes.clone();
        for codes in columns.iter().map(|&at| &self.fields[at].codes).chain([&self.worlds.codes]) {
            let mut first = HashMap::default();
            for (row, (group, &code)) in groups.iter_mut().zip(codes).enumerate() {
                *group = *first.entry((*group, code)).or_insert(row as u32);
            }
        }
        groups
    }

    /// How many rows differ in their interpretation or in one of these columns.
    pub fn distinct_rows(&self, columns: &[usize]) -> usize {
        self.firsts(columns)
            .iter()
            .enumerate()
            .filter(|&(row, &first)| row == first as usize)
            .count()
    }

    /// Whether rows that agree in the columns of `key`, of which the first has a value, are equal.
    pub fn is_determined_by(&self, key: &[usize]) -> bool {
        let are_equal = |row: usize, other: usize| {
            self.fields.iter().all(|field| field.codes[row] == field.codes[other])
        };
        let mut first = HashMap::default();
        (0..self.rows).filter(|&row| self.fields[key[0]].codes[row] != 0).all(|row| {
            let codes: Vec<u32> = key.iter().map(|&at| self.fields[at].codes[row]).collect();
            let other = *first.entry((self.worlds.codes[row], codes)).or_insert(row);
            other == row || are_equal(row, other)
        })
    }

    /// Whether each interpretation has one row at most, as with a property of the whole.
    pub fn describes_interpretations(&self) -> bool {
        self.fields.is_empty() || self.rows > 1 && self.worlds.is_unique()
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
    fn new(field: &'a mut Field) -> Coder<'a> {
        Coder { field, known: HashMap::default(), last: (&[], 0) }
    }

    #[inline]
    fn add(&mut self, cell: Cell<'a>) {
        if self.last.0 != cell.as_bytes() {
            let code = self.known.entry(cell.as_bytes()).or_insert_with(|| match cell.value() {
                // As an identifier, the text `12` is the 12 of another table.
                Value::Atom(text) if self.field.is_code => {
                    self.field.intern(identifier_from_text(&text))
                }
                value => self.field.intern(value),
            });
            self.last = (cell.as_bytes(), *code);
        }
        self.field.push(self.last.1);
    }
}
