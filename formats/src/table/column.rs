//! One column's cells as values.
//!
//! A name depends on its cell alone. What `NA` or `$5` means in a plain `property` depends on
//! whether the column holds numbers, and what `1,234` means on the file's decimal mark. Such a
//! *doubtful* cell is stored as marked text while the column gathers evidence, and mended once the
//! table has ended.

use klog_lang::{ColumnKind, PropertyType, RowBuilder, Value};

use super::date::{DateOrder, date_readings};
use super::evidence::{Convention, Evidence, Holds};
use super::number::{Decimal, Spelling, could_be_grouped};
use super::time::Time;
use super::words::{boolean, is_marker, is_na, is_not_available, is_null, word};
use super::{Cell, Place};
use crate::error::{ReadError, Result, quoted};
use crate::uses::Use;
use crate::value::{code, is_shortest, plain_number, string_code, whole_part};

/// Starts a doubtful cell. No text holds it.
const DOUBT: char = '\0';
/// From here on, floats are further apart than integers.
const EXACT_INTEGERS: f64 = (1_u64 << 53) as f64;

/// What the program says of a column, beside its kind.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub usage: Use,
    /// Even if it is an identifier, as in a table of events.
    pub may_be_empty: bool,
    /// Whether a row may well refer to nothing here, so that `NA` means that.
    pub is_optional: bool,
    /// Whether its cells are the keys of the table's own entities, among which `NA` is a name.
    pub holds_keys: bool,
    /// Whether the table's words for no value were declared, so that no others count.
    pub knows_missing: bool,
    /// Whether there is no program yet, so that the cells must show if they are codes.
    pub finds_codes: bool,
    pub has_na: bool,
    pub has_dates: bool,
    pub date_order: Option<DateOrder>,
}

pub(super) struct Column {
    /// Its position in the table, from 0.
    pub source: usize,
    kind: ColumnKind,
    rules: Rules,
    pub evidence: Evidence,
    has_doubts: bool,
    /// The last timestamp with its value, since neighbouring rows mostly share it.
    last: (String, Value),
    last_time: Option<(Time, Value)>,
}

/// How to finish a column's doubtful cells.
#[derive(Clone, Copy)]
pub(super) enum Mend {
    Numbers(Decimal),
    Booleans,
    /// It shows neither numbers nor words, so only what plainly means no value is missing.
    Unknown,
    Text,
    Names(Convention),
}

impl Column {
    pub fn new(source: usize, name: &str, kind: ColumnKind, rules: Rules) -> Column {
        let (evidence, last) = (Evidence::new(source, name), (String::new(), Value::Missing));
        Column { source, kind, rules, evidence, has_doubts: false, last, last_time: None }
    }

    fn is_identifier(&self) -> bool {
        !matches!(self.kind, ColumnKind::Property(_))
    }

    pub fn is_key(&self) -> bool {
        self.kind == ColumnKind::Key
    }

    /// Has it read its cells as the keys that they are to another relation.
    pub fn hold_keys(&mut self) {
        self.rules.holds_keys = true;
    }

    fn is_declared_numeric(&self) -> bool {
        self.kind == ColumnKind::Property(PropertyType::Numeric)
    }

    /// Whether values only name things, so that `NA` is a name like any other.
    fn is_nominal(&self) -> bool {
        Use::of_kind(self.kind) == Use::Name
    }

    /// Whether a row with an empty cell here can give no fact.
    pub fn is_required(&self) -> bool {
        self.is_identifier() && !self.rules.may_be_empty
    }

    pub fn is_empty(&self, cell: &Cell<'_>) -> bool {
        let Some(text) = cell.as_str().filter(|_| !self.rules.knows_missing) else {
            return cell.is_empty();
        };
        let is_reference = !self.rules.holds_keys
            && matches!((self.kind, cell), (ColumnKind::Reference(_), Cell::Text(_)));
        text.is_empty()
            || ((self.rules.has_na || self.rules.has_dates) && is_not_available(text))
            || (is_reference && (is_null(text) || (self.rules.is_optional && is_na(text))))
    }

