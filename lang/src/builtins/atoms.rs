//! Atoms as text, and conversions. Strings are atoms, so each `string_` predicate is a twin.

use super::{Builtin, clauses, function};
use crate::read::read_number;
use crate::slice::parse_seconds;
use crate::solve::{Addr, Fault, Heap, Node, Solved};
use crate::{Atom, Value, read_term};

const LENGTH: &str = "The number of characters.";
const CHARS: &str = "The characters, as atoms.";
const CODES: &str = "The characters, as Unicode code points.";
const UPPER: &str = "In upper case.";
const LOWER: &str = "In lower case.";
const TERM: &str = "A term and its text, with quotes.";

pub(super) const BUILTINS: &[Builtin] = &[
    function("atom_length", &["+-"], LENGTH, length),
    function("string_length", &["+-"], LENGTH, length),
    function("atom_chars", &["+-", "-+"], CHARS, |heap, goal| {
        spell(heap, goal, put_char, put_text)
    }),
    function("string_chars", &["+-", "-+"], CHARS, |heap, goal| {
        spell(heap, goal, put_char, put_text)
    }),
    function("atom_codes", &["+-", "-+"], CODES, |heap, goal| {
        spell(heap, goal, put_code, put_text)
    }),
    function("string_codes", &["+-", "-+"], CODES, |heap, goal| {
        spell(heap, goal, put_code, put_text)
    }),
    function("number_chars", &["+-", "-+"], "A number's characters.", |heap, goal| {
        spell(heap, goal, put_char, put_number)
    }),
    function("number_codes", &["+-", "-+"], "A number's codes.", |heap, goal| {
        spell(heap, goal, put_code, put_number)
    }),
    function("name", &["+-", "-+"], "The codes of a number, or else of an atom.", |heap, goal| {
        spell(heap, goal, put_code, |heap, text| {
            heap.put_value(&read_number(text).unwrap_or_else(|| Value::atom(text)))
        })
    }),
    function("char_code", &["+-", "-+"], "A character and its code.", char_code),
    function(
        "atom_number",
        &["+-", "-+"],
        "The number that an atom spells; fails if none.",
        |heap, goal| text_and_number(heap, goal.args(), |text| text),
    ),
    function(
        "number_string",
        &["+-", "-+"],
        "A number and its text, spaces aside.",
        |heap, goal| text_and_number(heap, [goal.arg(1), goal.arg(0)], str::trim),
    ),
    function("atom_string", &["+-", "-+"], "The same text, as an atom.", same_text),
    function("string_to_atom", &["+-", "-+"], "The same text, as an atom.", same_text),
    function(
        "text_to_string",
        &["+-"],
        "An atom, characters or codes, as an atom.",
        |heap, goal| heap.unify_text(goal.arg(1), &heap.any_text(goal.arg(0))?),
    ),
    function("term_to_atom", &["+-", "-+"], TERM, term_to_atom),
    function("term_string", &["+-", "-+"], TERM, term_to_atom),
    function("parse_time", &["+-"], "An ISO 8601 date or time, as seconds since 1970.", parse_time)
        .differs("Without an offset it is in UTC. Any other text is an error."),
    function("upcase_atom", &["+-"], UPPER, |heap, goal| recase(heap, goal, upper)),
    function("string_upper", &["+-"], UPPER, |heap, goal| recase(heap, goal, upper)),
    function("downcase_atom", &["+-"], LOWER, |heap, goal| recase(heap, goal, lower)),
    function("string_lower", &["+-"], LOWER, |heap, goal| recase(heap, goal, lower)),
    clauses(
        "string_code",
        &["++-"],
        "The code at an index from 1.",
        "string_code(I, Text, Code) :-
             succ(Before, I), sub_atom(Text, Before, 1, _, C), char_code(C, Code).",
    ),
    function(
        "char_type",
        &["+-"],
        "A character is `alpha`, `alnum`, `csym`, `csymf`, `digit`, `digit(Weight)`, `space`, \
         `white`, `punct`, `graph`, `ascii`, `upper`, `upper(Lower)`, `lower` or `lower(Upper)`.",
        |heap, goal| has_type(heap, goal, put_char),
    )
    .differs("The character and the type must be given."),
    function("code_type", &["+-"], "As `char_type/2`, with codes.", |heap, goal| {
        has_type(heap, goal, put_code)
    })
    .differs("The code and the type must be given."),
];

