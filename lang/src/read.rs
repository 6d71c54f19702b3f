//! The Prolog reader: text to terms, with the place of each and every mistake in one pass.
//!
//! No term that it returns is deeper than the limit, so its callers may walk terms by recursion.

mod facts;
mod lexer;
mod number;
pub(crate) mod operators;
mod parser;
mod quoted;
mod tree;

pub use facts::{FactDefaults, FactError, FactNotes, read_facts};
pub(crate) use lexer::{is_name_part, is_name_start, is_symbol};
pub(crate) use number::is_code;

use crate::{Limits, Span, Term, Value};
use parser::Parser;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    pub message: String,
    pub span: Span,
}

/// The error is boxed to keep tokens and the parser's stack frames small.
type Read<T> = Result<T, Box<SyntaxError>>;

#[cold]
fn mistake<T>(message: impl Into<String>, start: usize, end: usize) -> Read<T> {
    Err(Box::new(SyntaxError { message: message.into(), span: Span { start, end } }))
}

/// Reads all clauses and all errors, resuming after the full stop that follows an error.
///
/// `:- op/3` takes effect from there on. A clause body with more goals than the depth limit
/// allows is regrouped as `((a, b), (c, d))`, which means the same.
pub fn read_terms(source: &str, limits: &Limits) -> (Vec<Term>, Vec<SyntaxError>) {
    let mut parser = Parser::new(source, limits, 0);
    let (mut terms, mut errors) = (Vec::new(), Vec::new());
    while let Some(clause) = parser.clause().transpose() {
        match clause {
            Ok(term) => terms.push(term),
            Err(error) => errors.push(*error),
        }
    }
    (terms, errors)
}

/// Reads a text that holds one term, with or without a full stop, such as a goal.
pub fn read_term(source: &str, limits: &Limits) -> Result<Term, SyntaxError> {
    Parser::new(source, limits, 0).only_term().map_err(|error| *error)
}

fn too_deep(limit: usize) -> String {
    format!("this term is nested more than {limit} deep, the limit on a term's depth")
}

/// The number that a whole text spells, with an optional sign.
pub(crate) fn read_number(text: &str) -> Option<Value> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let mut lexer = lexer::Lexer::new(digits);
    let token = lexer.token().ok().filter(|_| lexer.start == 0 && lexer.rest().is_empty())?;
    number::signed(&token, text.starts_with('-'))
}