    /// Notes a cell for which the row gives no fact.
    pub fn pass_over(&mut self, cell: &Cell<'_>, place: Place) {
        if cell.as_str() == Some("NA")
            && self.is_identifier()
            && !self.rules.has_na
            && self.is_empty(cell)
        {
            self.evidence.dropped.add("NA", place);
        }
    }

    /// Adds the cell's value to a row. Most cells of a typed file are numbers that need no thought.
    #[inline]
    pub fn push(&mut self, cell: &Cell<'_>, place: Place, row: &mut RowBuilder) -> Result<()> {
        match cell {
            _ if self.rules.has_dates => row.push(&self.read(cell, place)?),
            Cell::Value(number @ Value::Int(_)) => row.push(&self.count(number.clone())),
            _ => row.push(&self.read(cell, place)?),
        }
        Ok(())
    }

    #[inline]
    fn count(&mut self, number: Value) -> Value {
        self.evidence.numbers += 1;
        if self.rules.usage == Use::Measure { number } else { number.into_identifier() }
    }

    fn read(&mut self, cell: &Cell<'_>, place: Place) -> Result<Value> {
        if self.is_empty(cell) {
            self.pass_over(cell, place);
            return if self.is_required() {
                Err(self.lacks(cell, place))
            } else {
                Ok(Value::Missing)
            };
        }
        match cell {
            _ if self.rules.has_dates => self.read_date(cell, place),
            Cell::Value(Value::Atom(text)) if self.is_declared_numeric() => {
                self.read_text(text, place)
            }
            Cell::Value(number) if number.as_f64().is_some() => Ok(self.count(number.clone())),
            Cell::Value(Value::Atom(text)) if matches!(text.as_str(), "true" | "false") => {
                self.read_word(text, place)
            }
            Cell::Value(Value::Atom(text))
                if self.rules.usage == Use::Measure && plain_number(text).is_some() =>
            {
                self.evidence.kept.add(text, place);
                Ok(Value::Atom(text.clone()))
            }
            Cell::Value(value) => Ok(value.clone()),
            Cell::Time(time) if self.is_declared_numeric() => {
                self.read_word(&time.to_string(), place)
            }
            Cell::Time(time) => Ok(self.read_time(*time)),
            Cell::Numeral(text) => {
                self.read_numeral(text, place)?.map_or_else(|| self.read_word(text, place), Ok)
            }
            Cell::Text(text) => self.read_text(text, place),
            Cell::Exact(text) if self.is_declared_numeric() => self.read_text(text, place),
            Cell::Quoted(text) if self.rules.usage != Use::Name => self.read_text(text, place),
            Cell::Quoted(text) | Cell::Exact(text) => self.read_string(text, place),
        }
    }

    fn lacks(&self, cell: &Cell<'_>, place: Place) -> ReadError {
        let cause = match cell.as_str().filter(|text| !text.is_empty()) {
            None => "it is empty, but an identifier cannot be missing".into(),
            Some(text) => format!(
                "{} means no value, but an identifier cannot be missing: pass over such rows with \
                 a layout's `optional`, or if it is a name, list other words in `missing`",
                quoted(text)
            ),
        };
        self.evidence.error(place, &cause)
    }

    fn read_date(&self, cell: &Cell<'_>, place: Place) -> Result<Value> {
        let times = match cell {
            Cell::Time(time) => [Some(*time); 3],
            _ => date_readings(&cell.text(), self.rules.date_order),
        };
        let mut times = times.into_iter().flatten();
        let cause = match times.next() {
            Some(time) if time.is_last_day() && !self.is_required() => return Ok(Value::Missing),
            Some(time) if times.all(|other| other == time) => return Ok(time.value()),
            Some(_) => "is ambiguous: set `date_order` to `dmy`, `mdy` or `ymd`",
            None => "is no date: write it like 2020-03-04 or 4 Mar 2020",
        };
        Err(self.evidence.error(place, &format!("{} {cause}", quoted(&cell.text()))))
    }

