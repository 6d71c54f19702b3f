//! The Prolog writer. What it writes with quotes, the reader takes back as the same term.

use std::fmt::{self, Write};

use crate::read::operators::{ARGUMENT, CLAUSE, Fixity, Operator};
use crate::read::{is_name_part, is_name_start, is_symbol};
use crate::value::CONS;
use crate::{Row, Slice, Span, Term, TermKind, Value};

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&text_of(self, true))
    }
}

/// A missing value is written `_`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        term_of(self).fmt(f)
    }
}

/// A term as `writeq/1` writes it, or without `quoted` as `write/1` does.
pub(crate) fn text_of(term: &Term, quoted: bool) -> String {
    let mut out = String::new();
    Writer { out: &mut out, quoted }.term(term, CLAUSE);
    out
}

/// Appends a line that `read_facts` takes back. The row starts with the interpretation.
pub fn write_fact(
    out: &mut String,
    name: &str,
    row: &Row,
    slice: Option<Slice>,
    until: Option<Slice>,
) {
    let mut values = row.values();
    let interpretation = values.next().unwrap_or(Value::Missing);
    let mut writer = Writer { out, quoted: true };
    writer.out.push_str("interpretation(");
    match (interpretation, slice.map(Slice::to_value), until.map(Slice::to_value)) {
        (interpretation, None, None) => writer.value(&interpretation),
        (Value::Atom(name), Some(slice), None) => writer.canonical(&name, [slice]),
        (integer, Some(slice), None) => writer.canonical("slice", [integer, slice]),
        (interpretation, slice, Some(until)) => {
            writer.canonical("slice", [interpretation, slice.unwrap_or(Value::Missing), until]);
        }
    }
    writer.out.push(',');
    writer.canonical(name, values);
    writer.out.push_str(").\n");
}

/// A value in the form that the reader gives.
pub(crate) fn term_of(value: &Value) -> Term {
    let kind = match value {
        Value::List(items) if !items.is_empty() => {
            TermKind::List(items.iter().map(term_of).collect(), None)
        }
        Value::Compound(compound) => {
            let mut args: Vec<Term> = compound.args.iter().map(term_of).collect();
            match args.len() == 2 && compound.functor == CONS {
                true => {
                    let tail = args.pop().map(Box::new);
                    TermKind::List(args, tail)
                }
                false => TermKind::Compound(compound.functor.clone(), args),
            }
        }
        atomic => TermKind::Const(atomic.clone()),
    };
    Term { kind, span: Span::default() }
}

struct Writer<'a> {
    out: &'a mut String,
    quoted: bool,
}

