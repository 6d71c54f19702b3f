//! The few words that fit in a vertex's box.

use klog_engine::value_in;
use klog_proto::{Value, Vertex};
use unicode_width::UnicodeWidthChar;

/// The most columns of text in a line. The vertex's tooltip has the rest.
const WIDEST: usize = 30;

pub struct Caption {
    pub name: String,
    pub args: String,
}

impl Caption {
    /// An argument that names one of the `drawn` entities is left out, since an edge shows it.
    pub fn of<'a>(vertex: &Vertex, drawn: impl Iterator<Item = &'a Vertex>) -> Caption {
        let mut args: Vec<&Value> = vertex.args.iter().collect();
        for entity in drawn {
            if let Some(at) = args.iter().position(|arg| entity.args.contains(arg)) {
                args.remove(at);
            }
        }
        let args: Vec<String> = args.into_iter().map(brief).collect();
        Caption { name: shortened(&vertex.name), args: shortened(&args.join(", ")) }
    }

    pub fn columns(&self) -> usize {
        [&self.name, &self.args]
            .map(|line| line.chars().map(columns).sum())
            .into_iter()
            .max()
            .unwrap_or(0)
    }
}

fn brief(value: &Value) -> String {
    match (value.0.as_str(), value.0.as_f64()) {
        (Some(text), _) => text.into(),
        (_, Some(number)) if (0.01..1e9).contains(&number.abs()) => {
            ((number * 1e3).round() / 1e3).to_string()
        }
        _ => value_in(value).map_or_else(|_| value.to_string(), |value| value.to_string()),
    }
}

/// The text on one line of at most `WIDEST` columns.
pub fn shortened(text: &str) -> String {
    let letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let mut used = 0;
    let mut line: String = letters
        .take_while(|&letter| {
            used += columns(letter);
            used <= WIDEST
        })
        .collect();
    if used > WIDEST {
        line.pop();
        line.push('…');
    }
    line
}

fn columns(letter: char) -> usize {
    letter.width().unwrap_or(1).max(1)
}