    /// Text that the file declares to be a string.
    fn read_string(&mut self, text: &str, place: Place) -> Result<Value> {
        let value = match (self.rules.usage, plain_number(text)) {
            (_, None) => return self.read_word(text, place),
            (Use::Measure, Some(Value::Float(float))) if is_shortest(text, float) => {
                Value::Float(float)
            }
            _ => string_code(text).unwrap_or(Value::Missing),
        };
        self.evidence.is_codes = true;
        match value {
            Value::Atom(_) if self.rules.usage != Use::Name => self.evidence.kept.add(text, place),
            _ => self.evidence.numbers += 1,
        }
        Ok(value)
    }

    fn read_text(&mut self, text: &str, place: Place) -> Result<Value> {
        if !could_be_grouped(text)
            && let Some(number) = self.read_numeral(text, place)?
        {
            if text.contains('.') {
                self.evidence.points.add(text, place);
            }
            return Ok(number);
        }
        if let Some(spelling) = self.spelling(text) {
            self.evidence.add_number(&spelling, text, place);
        } else if !self.is_nominal() && !self.rules.knows_missing && is_not_available(text) {
            self.evidence.absent.add(text, place);
        } else {
            return self.read_word(text, place);
        }
        Ok(self.doubt(text))
    }

    /// There is no value unless the text is a plain number.
    fn read_numeral(&mut self, text: &str, place: Place) -> Result<Option<Value>> {
        let Some(number) = plain_number(text) else { return Ok(None) };
        self.evidence.numbers += 1;
        self.evidence.add_digits(text, &number, self.rules.usage);
        let Value::Float(float) = number else { return Ok(Some(number)) };
        if self.is_identifier() && text.contains("E+") {
            let cause = "a spreadsheet has rounded this identifier: export the column as text";
            return Err(self.evidence.error(place, &format!("{}: {cause}", quoted(text))));
        }
        let is_padded = || text.ends_with('0') && whole_part(text).is_none();
        Ok(Some(match self.rules.finds_codes && is_padded() {
            true => self.doubt(text),
            false => self.number(text, float),
        }))
    }

    /// The value of a plain number that is no integer.
    fn number(&self, text: &str, float: f64) -> Value {
        let is_name = self.rules.usage == Use::Name;
        match (is_name || float.abs() >= EXACT_INTEGERS && whole_part(text).is_some())
            .then(|| code(text))
        {
            Some(Some(exact)) if is_name || matches!(exact, Value::Int(_)) => exact,
            _ if self.rules.usage == Use::Measure => Value::Float(float),
            _ => Value::Float(float).into_identifier(),
        }
    }

    fn read_word(&mut self, text: &str, place: Place) -> Result<Value> {
        if self.is_declared_numeric() {
            let cause = format!("{} is not a number, but the column is numeric", quoted(text));
            return Err(self.evidence.error(place, &cause));
        }
        self.evidence.words.add(text, place);
        self.evidence.booleans += u64::from(boolean(text).is_some());
        if text.len() < "2020-03-04 10:30".len() || !text.starts_with(|c: char| c.is_ascii_digit())
        {
            return Ok(self.word(text));
        }
        if self.last.0 != text {
            text.clone_into(&mut self.last.0);
            self.last.1 = word(text);
        }
        Ok(self.last.1.clone())
    }

    fn read_time(&mut self, time: Time) -> Value {
        let last = self.last_time.take().filter(|(last, _)| *last == time);
        self.last_time.insert(last.unwrap_or_else(|| (time, time.value()))).1.clone()
    }

    fn word(&self, text: &str) -> Value {
        boolean(text).filter(|_| !self.is_identifier()).unwrap_or_else(|| word(text))
    }

    fn doubt(&mut self, text: &str) -> Value {
        self.has_doubts = true;
        Value::Atom(std::iter::once(DOUBT).chain(text.chars()).collect())
    }

