//! A table as CSV that is safe to open in a spreadsheet.

use std::io::{self, Write};

use super::{Cell, Table, categories, coded};
use crate::export::printing::print_lines;

/// Text that a spreadsheet would run as a formula gets a quote in front.
pub fn inert(text: String) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text }
}

/// Some spreadsheets split at a semicolon or a tab. Empty text is quoted since it is not missing.
fn quoted(text: String) -> String {
    let is_plain = !text.is_empty() && !text.contains([',', ';', '\t', '"', '\n', '\r']);
    if is_plain { text } else { format!("\"{}\"", text.replace('"', "\"\"")) }
}

/// Only text can be a formula: a negative number stays a number.
fn field(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => quoted(inert(text.clone())),
        other => other.text(),
    }
}

impl Table<'_> {
    /// A number has the fewest digits that read back to the same 32 bits.
    pub fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let header = Vec::from_iter(self.names(inert).into_iter().map(quoted));
        out.write_all((header.join(",") + "\n").as_bytes())?;
        let fields = |column| Some(Vec::from_iter(categories(column)?.iter().map(field)));
        let categories = Vec::from_iter(self.features.iter().map(fields));
        print_lines(self.cases, self.cases.len() * header.len(), out, |row, (_, case), text| {
            for column in &self.leading {
                text.extend(column.cells[row].as_ref().map(field).unwrap_or_default().as_bytes());
                text.push(b',');
            }
            let mut digits = zmij::Buffer::new();
            for (&value, categories) in case.vector.columns.iter().zip(&categories) {
                let field = match categories {
                    Some(fields) => coded(fields, value).map_or("", String::as_str),
                    None if value.is_nan() => "",
                    None => digits.format(value),
                };
                text.extend_from_slice(field.as_bytes());
                text.push(b',');
            }
            text.pop();
            text.push(b'\n');
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_never_a_formula_and_numbers_stay_numbers() {
        let text = |text: &str| field(&Cell::Text(text.into()));
        assert_eq!(
            ["=1+1", " @a", "-x", "a-b", ""].map(text),
            ["'=1+1", "' @a", "'-x", "a-b", "\"\""]
        );
        assert_eq!(["a;=1", "+\"b\",\n"].map(text), ["\"a;=1\"", "\"'+\"\"b\"\",\n\""]);
        assert_eq!([Cell::Integer(-3), Cell::Number(-0.5)].map(|it| field(&it)), ["-3", "-0.5"]);
    }
}
