//! A table as JSON objects, one for each row: on a line each, or in one array.

use std::borrow::Cow;

use foldhash::HashMap;

use super::layout::Layout;
use super::{Cell, Header, MOST_COLUMNS, Place, Table};
use crate::Reading;
use crate::error::{ReadError, Result, quoted};
use crate::json::{Object, Source};
use crate::text::{Lines, Text};
use crate::value::{string, value_from_raw};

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
        let table = Table::new(Header::Named(keys), layout, b',', Vec::new())?;
        Ok(Rows { table, layout, positions, count: 0 })
    }

    fn add<'j>(&mut self, source: &mut Source<'j>, json: &'j str) -> Result<()> {
        self.count += 1;
        let place = Place { line: source.position(json).0, row: self.count };
        let mut texts = vec![Cow::Borrowed(""); self.positions.len()];
        let mut values = vec![None; self.positions.len()];
        for (key, raw) in source.parse::<Object>(json)?.0 {
            let at = *self.positions.get(&*key).ok_or_else(|| late_key(&key, place))?;
            let blame = |cause: String| place.error(at, &key, &cause);
            if raw.get().starts_with('"') {
                texts[at] = string(raw.get()).map_err(blame)?;
            } else if self.table.reads(at) {
                values[at] = Some(value_from_raw(raw, self.layout.limits).map_err(blame)?);
            }
        }
        let cells: Vec<Cell> = (texts.iter().zip(values))
            .map(|(text, value)| value.map_or(Cell::Text(text), Cell::Value))
            .collect();
        self.table.add(&cells, place)
    }
}

fn late_key(key: &str, place: Place) -> ReadError {
    let message = format!(
        "row {} has the field {}, which the first rows lack: give it there too, as null",
        place.row,
        quoted(key)
    );
    ReadError::new("unknown_column", message).on_line(place.line)
}
