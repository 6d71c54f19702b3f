//! One column's cells as values.
//!
//! What `NA` or `1,234` means depends on the rest of the column. Such a cell is stored as text
//! while the column gathers evidence, and mended once the table has ended.

use klog_lang::{ColumnKind, PropertyType, RowBuilder, Value};

use super::date::{DateOrder, date_readings};
use super::number::{Decimal, Spelling, could_be_grouped, is_not_available};
use super::{Cell, Place};
use crate::error::{ReadError, Result, quoted};
use crate::value::{plain_number, value_from_text};

/// A cell to show in a message.
#[derive(Clone)]
struct Example {
    text: String,
    place: Place,
}

/// How many cells of some kind a column has, and the first.
#[derive(Default)]
struct Tally {
    count: u64,
    first: Option<Example>,
}

impl Tally {
    fn add(&mut self, text: &str, place: Place) {
        self.count += 1;
        self.first.get_or_insert_with(|| Example { text: text.into(), place });
    }
}

/// What the program says of a column, beside its kind.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// Even if it is an identifier, as in a table of events.
    pub may_be_empty: bool,
    pub has_na: bool,
    pub has_dates: bool,
    pub date_order: Option<DateOrder>,
}

pub(super) struct Column {
    /// Its position in the table, from 0.
    pub source: usize,
    name: String,
    kind: ColumnKind,
    rules: Rules,
    numbers: u64,
    /// Cells that are stored as text for now.
    doubtful: u64,
    booleans: u64,
    words: Tally,
    absent: Tally,
    points: Tally,
    commas: Tally,
    ambiguous: Tally,
    /// The first cell with each unit.
    units: Vec<(char, Example)>,
}

/// What the table as a whole says of decimal marks.
#[derive(Clone, Copy)]
pub(super) struct Convention {
    pub declared: Option<Decimal>,
    /// The mark of the other columns, if they agree.
    pub seen: Option<Decimal>,
    pub delimiter: u8,
}

/// How to finish a column's doubtful cells.
#[derive(Clone, Copy)]
pub(super) enum Mend {
    Numbers(Decimal),
    Booleans,
    Text,
}

impl Column {
    pub fn new(source: usize, name: &str, kind: ColumnKind, rules: Rules) -> Column {
        Column {
            source,
            name: name.into(),
            kind,
            rules,
            numbers: 0,
            doubtful: 0,
            booleans: 0,
            words: Tally::default(),
            absent: Tally::default(),
            points: Tally::default(),
            commas: Tally::default(),
            ambiguous: Tally::default(),
            units: Vec::new(),
        }
    }

    fn is_identifier(&self) -> bool {
        !matches!(self.kind, ColumnKind::Property(_))
    }

    /// Whether a row with an empty cell here can give no fact.
    pub fn is_required(&self) -> bool {
        self.is_identifier() && !self.rules.may_be_empty
    }

    pub fn is_empty(&self, cell: &Cell<'_>) -> bool {
        let has_na = self.rules.has_na || self.rules.has_dates;
        cell.is_empty() || has_na && matches!(cell, Cell::Text(text) if is_not_available(text))
    }

    /// Whether values only name things, so that `12.0` is 12 and `NA` is a name like any other.
    fn is_nominal(&self) -> bool {
        !matches!(self.kind, ColumnKind::Property(PropertyType::Inferred | PropertyType::Numeric))
    }

    /// Adds the cell's value to a row. Most cells of a typed file are numbers that need no thought.
    #[inline]
    pub fn push(&mut self, cell: &Cell<'_>, place: Place, row: &mut RowBuilder) -> Result<()> {
        match cell {
            _ if self.rules.has_dates => row.push(&self.read(cell, place)?),
            Cell::Value(number @ Value::Int(_)) => self.push_number(number, row),
            Cell::Value(number @ Value::Float(_)) if !self.is_nominal() => {
                self.push_number(number, row)
            }
            _ => row.push(&self.read(cell, place)?),
        }
        Ok(())
    }

    #[inline]
    fn push_number(&mut self, number: &Value, row: &mut RowBuilder) {
        self.numbers += 1;
        row.push(number);
    }

    fn read(&mut self, cell: &Cell<'_>, place: Place) -> Result<Value> {
        let value = match cell {
            _ if self.is_empty(cell) => match self.is_required() {
                true => {
                    let cause = "it is empty, but an identifier cannot be missing";
                    return Err(self.error(place, cause));
                }
                false => Value::Missing,
            },
            _ if self.rules.has_dates => self.read_date(&cell.text(), place)?,
            Cell::Text(text) => self.read_text(text, place)?,
            Cell::Value(value) => {
                self.numbers += u64::from(value.as_f64().is_some());
                value.clone()
            }
        };
        Ok(if self.is_nominal() { value.into_identifier() } else { value })
    }