impl Writer<'_> {
    /// Writes a term, in parentheses if its priority is above `most`.
    fn term(&mut self, term: &Term, most: u16) {
        match &term.kind {
            TermKind::Var(name) => self.out.push_str(name),
            TermKind::Const(value) => self.value(value),
            TermKind::List(items, tail) => self.list(items, tail.as_deref()),
            TermKind::Compound(name, args) => match operator(name, args) {
                Some(operator) if operator.priority > most => self.enclosed('(', term, ')'),
                Some(operator) => self.operation(name, operator, args),
                None if name == "{}" && args.len() == 1 => self.enclosed('{', &args[0], '}'),
                None => {
                    self.functor(name);
                    self.separated('(', args);
                    self.out.push(')');
                }
            },
        }
    }

    fn enclosed(&mut self, open: char, term: &Term, close: char) {
        self.out.push(open);
        self.term(term, CLAUSE);
        self.out.push(close);
    }

    fn separated(&mut self, open: char, terms: &[Term]) {
        for (index, term) in terms.iter().enumerate() {
            self.out.push(if index == 0 { open } else { ',' });
            self.term(term, ARGUMENT);
        }
    }

    fn list(&mut self, items: &[Term], mut tail: Option<&Term>) {
        self.separated('[', items);
        while let Some(Term { kind: TermKind::List(items, rest), .. }) = tail {
            self.separated(',', items);
            tail = rest.as_deref();
        }
        if let Some(tail) = tail {
            self.out.push('|');
            self.term(tail, ARGUMENT);
        }
        self.out.push(']');
    }

    fn operation(&mut self, name: &str, operator: Operator, args: &[Term]) {
        let Some((right, left)) = args.split_last() else { return };
        left.iter().for_each(|left| self.operand(left, operator.left));
        let is_word = name.starts_with(is_name_start);
        if is_word {
            self.out.push(' ');
        }
        self.token(name);
        if is_word {
            self.out.push(' ');
        }
        let start = self.out.len();
        self.operand(right, operator.right);
        // Without a space, `- 1^2` would hold a negative number, and `- (a,b)` two arguments.
        if left.is_empty() && self.out[start..].starts_with(|c: char| c == '(' || c.is_numeric()) {
            self.out.insert(start, ' ');
        }
    }

    fn operand(&mut self, term: &Term, most: u16) {
        let is_operator = |name: &str| {
            let is_a = |fixity| Operator::standard(fixity, name).is_some();
            name != "," && (is_a(Fixity::Prefix) || is_a(Fixity::Infix))
        };
        match &term.kind {
            TermKind::Const(Value::Atom(name)) if is_operator(name) => {
                self.enclosed('(', term, ')')
            }
            _ => self.term(term, most),
        }
    }

    fn canonical(&mut self, name: &str, args: impl IntoIterator<Item = Value>) {
        self.functor(name);
        let mut separator = '(';
        for arg in args {
            self.out.push(std::mem::replace(&mut separator, ','));
            self.value(&arg);
        }
        if separator == ',' {
            self.out.push(')');
        }
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Missing => self.out.push('_'),
            Value::Int(int) => self.token(&int.to_string()),
            Value::Float(float) => self.token(&float_text(*float)),
            Value::Atom(name) if name == "{}" => self.token(name),
            Value::Atom(name) => self.functor(name),
            Value::List(items) if items.is_empty() => self.token("[]"),
            Value::List(_) | Value::Compound(_) => self.term(&term_of(value), ARGUMENT),
        }
    }

    fn functor(&mut self, name: &str) {
        if !self.quoted || is_bare(name) {
            return self.token(name);
        }
        self.out.push('\'');
        for c in name.chars() {
            match c {
                '\'' | '\\' => self.out.extend(['\\', c]),
                '\n' => self.out.push_str("\\n"),
                '\r' => self.out.push_str("\\r"),
                '\t' => self.out.push_str("\\t"),
                // Writing to a string cannot fail.
                _ if c.is_control() => _ = write!(self.out, "\\x{:X}\\", u32::from(c)),
                _ => self.out.push(c),
            }
        }
        self.out.push('\'');
    }

    /// Keeps symbols apart that would read as one atom.
    fn token(&mut self, text: &str) {
        if text.starts_with(is_symbol) && self.out.ends_with(is_symbol) {
            self.out.push(' ');
        }
        self.out.push_str(text);
    }
}

/// The operator to write a compound term with. `table(x)` is clearer without.
fn operator(name: &str, args: &[Term]) -> Option<Operator> {
    match args {
        [_] if !name.starts_with(is_name_start) => Operator::standard(Fixity::Prefix, name),
        [_, _] => Operator::standard(Fixity::Infix, name),
        _ => None,
    }
}

fn is_bare(name: &str) -> bool {
    if name.starts_with(is_name_start) {
        return name.chars().all(is_name_part);
    }
    let is_symbols = name.chars().all(is_symbol) && !name.starts_with("/*") && name != ".";
    is_symbols && !name.is_empty() || name == "!" || name == ";"
}

/// The fewest digits that read back as this float, always with a fraction.
fn float_text(float: f64) -> String {
    let pointed =
        |digits: &str| format!("{digits}{}", if digits.contains('.') { "" } else { ".0" });
    if float == 0.0 || (1e-4..1e15).contains(&float.abs()) {
        return pointed(&float.to_string());
    }
    let text = format!("{float:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{}{exponent}", pointed(digits), if exponent.starts_with('-') { "" } else { "+" })
}
