//! Fact files. Facts of atoms and numbers go from tokens straight into rows; at anything else
//! the clause is read again by the parser, which also words every error.

use std::borrow::Cow;

use foldhash::HashMap;

use super::lexer::{Lexer, Token};
use super::parser::Parser;
use super::{Read, mistake, number};
use crate::slice::SliceError;
use crate::value::CONS;
use crate::{Batch, Change, Limits, Op, Row, RowBuilder, Slice, Term, TermKind, Value};

/// What a fact has unless it says otherwise.
#[derive(Clone, Debug)]
pub struct FactDefaults {
    pub op: Op,
    pub interpretation: Value,
    pub slice: Option<Slice>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FactNotes {
    pub facts: u64,
    /// Directives, which were skipped.
    pub directives: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
pub struct FactError {
    pub message: String,
    pub line: u32,
    pub column: u32,
}

/// Adds the facts of `text`, whole clauses that start at line `first_line`, to `batch`.
///
/// A fact is `F`, `interpretation(I, F)` or `interpretation(I(Slice), F)`. Since an integer
/// cannot be a functor, `slice(I, Slice)` also stands for `I(Slice)`. A fact that ends has
/// `slice(I, From, Until)` there. `_` is a missing value, and stands for no `From` or no `Until`.
/// After an error, the batch holds the facts before it.
pub fn read_facts(
    text: &str,
    first_line: u32,
    defaults: &FactDefaults,
    limits: &Limits,
    batch: &mut Batch,
) -> Result<FactNotes, FactError> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let mut reader = FactReader {
        // A value lies inside its fact, and that inside `interpretation/2`.
        parser: Parser::new(text, limits, 2),
        cursor: Cursor { text: text.as_bytes(), at: 0, line: first_line, column: 1 },
        row: RowBuilder::default(),
        opening: None,
        indices: HashMap::default(),
        notes: FactNotes::default(),
        defaults,
        limits,
        batch,
    };
    reader.parser.lexer.reads_codes = true;
    reader.read_all().map_err(|error| {
        let (line, column) = reader.cursor.advance(error.span.start);
        FactError { message: error.message, line, column }
    })
}

/// Turns ascending offsets into lines and columns.
struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
    line: u32,
    column: u32,
}

impl Cursor<'_> {
    fn advance(&mut self, to: usize) -> (u32, u32) {
        let mut passed = &self.text[self.at..to];
        while let Some(end) = memchr::memchr2(b'\n', b'\r', passed) {
            let length = if passed[end..].starts_with(b"\r\n") { 2 } else { 1 };
            passed = &passed[end + length..];
            (self.line, self.column) = (self.line.saturating_add(1), 1);
        }
        let characters = passed.iter().filter(|&byte| byte & 0xc0 != 0x80).count();
        self.column = self.column.saturating_add(characters as u32);
        self.at = to;
        (self.line, self.column)
    }
}

/// A fact whose interpretation and arguments are in the reader's row.
struct Fact<'a> {
    name: Cow<'a, str>,
    arity: usize,
    time: Time,
}

/// What a fact says of when it holds.
#[derive(Clone, Copy, Default)]
struct Time {
    slice: Option<Slice>,
    until: Option<Slice>,
}