    fn read_date(&self, text: &str, place: Place) -> Result<Value> {
        let mut dates = date_readings(text, self.rules.date_order).into_iter().flatten();
        let cause = match dates.next() {
            Some(date) if dates.all(|other| other == date) => return Ok(date.to_value()),
            Some(_) => "is ambiguous: set `date_order` to `dmy`, `mdy` or `ymd`",
            None => "is no date: write it like 2020-03-04 or 4 Mar 2020",
        };
        Err(self.error(place, &format!("{} {cause}", quoted(text))))
    }

    fn read_text(&mut self, text: &str, place: Place) -> Result<Value> {
        match plain_number(text) {
            Some(Value::Float(_)) if self.is_identifier() && text.contains("E+") => {
                let cause = "a spreadsheet has rounded this identifier: export the column as text";
                Err(self.error(place, &format!("{}: {cause}", quoted(text))))
            }
            Some(number) if !could_be_grouped(text) => {
                self.numbers += 1;
                if text.contains('.') {
                    self.points.add(text, place);
                }
                Ok(number)
            }
            _ => self.weigh(text, place).map(|()| Value::atom(text)),
        }
    }

    /// Counts a cell that is no plain number.
    fn weigh(&mut self, text: &str, place: Place) -> Result<()> {
        if let Some(spelling) = spelling(text, self.is_nominal()) {
            self.weigh_number(&spelling, text, place);
        } else if !self.is_nominal() && is_not_available(text) {
            self.absent.add(text, place);
            self.doubtful += 1;
        } else if self.kind == ColumnKind::Property(PropertyType::Numeric) {
            let cause = format!("{} is not a number, but the column is numeric", quoted(text));
            return Err(self.error(place, &cause));
        } else {
            self.words.add(text, place);
            if !self.is_identifier() && is_boolean(text) {
                self.booleans += 1;
                self.doubtful += u64::from(text.starts_with(char::is_uppercase));
            }
        }
        Ok(())
    }

    fn weigh_number(&mut self, spelling: &Spelling, text: &str, place: Place) {
        self.numbers += 1;
        self.doubtful += 1;
        match spelling.requires() {
            Some(Decimal::Point) => self.points.add(text, place),
            Some(Decimal::Comma) => self.commas.add(text, place),
            None if spelling.is_ambiguous() => self.ambiguous.add(text, place),
            None => {}
        }
        if let Some(unit) = spelling.unit.filter(|unit| self.units.iter().all(|(u, _)| u != unit)) {
            self.units.push((unit, Example { text: text.into(), place }));
        }
    }

    fn is_numeric(&self) -> bool {
        match self.kind {
            ColumnKind::Property(PropertyType::Numeric) => true,
            ColumnKind::Property(PropertyType::Inferred) => self.numbers > self.words.count,
            _ => self.words.count == 0,
        }
    }