    /// Among names, only digits and their marks make a number: `+44` and `12e3` are codes.
    fn spelling(&self, text: &str) -> Option<Spelling> {
        if !self.is_nominal() {
            return Spelling::of_measure(text);
        }
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let is_bare = unsigned.starts_with(|c: char| c.is_ascii_digit())
            && unsigned.contains(['.', ','])
            && unsigned.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','));
        is_bare.then(|| Spelling::of(text))?
    }

    /// The decimal mark that this column's own cells show. Names show none.
    pub fn decimal(&self) -> Option<Decimal> {
        let is_numeric =
            self.is_declared_numeric() || self.evidence.holds(&[]) == Some(Holds::Numbers);
        self.evidence.decimal().filter(|_| is_numeric && !self.is_nominal())
    }

    /// Whether cells that look like numbers are codes, in a table that has no program yet.
    pub fn is_codes(&self) -> bool {
        self.rules.finds_codes && self.evidence.is_codes
    }

    /// Decides what the doubtful cells mean, if there are any. `stored` gives values that the
    /// column has already, so that a row which comes alone is read as it would be among those.
    pub fn settle(
        &self,
        table: Convention,
        stored: impl FnOnce() -> Vec<Value>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Mend>> {
        let evidence = &self.evidence;
        if !self.rules.finds_codes {
            warnings.extend(evidence.respelt(self.rules.usage));
        }
        if self.is_nominal() {
            warnings.extend(evidence.marks_in_names(table));
            return Ok(self.has_doubts.then_some(Mend::Names(table)));
        }
        let holds = match self.is_declared_numeric() {
            true => Some(Holds::Numbers),
            false => evidence.holds(&self.has_doubts.then(stored).unwrap_or_default()),
        };
        let mend = match holds {
            Some(Holds::Numbers) => Mend::Numbers(evidence.settle_numbers(table, warnings)?),
            Some(Holds::Words) => Mend::Text,
            Some(Holds::Booleans) => Mend::Booleans,
            None => {
                warnings.extend(evidence.lone_absence());
                Mend::Unknown
            }
        };
        Ok(self.has_doubts.then_some(mend))
    }

    /// The final value of a cell that `read` gave, if that was doubtful.
    pub fn mend(&self, value: Value, mend: Mend) -> Option<Value> {
        let Value::Atom(text) = &value else { return None };
        let text = text.strip_prefix(DOUBT)?;
        let plain = || match plain_number(text) {
            Some(_) if self.is_codes() => code(text),
            Some(Value::Float(float)) => Some(self.number(text, float)),
            other => other,
        };
        let mended = match mend {
            Mend::Names(table) => name(text, table),
            Mend::Numbers(_) | Mend::Booleans if is_not_available(text) => Some(Value::Missing),
            Mend::Unknown if is_marker(text) || text == "None" => Some(Value::Missing),
            Mend::Numbers(Decimal::Point) if plain_number(text).is_some() => plain(),
            Mend::Numbers(decimal) => {
                let number =
                    Spelling::of_measure(text).and_then(|spelling| spelling.value(decimal));
                let is_measure = self.rules.usage == Use::Measure;
                number.map(|n| if is_measure { n } else { n.into_identifier() }).or_else(plain)
            }
            Mend::Booleans | Mend::Unknown | Mend::Text => plain(),
        };
        Some(mended.unwrap_or_else(|| self.word(text)))
    }
}

/// Digits with marks among them as a name, unless they are text.
fn name(text: &str, table: Convention) -> Option<Value> {
    let decimal = match (table.declared.or(table.seen), table.delimiter) {
        (Some(decimal), _) => decimal,
        (None, b';') if could_be_grouped(text) => return string_code(text),
        (None, b';') => Decimal::Comma,
        (None, b',') => Decimal::Point,
        (None, _) if text.ends_with(",0") || text.ends_with(",00") => Decimal::Comma,
        (None, _) => return code(text),
    };
    if Spelling::of(text)?.value(decimal).is_none() {
        return code(text);
    }
    code(&match decimal {
        Decimal::Point => text.replace(',', ""),
        Decimal::Comma => text.replace('.', "").replace(',', "."),
    })
}
