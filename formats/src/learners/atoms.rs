//! The flat ground atoms of Alchemy and BoostSRL, such as `AdvisedBy(Anna, Bob)`.
//!
//! Their names start with capitals, which a rule could spell only in quotes, so they are read in
//! lower case: `advised_by(anna, bob)`. Quoted text stays as it is.

use foldhash::HashMap;
use klog_lang::{Atom, Value};

use super::statements::quoted_length;
use crate::error::quoted;
use crate::names::{fold, snake_case, words};
use crate::value::value_from_text;

pub(super) struct Atoms<'a> {
    /// The program, whose spelling of a predicate stands.
    source: &'a str,
    predicates: HashMap<&'a str, String>,
    /// The spelling that each constant had in the file.
    constants: HashMap<Atom, &'a str>,
    /// The first constant that was changed, and what it became.
    pub lowered: Option<(&'a str, Atom)>,
}

impl<'a> Atoms<'a> {
    pub fn new(source: &'a str) -> Atoms<'a> {
        Atoms {
            source,
            predicates: HashMap::default(),
            constants: HashMap::default(),
            lowered: None,
        }
    }

    /// The relation and the arguments of a statement. A function's value, as in
    /// `Bob = FatherOf(Anna)` or `regressionExample(age(anna), 31)`, becomes the last argument.
    pub fn read(&mut self, statement: &'a str) -> Result<(String, Vec<Value>), String> {
        let (mut name, mut args) = call(statement)?;
        if let Some((value, function)) = name.split_once('=') {
            name = function.trim();
            args.push(value.trim());
        } else if let ("regressionExample", &[atom, value]) = (name, args.as_slice()) {
            (name, args) = call(atom)?;
            args.push(value);
        }
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)) {
            return Err(not_an_atom(statement));
        }
        let args = args.into_iter().map(|arg| self.constant(arg)).collect::<Result<_, _>>()?;
        let source = self.source;
        Ok((self.predicates.entry(name).or_insert_with(|| relation(name, source)).clone(), args))
    }

    fn constant(&mut self, text: &'a str) -> Result<Value, String> {
        if text.starts_with(['"', '\'']) && quoted_length(text) == Some(text.len()) {
            let inner = &text[1..text.len() - 1];
            return Ok(Value::atom(inner.replace("\\\"", "\"").replace("\\'", "'")));
        }
        if text.is_empty() || text.contains(['(', ')', '[', '"', '\n']) {
            return Err(format!(
                "{} is not a constant: write a name, a number or quoted text",
                quoted(text)
            ));
        }
        if text == "_" {
            return Ok(Value::Missing);
        }
        if let number @ (Value::Int(_) | Value::Float(_)) = value_from_text(text) {
            return Ok(number);
        }
        let name = Atom::new(lower(text));
        let earlier = *self.constants.entry(name.clone()).or_insert(text);
        if earlier != text {
            let (one, other) = (quoted(earlier), quoted(text));
            return Err(format!("{one} and {other} would be read as one name: put one in quotes"));
        }
        if name != text {
            self.lowered.get_or_insert((text, name.clone()));
        }
        Ok(Value::Atom(name))
    }
}

fn relation(name: &str, source: &str) -> String {
    let (snake, folded) = (snake_case(name), fold(name));
    let spelt = |wanted: &dyn Fn(&str) -> bool| {
        words(source).find(|word| word.starts_with(char::is_lowercase) && wanted(word))
    };
    let known =
        spelt(&|word| word == name || word == snake).or_else(|| spelt(&|w| fold(w) == folded));
    known.map_or_else(|| snake.clone(), Into::into)
}

/// `Pre_Quals` and `NYC` lose all their capitals, and `PersonA` only its first.
fn lower(constant: &str) -> String {
    let lower_word = |word: &str| {
        let first = word.chars().next().map_or(0, char::len_utf8);
        let capitals = if word.contains(char::is_lowercase) { first } else { word.len() };
        word[..capitals].to_lowercase() + &word[capitals..]
    };
    constant.split('_').map(lower_word).collect::<Vec<_>>().join("_")
}

/// Splits `name(a, b)` at the commas outside quotes and inner brackets.
fn call(text: &str) -> Result<(&str, Vec<&str>), String> {
    let Some((name, rest)) = text.split_once('(') else { return Ok((text, Vec::new())) };
    let inside = rest.strip_suffix(')').ok_or_else(|| not_an_atom(text))?;
    let (mut args, mut start, mut depth, mut skip) = (Vec::new(), 0, 0_i64, 0);
    for (at, byte) in inside.bytes().enumerate() {
        match byte {
            _ if at < skip => {}
            b'"' | b'\'' if !inside[..at].ends_with(char::is_alphanumeric) => {
                skip = at + quoted_length(&inside[at..]).unwrap_or(0);
            }
            b'(' => depth += 1,
            b')' => depth -= 1,
            b',' if depth == 0 => {
                args.push(inside[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    if !inside.trim().is_empty() {
        args.push(inside[start..].trim());
    }
    Ok((name.trim(), args))
}

fn not_an_atom(statement: &str) -> String {
    format!("{} is not a ground atom like Friends(Anna, Bob)", quoted(statement))
}