    /// The decimal mark that this column's own cells show.
    pub fn decimal(&self) -> Option<Decimal> {
        match (self.points.count, self.commas.count) {
            _ if !self.is_numeric() => None,
            (1.., 0) => Some(Decimal::Point),
            (0, 1..) => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// Decides what the doubtful cells mean, if there are any.
    pub fn settle(&self, table: Convention, warnings: &mut Vec<String>) -> Result<Option<Mend>> {
        let mend = if self.is_numeric() && !self.is_codes() {
            warnings.extend(self.stray_words());
            warnings.extend(self.unit()?);
            Mend::Numbers(self.settle_decimal(table, warnings)?)
        } else if self.booleans > 0 && self.booleans == self.words.count {
            Mend::Booleans
        } else {
            warnings.extend(self.lone_absence());
            Mend::Text
        };
        Ok((self.doubtful > 0).then_some(mend))
    }

    /// Whether a column of names spells numbers in ways that cannot all hold.
    fn is_codes(&self) -> bool {
        self.is_nominal() && self.points.count > 0 && self.commas.count > 0
    }

    fn settle_decimal(&self, table: Convention, warnings: &mut Vec<String>) -> Result<Decimal> {
        let settled = table.declared.or(match (&self.points.first, &self.commas.first) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            (Some(_), Some(_)) if self.points.count < self.commas.count => Some(Decimal::Comma),
            (Some(_), Some(_)) => Some(Decimal::Point),
            (None, None) => table.seen,
        });
        let (odd, mark) = match settled {
            Some(Decimal::Point) => (&self.commas, "point"),
            Some(Decimal::Comma) => (&self.points, "comma"),
            None => return self.guess_decimal(table.delimiter, warnings),
        };
        let Some(Example { text, place }) = &odd.first else {
            return Ok(settled.unwrap_or(Decimal::Point));
        };
        let cause = format!("{} does not fit the column's decimal {mark}", quoted(text));
        Err(self.error(*place, &cause))
    }

    /// With no number to show the mark, the delimiter may: semicolons go with decimal commas.
    fn guess_decimal(&self, delimiter: u8, warnings: &mut Vec<String>) -> Result<Decimal> {
        let Some(Example { text, place }) = &self.ambiguous.first else {
            return Ok(Decimal::Point);
        };
        let (decimal, meaning, other) = match (delimiter, text.contains(',')) {
            (b',', true) => (Decimal::Point, "separate thousands", "comma"),
            (b';', true) => (Decimal::Comma, "mark decimals", "point"),
            (b';', false) | (_, true) => {
                let cause = format!(
                    "{} is ambiguous: its mark may be decimal or may separate thousands, and no \
                     other number shows which. Set `decimal` to `point` or `comma`",
                    quoted(text)
                );
                return Err(ReadError { code: "ambiguous_number", ..self.error(*place, &cause) });
            }
            (_, false) => return Ok(Decimal::Point),
        };
        warnings.push(format!(
            "column {}: the commas, as in {}, were taken to {meaning}; if that is wrong, set \
             `decimal` to `{other}`",
            quoted(&self.name),
            quoted(text)
        ));
        Ok(decimal)
    }

    fn unit(&self) -> Result<Option<String>> {
        match self.units.as_slice() {
            [] => Ok(None),
            [(unit, example)] => {
                let reading = match unit {
                    '%' => "as fractions of 1".into(),
                    unit => format!("without the `{unit}`"),
                };
                let (name, text) = (quoted(&self.name), quoted(&example.text));
                Ok(Some(format!("column {name}: numbers such as {text} were read {reading}")))
            }
            [(_, first), (_, second), ..] => {
                let (one, other) = (quoted(&first.text), quoted(&second.text));
                Err(self.error(second.place, &format!("{other} has another unit than {one}")))
            }
        }
    }

    fn stray_words(&self) -> Option<String> {
        let Example { text, place } = self.words.first.as_ref()?;
        Some(format!(
            "column {} holds numbers, but {} of its cells are text and were kept as categories, \
             the first being {} in {place}; declare it property(numeric) to refuse them",
            quoted(&self.name),
            self.words.count,
            quoted(text),
        ))
    }

    fn lone_absence(&self) -> Option<String> {
        let example = self.absent.first.as_ref().filter(|_| self.words.count == 0)?;
        Some(format!(
            "column {} holds no number, so {} was kept as a category; declare it \
             property(numeric) to read that as missing",
            quoted(&self.name),
            quoted(&example.text),
        ))
    }

    /// The final value of a cell that `read` gave.
    pub fn mend(&self, value: Value, mend: Mend) -> Value {
        let Value::Atom(text) = &value else { return value };
        let mended = match mend {
            Mend::Numbers(_) | Mend::Booleans if !self.is_nominal() && is_not_available(text) => {
                Some(Value::Missing)
            }
            Mend::Booleans if is_boolean(text) => Some(Value::atom(text.to_lowercase())),
            Mend::Numbers(decimal) if plain_number(text).is_none() || could_be_grouped(text) => {
                spelling(text, self.is_nominal()).and_then(|spelling| spelling.value(decimal))
            }
            _ => could_be_grouped(text).then(|| value_from_text(text)),
        };
        let value = mended.unwrap_or(value);
        if self.is_nominal() { value.into_identifier() } else { value }
    }

    fn error(&self, place: Place, cause: &str) -> ReadError {
        place.error(self.source, &self.name, cause)
    }
}

/// Among names, only digits and their marks make a number: `+44` and `12e3` are codes.
fn spelling(text: &str, nominal: bool) -> Option<Spelling> {
    let bare = || {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        unsigned.starts_with(|c: char| c.is_ascii_digit())
            && unsigned.contains(['.', ','])
            && unsigned.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))
    };
    if nominal && !bare() { None } else { Spelling::of(text) }
}

fn is_boolean(text: &str) -> bool {
    text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false")
}