struct FactReader<'a> {
    parser: Parser<'a>,
    cursor: Cursor<'a>,
    row: RowBuilder,
    /// How the last wrapped fact began, up to its atom, and the interpretation and time that says.
    /// The next is likely to begin alike.
    opening: Option<(&'a str, Row, Time)>,
    /// The batch's indices, by name and arity, without a copy of the name to look one up.
    indices: HashMap<(Cow<'a, str>, usize), u32>,
    notes: FactNotes,
    defaults: &'a FactDefaults,
    limits: &'a Limits,
    batch: &'a mut Batch,
}

impl<'a> FactReader<'a> {
    fn read_all(&mut self) -> Read<FactNotes> {
        loop {
            self.parser.lexer.skip_layout()?;
            let start = self.parser.lexer.at;
            let mut lexer = self.parser.lexer.clone();
            // A term has no more parts than bytes, so a short one is within the limit.
            let fact = self.flat_fact(&mut lexer);
            if let Some(fact) = fact.filter(|_| lexer.at - start <= self.limits.term_size) {
                self.parser.lexer = lexer;
                self.add(fact, start);
                continue;
            }
            self.row.clear();
            let Some(clause) = self.parser.clause()? else { return Ok(self.notes) };
            if matches!(clause.callable(), Some((neck, [_])) if neck == ":-" || neck == "?-") {
                self.notes.directives += 1;
            } else {
                let Fact { name, arity, time } = self.any_fact(&clause)?;
                self.add(Fact { name: name.into_owned().into(), arity, time }, start);
            }
        }
    }

    #[inline]
    fn add(&mut self, fact: Fact<'a>, start: usize) {
        let (line, column) = self.cursor.advance(start);
        let known = self.indices.entry((fact.name, fact.arity));
        let predicate = *known.or_insert_with_key(|key| self.batch.predicate_index(&key.0, key.1));
        self.batch.changes.push(Change {
            op: self.defaults.op,
            predicate,
            row: self.row.finish(),
            slice: fact.time.slice.or(self.defaults.slice),
            until: fact.time.until,
            line,
            column: column.try_into().unwrap_or(0),
        });
        self.notes.facts += 1;
    }

    fn flat_fact(&mut self, lexer: &mut Lexer<'a>) -> Option<Fact<'a>> {
        let (start, mut time, mut is_wrapped) = (lexer.at, Time::default(), true);
        let name = match &self.opening {
            Some((text, row, same))
                if lexer.source.as_bytes()[start..].starts_with(text.as_bytes()) =>
            {
                self.row.push_row(row);
                (lexer.at, time) = (start + text.len(), *same);
                relation_name(lexer)?
            }
            _ => match relation_name(lexer)? {
                name if name == "interpretation" => {
                    lexer.eat(b'(').then_some(())?;
                    time = self.flat_ending(lexer).or_else(|| self.flat_interpretation(lexer))?;
                    expect(lexer, b',')?;
                    let row = Row::from_encoded(self.row.as_bytes());
                    self.opening = Some((&lexer.source[start..lexer.at], row, time));
                    relation_name(lexer)?
                }
                name => {
                    self.row.push(&self.defaults.interpretation);
                    is_wrapped = false;
                    name
                }
            },
        };
        let arity = if lexer.eat(b'(') { self.flat_arguments(lexer)? } else { 0 };
        if is_wrapped {
            expect(lexer, b')')?;
        }
        (lexer.eat_line_end() || matches!(lexer.token(), Ok(Token::FullStop))).then_some(Fact {
            name,
            arity,
            time,
        })
    }

    /// Takes `slice(I, From, Until)`. At anything else it leaves the lexer and the row alone.
    fn flat_ending(&mut self, lexer: &mut Lexer<'a>) -> Option<Time> {
        // Most facts do not end, and should not pay for a second look at their interpretation.
        (lexer.byte(0)? == b's' && lexer.byte(5)? == b'(').then_some(())?;
        let mut ahead = lexer.clone();
        (ahead.plain_name()? == "slice" && ahead.eat(b'(')).then_some(())?;
        let mut argument = |then: u8| {
            let value = match ahead.token().ok()? {
                Token::Name(name) if name.starts_with(char::is_alphabetic) => Value::atom(name),
                Token::Quoted(text) => Value::atom(text),
                Token::Int(int) => Value::Int(int.try_into().ok()?),
                Token::Var("_") => Value::Missing,
                _ => return None,
            };
            expect(&mut ahead, then).map(|()| value)
        };
        let interpretation = argument(b',').filter(|name| *name != Value::Missing)?;
        let slice = match argument(b',')? {
            Value::Missing => None,
            from => Some(Slice::from_value(&from).ok()?),
        };
        let until = Slice::until_from_value(&argument(b')')?).ok()?;
        self.row.push(&interpretation);
        *lexer = ahead;
        Some(Time { slice, until })
    }

    fn flat_interpretation(&mut self, lexer: &mut Lexer<'a>) -> Option<Time> {
        match lexer.token().ok()? {
            Token::Name(name) => self.row.push_atom(name),
            Token::Quoted(name) => self.row.push_atom(&name),
            Token::Int(int) => {
                self.row.push_int(int.try_into().ok()?);
                return Some(Time::default());
            }
            _ => return None,
        }
        if !lexer.eat(b'(') {
            return Some(Time::default());
        }
        let slice = match lexer.token().ok()? {
            Token::Int(int) => Slice::integer(int.try_into().ok()?),
            Token::Quoted(text) => text.parse(),
            _ => return None,
        };
        expect(lexer, b')')?;
        Some(Time { slice: Some(slice.ok()?), until: None })
    }

    fn flat_arguments(&mut self, lexer: &mut Lexer<'a>) -> Option<usize> {
        let mut arity = 0;
        loop {
            match lexer.plain_name() {
                Some(name) => self.row.push_atom(name),
                None => match lexer.plain_integer() {
                    Some(int) => self.row.push_int(int),
                    None => self.flat_argument(lexer)?,
                },
            }
            arity += 1;
            if expect(lexer, b',').is_none() {
                return expect(lexer, b')').map(|()| arity);
            }
        }
    }

    fn flat_argument(&mut self, lexer: &mut Lexer<'a>) -> Option<()> {
        match lexer.token().ok()? {
            Token::Name("-") if lexer.byte(0)?.is_ascii_digit() => {
                self.row.push(&number::signed(&lexer.token().ok()?, true)?);
            }
            Token::Name(name) => self.row.push_atom(name),
            Token::Quoted(text) => self.row.push_atom(&text),
            Token::Var("_") => self.row.push(&Value::Missing),
            other => self.row.push(&number::signed(&other, false)?),
        }
        Some(())
    }

    fn any_fact<'t>(&mut self, clause: &'t Term) -> Read<Fact<'t>> {
        let (interpretation, time, fact) = match clause.callable() {
            Some((name, [place, fact])) if name == "interpretation" => {
                let (interpretation, time) = interpretation(place)?;
                (interpretation, time, fact)
            }
            _ => (self.defaults.interpretation.clone(), Time::default(), clause),
        };
        let (name, args) = match fact.callable().map(|(name, args)| (name.as_str(), args)) {
            Some((":-" | "-->", [_, _])) => {
                return refuse(fact, "this is a rule: rules belong in the domain's program");
            }
            Some((",", [_, _])) => {
                return refuse(fact, "end each fact with a full stop, not a comma");
            }
            Some(parts) => parts,
            None => return refuse(fact, "expected a fact, such as `name(a, 1)`"),
        };
        self.row.push(&interpretation);
        for arg in args {
            self.row.push(&self.value(arg, 0)?);
        }
        Ok(Fact { name: name.into(), arity: args.len(), time })
    }

    fn value(&self, term: &Term, depth: usize) -> Read<Value> {
        let limit = self.limits.term_depth.min(Limits::DEEPEST_TERM);
        let values = |terms: &[Term], depth: usize| {
            if depth > limit {
                return refuse(term, super::too_deep(limit));
            }
            terms.iter().map(|term| self.value(term, depth)).collect::<Read<Vec<_>>>()
        };
        Ok(match &term.kind {
            TermKind::Const(value) => value.clone(),
            TermKind::Var(name) if name == "_" => Value::Missing,
            TermKind::Var(name) => return refuse(term, variable_in_fact(name)),
            TermKind::Compound(name, args) => {
                Value::compound(name.clone(), values(args, depth + 1)?)
            }
            TermKind::List(items, None) => Value::list(values(items, depth + 1)?),
            // Only a proper list is flat: these cells nest.
            TermKind::List(items, Some(tail)) => {
                let mut list = self.value(tail, depth + items.len())?;
                for (index, item) in items.iter().enumerate().rev() {
                    let mut cell = values(std::slice::from_ref(item), depth + index + 1)?;
                    cell.push(list);
                    list = Value::compound(CONS.into(), cell);
                }
                list
            }
        })
    }
}

