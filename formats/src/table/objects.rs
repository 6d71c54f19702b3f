//! A table as JSON objects, one for each row: on a line each, or in one array.

use foldhash::HashMap;
use klog_lang::Value;
use serde_json::value::RawValue;

use super::added::{OMITTED, omitted};
use super::layout::Layout;
use super::words::interval_text;
use super::{Cell, Header, MOST_COLUMNS, Place, Table};
use crate::Reading;
use crate::error::{ReadError, Result, quoted};
use crate::json::{Object, Source};
use crate::names::fold;
use crate::text::{Lines, Text};
use crate::value::{plain_number, string, value_from_raw};

pub(crate) fn read_lines(text: &mut Text, layout: &Layout) -> Result<Reading> {
    let objects = text.peek()?.lines().filter_map(|line| serde_json::from_str(line).ok());
    let mut rows = Rows::new(objects, layout)?;
    let mut lines = Lines::new(text);
    while let Some((number, line)) = lines.next_line()? {
        if !line.trim().is_empty() {
            rows.add(&mut Source::new(line, number), line)?;
        }
    }
    rows.table.finish()
}

pub(crate) fn read_array(text: &str, layout: &Layout) -> Result<Reading> {
    let mut source = Source::new(text, 1);
    let items = source.items(text, &layout.options)?;
    let objects = items.iter().filter_map(|item| serde_json::from_str(item.get()).ok());
    let mut rows = Rows::new(objects, layout)?;
    items.iter().try_for_each(|item| rows.add(&mut source, item.get()))?;
    rows.table.finish()
}

struct Rows<'a> {
    table: Table<'a>,
    layout: &'a Layout<'a>,
    positions: HashMap<String, usize>,
    /// How many of the columns the first rows have.
    own: usize,
    count: u64,
}

impl<'a> Rows<'a> {
    /// The columns are the keys of the first objects, in the order in which they appear.
    fn new<'j>(first: impl Iterator<Item = Object<'j>>, layout: &'a Layout) -> Result<Rows<'a>> {
        let (mut keys, mut positions) = (Vec::new(), HashMap::default());
        for (key, _) in first.flat_map(|object| object.0) {
            if keys.len() < MOST_COLUMNS && !positions.contains_key(&*key) {
                positions.insert(key.to_string(), keys.len());
                keys.push(key.into_owned());
            }
        }
        let mut warnings = Vec::new();
        let own = keys.len();
        keys.extend(omitted(layout, &keys, &mut warnings)?);
        let table = Table::new(Header::Named(keys), layout, b',', warnings)?;
        Ok(Rows { table, layout, positions, own, count: 0 })
    }

    fn add<'j>(&mut self, source: &mut Source<'j>, json: &'j str) -> Result<()> {
        self.count += 1;
        let place = Place { line: source.position(json).0, row: self.count };
        let mut cells = vec![Cell::EMPTY; self.table.width()];
        for (key, raw) in source.parse::<Object>(json)?.0 {
            let at =
                self.positions.get(&*key).copied().map_or_else(|| self.late(&key, place), Ok)?;
            // A string may show that the table has dates, even in a column that is not read.
            if raw.get().starts_with('"') || self.table.reads(at) {
                cells[at] = self.cell(raw).map_err(|cause| place.error(at, &key, &cause))?;
            }
        }
        self.table.add(&mut cells, place)
    }

    /// The position of a field that the first rows lack, if the program expects it.
    fn late(&mut self, key: &str, place: Place) -> Result<usize> {
        let at = self.table.names.0[..self.table.width()]
            .iter()
            .position(|name| fold(name) == fold(key));
        let at = at.filter(|&at| at >= self.own).ok_or_else(|| late_key(key, place))?;
        self.positions.insert(key.into(), at);
        self.table.warnings.retain(|warning| !warning.starts_with(OMITTED));
        Ok(at)
    }

    fn cell<'j>(&self, raw: &'j RawValue) -> std::result::Result<Cell<'j>, String> {
        let json = raw.get();
        Ok(match json.as_bytes().first() {
            Some(b'"') => Cell::Quoted(string(json)?),
            Some(b'-' | b'0'..=b'9') if matches!(plain_number(json), Some(Value::Float(_))) => {
                Cell::Numeral(json.into())
            }
            Some(b'{') if let Some(range) = interval(json) => Cell::Exact(range.into()),
            _ => Cell::Value(value_from_raw(raw, self.layout.limits)?),
        })
    }
}

/// pandas writes a bin of `cut` as an object, and in every other format as `(0, 10]`.
fn interval(json: &str) -> Option<String> {
    let object: Object = serde_json::from_str(json).ok()?;
    let closed = string(object.get("closed")?.get()).ok()?;
    interval_text(object.get("left")?.get(), object.get("right")?.get(), &closed)
}

fn late_key(key: &str, place: Place) -> ReadError {
    let message = format!(
        "row {} has the field {}, which the first rows lack: give it there too, as null",
        place.row,
        quoted(key)
    );
    ReadError::new("unknown_column", message).on_line(place.line)
}