impl Heap {
    /// The text of an atom or a number. The caller may pass over it once without a charge.
    pub fn text(&self, term: Addr) -> Solved<Atom> {
        match self.atomic(term) {
            Some(Value::Atom(text)) => self.charge(text.len() / 4).map(|()| text),
            None | Some(Value::Missing) => Err(Fault::Type("atomic", term)),
            Some(other) => self.step().map(|()| other.to_string().into()),
        }
    }

    /// A text, or nothing for a variable.
    pub fn optional_text(&self, term: Addr) -> Solved<Option<Atom>> {
        if self.is_unbound(term) { Ok(None) } else { self.text(term).map(Some) }
    }

    /// The text of an atom, a number, or a list of characters or codes.
    pub fn any_text(&self, term: Addr) -> Solved<Atom> {
        match self.node(term) {
            Node::Nil | Node::Compound { .. } => {
                self.items(term)?.into_iter().map(|item| self.character(item)).collect()
            }
            _ => self.text(term),
        }
    }

    /// Binds a variable to an atom. Any other term must have this text.
    pub fn unify_text(&mut self, term: Addr, text: &str) -> Solved<bool> {
        if let Some(given) = self.optional_text(term)? {
            return Ok(given == text);
        }
        let atom = self.put_atom(text)?;
        self.unify(term, atom)
    }

    /// A one-letter atom, or a code.
    pub fn character(&self, term: Addr) -> Solved<char> {
        let character = match self.node(term) {
            Node::Atom(text) => text.parse().ok(),
            Node::Int(code) => u32::try_from(*code).ok().and_then(char::from_u32),
            _ => None,
        };
        character.ok_or(Fault::Type("character", term))
    }
}

type PutCharacter = fn(&mut Heap, char) -> Solved<Addr>;

fn put_char(heap: &mut Heap, character: char) -> Solved<Addr> {
    heap.put_atom(character.encode_utf8(&mut [0; 4]))
}

fn put_code(heap: &mut Heap, character: char) -> Solved<Addr> {
    heap.put(Node::Int(character as i64))
}

fn put_text(heap: &mut Heap, text: &str) -> Solved<Addr> {
    heap.put_atom(text)
}

fn put_number(heap: &mut Heap, text: &str) -> Solved<Addr> {
    match read_number(text.trim_start()) {
        Some(number) => heap.put_value(&number),
        None => Err(heap.complaint("syntax_error", "illegal_number")),
    }
}

fn length(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let count = heap.text(goal.arg(0))?.chars().count();
    heap.optional_integer(goal.arg(1))?;
    Ok(heap.unify_atomic(goal.arg(1), Node::Int(count as i64)))
}

/// Relates a term to the list of its characters, whichever is given.
fn spell(
    heap: &mut Heap,
    goal: Addr,
    put_character: PutCharacter,
    put_whole: fn(&mut Heap, &str) -> Solved<Addr>,
) -> Solved<bool> {
    let [whole, list] = goal.args();
    let (unknown, found) = match heap.optional_text(whole)? {
        Some(text) => (list, heap.put_each(text.chars(), put_character)?),
        None => (whole, put_whole(heap, &heap.any_text(list)?)?),
    };
    heap.unify(unknown, found)
}

fn char_code(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [letter, code] = goal.args();
    let character = heap.character(if heap.is_unbound(letter) { code } else { letter })?;
    let found = put_char(heap, character)?;
    Ok(heap.unify(letter, found)? && heap.unify_atomic(code, Node::Int(character as i64)))
}

