//! What a column's cells show, what follows from that, and what the user must be told of it.

use foldhash::HashMap;
use klog_lang::Value;

use super::Place;
use super::number::{Decimal, SECONDS, Spelling};
use super::words::{boolean, is_marker, is_not_available};
use crate::error::{ReadError, Result, quoted};
use crate::uses::Use;
use crate::value::whole_part;

/// How many different numbers are watched for a second spelling. Codes are few, and recur.
const WATCHED: usize = 4096;

/// A cell to show in a message.
#[derive(Clone)]
struct Example {
    text: String,
    place: Place,
}

/// How many cells of some kind a column has, and the first.
#[derive(Default)]
pub(super) struct Tally {
    count: u64,
    first: Option<Example>,
}

impl Tally {
    pub fn add(&mut self, text: &str, place: Place) {
        self.count += 1;
        self.first.get_or_insert_with(|| Example { text: text.into(), place });
    }
}

/// What the table as a whole says of decimal marks.
#[derive(Clone, Copy)]
pub(super) struct Convention {
    pub declared: Option<Decimal>,
    /// The mark of its columns of numbers, if they agree.
    pub seen: Option<Decimal>,
    pub delimiter: u8,
}

/// The type of a plain `property`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Numbers,
    Booleans,
    Words,
}

#[derive(Default)]
pub(super) struct Evidence {
    source: usize,
    name: String,
    pub numbers: u64,
    pub booleans: u64,
    pub words: Tally,
    /// `NA` and its kin.
    pub absent: Tally,
    /// References that are `NA`.
    pub dropped: Tally,
    /// Strings like `4.10`, which stay text among measures.
    pub kept: Tally,
    pub points: Tally,
    commas: Tally,
    ambiguous: Tally,
    /// The first cell with each unit.
    units: Vec<(char, Example)>,
    /// The length of the first spelling of each number, by its bits.
    lengths: HashMap<u64, usize>,
    /// Two spellings of one number.
    merged: Option<[String; 2]>,
    /// Whether it has two such, or numbers that its file declares to be strings.
    pub is_codes: bool,
}

impl Evidence {
    pub fn new(source: usize, name: &str) -> Evidence {
        Evidence { source, name: name.into(), ..Evidence::default() }
    }

    /// Counts a number that is not written plainly.
    pub fn add_number(&mut self, spelling: &Spelling, text: &str, place: Place) {
        self.numbers += 1;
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

    /// Watches for plain numbers that differ only in their last zeros, and get one value.
    #[inline]
    pub fn add_digits(&mut self, text: &str, number: &Value, usage: Use) {
        let is_whole = || matches!(number, Value::Int(_)) || whole_part(text).is_some();
        if self.lengths.len() >= WATCHED
            || self.merged.is_some()
            || is_whole() != (usage == Use::Name)
        {
            return;
        }
        let Some(float) = number.as_f64().filter(|float| float.abs() < 1e15) else { return };
        let length = *self.lengths.entry(float.to_bits()).or_insert(text.len());
        let padded =
            || format!("{text}{}{:0<length$}", if text.contains('.') { "" } else { "." }, "");
        if length != text.len() && !text.contains(['e', 'E']) {
            let other = padded()[..length].to_owned();
            // The first spelling may have had an exponent.
            self.is_codes |= other.parse() == Ok(float);
            self.merged = (other.parse() == Ok(float)).then(|| [other, text.into()]);
        }
    }

    /// By these cells, and by some of the values that the column has from before.
    pub fn holds(&self, stored: &[Value]) -> Option<Holds> {
        let (mut numbers, mut words, mut booleans) =
            (self.numbers, self.words.count, self.booleans);
        for value in stored {
            numbers += u64::from(value.as_f64().is_some());
            if let Value::Atom(text) = value
                && !is_not_available(text)
            {
                words += 1;
                booleans += u64::from(boolean(text).is_some());
            }
        }
        Some(match words {
            _ if numbers > words => Holds::Numbers,
            0 => return None,
            _ if booleans == words => Holds::Booleans,
            _ => Holds::Words,
        })
    }

    pub fn decimal(&self) -> Option<Decimal> {
        match (self.points.count, self.commas.count) {
            (1.., 0) => Some(Decimal::Point),
            (0, 1..) => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// The decimal mark of a column that holds numbers.
    pub fn settle_numbers(&self, table: Convention, warnings: &mut Vec<String>) -> Result<Decimal> {
        warnings.extend(self.stray_words());
        warnings.extend(self.unit()?);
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

    /// The same among names, which stay as they are spelt where nothing shows the mark.
    pub fn marks_in_names(&self, table: Convention) -> Option<String> {
        let example =
            self.ambiguous.first.as_ref().filter(|_| table.declared.or(table.seen).is_none())?;
        let mut warnings = Vec::new();
        match self.guess_decimal(table.delimiter, &mut warnings) {
            Ok(_) => warnings.pop(),
            Err(_) => Some(format!(
                "column {}: {} was kept as it is spelt; if its mark separates thousands, set `decimal`",
                quoted(&self.name),
                quoted(&example.text)
            )),
        }
    }

    fn unit(&self) -> Result<Option<String>> {
        match self.units.as_slice() {
            [] => Ok(None),
            [(unit, example)] => {
                let reading = match *unit {
                    '%' => "as fractions of 1".into(),
                    SECONDS => "as seconds".into(),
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

    pub fn lone_absence(&self) -> Option<String> {
        let Example { text, .. } = self.absent.first.as_ref()?;
        let (reading, other) = match is_marker(text) || text == "None" {
            true => ("read as missing", "categorical"),
            false => ("kept as a category", "numeric"),
        };
        Some(format!(
            "column {} holds neither numbers nor words so far, and {} was {reading}; if that is \
             wrong, declare it property({other})",
            quoted(&self.name),
            quoted(text),
        ))
    }

    /// Where a cell was not read as its spelling may have meant.
    pub fn respelt(&self, usage: Use) -> impl Iterator<Item = String> {
        let name = quoted(&self.name);
        let merged = self.merged.as_ref().map(|[one, other]| {
            let advice = match usage {
                Use::Name => "send them as strings, in Parquet or JSON",
                _ => "declare the column property(categorical)",
            };
            let (one, other) = (quoted(one), quoted(other));
            format!("column {name}: {one} and {other} became one value; if they differ, {advice}")
        });
        let kept = self.kept.first.as_ref().map(|Example { text, .. }| {
            format!(
                "column {name}: strings such as {} were kept as text, beside others that are \
                 numbers; declare it property(numeric) or property(categorical)",
                quoted(text)
            )
        });
        let dropped = self.dropped.first.as_ref().map(|_| {
            format!(
                "column {name}: `NA` was read as no reference in {} of the rows; if it is a name, \
                 list other words in `missing`",
                self.dropped.count
            )
        });
        [merged, kept, dropped].into_iter().flatten()
    }

    pub fn error(&self, place: Place, cause: &str) -> ReadError {
        place.error(self.source, &self.name, cause)
    }
}