#[inline(always)]
fn relation_name<'a>(lexer: &mut Lexer<'a>) -> Option<Cow<'a, str>> {
    if let Some(name) = lexer.plain_name() {
        return Some(name.into());
    }
    match lexer.token().ok()? {
        Token::Name(name) if name.starts_with(char::is_alphabetic) => Some(name.into()),
        Token::Quoted(name) if name.starts_with(char::is_alphanumeric) => Some(name),
        _ => None,
    }
}

#[inline(always)]
fn expect(lexer: &mut Lexer<'_>, punct: u8) -> Option<()> {
    (lexer.eat(punct) || lexer.skip_layout().is_ok() && lexer.eat(punct)).then_some(())
}

fn refuse<T>(term: &Term, message: impl Into<String>) -> Read<T> {
    mistake(message, term.span.start, term.span.end)
}

fn variable_in_fact(name: &str) -> String {
    format!("`{name}` is a variable: write '{name}' for the text, or _ for a missing value")
}

fn interpretation(term: &Term) -> Read<(Value, Time)> {
    let from = |when| slice(when, Slice::from_value).map(|s| Time { slice: Some(s), until: None });
    let is_blank = |term: &Term| matches!(&term.kind, TermKind::Var(name) if name == "_");
    let is_sliced = |name: &str, which: &Term| name == "slice" && which.children().count() == 0;
    match (&term.kind, term.callable()) {
        (TermKind::Const(name @ (Value::Atom(_) | Value::Int(_))), _) => {
            Ok((name.clone(), Time::default()))
        }
        (TermKind::Var(name), _) if name != "_" => refuse(term, variable_in_fact(name)),
        (_, Some((name, [when]))) => Ok((Value::Atom(name.clone()), from(when)?)),
        (_, Some((name, [which, when]))) if is_sliced(name, which) => {
            Ok((interpretation(which)?.0, from(when)?))
        }
        (_, Some((name, [which, when, until]))) if is_sliced(name, which) => {
            let name = interpretation(which)?.0;
            let mut time = if is_blank(when) { Time::default() } else { from(when)? };
            if !is_blank(until) {
                time.until = slice(until, Slice::until_from_value)?;
            }
            Ok((name, time))
        }
        (_, Some((name, [_, _]))) if name != "slice" && name.starts_with(char::is_alphabetic) => {
            refuse(term, format!("for a fact that ends, write `slice({name}, From, Until)` here"))
        }
        _ => refuse(term, "an interpretation is an atom, an integer, or `name(Slice)`"),
    }
}

fn slice<T>(term: &Term, read: fn(&Value) -> Result<T, SliceError>) -> Read<T> {
    match &term.kind {
        TermKind::Const(value) => read(value).or_else(|error| refuse(term, error.to_string())),
        _ => refuse(term, "a slice is an integer, or a date or time in quotes: '2020-03-04'"),
    }
}