fn text_and_number(
    heap: &mut Heap,
    [text, number]: [Addr; 2],
    trim: fn(&str) -> &str,
) -> Solved<bool> {
    match (heap.node(text), heap.node(number)) {
        (Node::Unbound, Node::Int(_) | Node::Float(_)) => {
            heap.unify_text(text, &heap.text(number)?)
        }
        (Node::Unbound, _) => Err(Fault::Type("number", number)),
        (Node::Atom(_), _) => {
            let Some(found) = read_number(trim(&heap.text(text)?)) else { return Ok(false) };
            let found = heap.put_value(&found)?;
            heap.unify(number, found)
        }
        _ => Err(Fault::Type("atom", text)),
    }
}

fn same_text(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [a, b] = goal.args();
    let (given, other) = if heap.is_unbound(a) { (b, a) } else { (a, b) };
    heap.unify_text(other, &heap.any_text(given)?)
}

fn term_to_atom(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [term, atom] = goal.args();
    let Some(text) = heap.optional_text(atom)? else {
        return heap.unify_text(atom, &heap.term(term)?.to_string());
    };
    heap.charge(8 * text.len())?;
    let found = match read_term(&text, &heap.limits) {
        Ok(found) => heap.put_term(&found, &mut Default::default())?,
        Err(error) => return Err(heap.complaint("syntax_error", &error.message)),
    };
    heap.unify(term, found)
}

fn parse_time(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [text, seconds] = goal.args();
    let since =
        parse_seconds(&heap.text(text)?).ok_or(Fault::Domain("date_like_2020-03-04", text))?;
    Ok(heap.unify_atomic(seconds, Node::Float(since)))
}

/// A character stays as it is where its other case has several, as that of `ß` does.
fn single(character: char, mut other: impl ExactSizeIterator<Item = char>) -> char {
    if other.len() == 1 { other.next().unwrap_or(character) } else { character }
}

fn upper(character: char) -> char {
    single(character, character.to_uppercase())
}

fn lower(character: char) -> char {
    single(character, character.to_lowercase())
}

fn recase(heap: &mut Heap, goal: Addr, case: fn(char) -> char) -> Solved<bool> {
    let text = heap.text(goal.arg(0))?;
    heap.charge(text.len())?;
    heap.unify_text(goal.arg(1), &text.chars().map(case).collect::<String>())
}

fn has_type(heap: &mut Heap, goal: Addr, put_character: PutCharacter) -> Solved<bool> {
    let (c, kind) = (heap.character(goal.arg(0))?, heap.resolve(goal.arg(1)));
    let (name, arity) = heap.functor(kind).ok_or(Fault::Domain("char_type", kind))?;
    let (holds, argument) = match (name.as_str(), arity) {
        ("alnum", 0) => (c.is_alphanumeric(), None),
        ("alpha", 0) => (c.is_alphabetic(), None),
        ("csym", 0) => (c.is_alphanumeric() || c == '_', None),
        ("csymf", 0) => (c.is_alphabetic() || c == '_', None),
        ("digit", 0) => (c.is_ascii_digit(), None),
        ("space", 0) => (c.is_whitespace(), None),
        ("white", 0) => (c == ' ' || c == '\t', None),
        ("punct", 0) => (c.is_ascii_punctuation(), None),
        ("graph", 0) => (!c.is_whitespace() && !c.is_control(), None),
        ("ascii", 0) => (c.is_ascii(), None),
        ("upper", 0) => (c.is_uppercase(), None),
        ("lower", 0) => (c.is_lowercase(), None),
        ("digit", 1) => (c.is_ascii_digit(), Some(heap.put(Node::Int(c as i64 - '0' as i64))?)),
        ("upper", 1) => (c.is_uppercase(), Some(put_character(heap, lower(c))?)),
        ("lower", 1) => (c.is_lowercase(), Some(put_character(heap, upper(c))?)),
        _ => return Err(Fault::Domain("char_type", kind)),
    };
    Ok(holds && argument.map_or(Ok(true), |argument| heap.unify(kind.arg(0), argument))?)
}
