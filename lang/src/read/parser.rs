//! An operator-precedence parser with one token of lookahead.
//!
//! It recurses once for each level of a term and each pair of parentheses, and limits both.

mod mistakes;

use super::lexer::{Lexer, Token};
use super::operators::{ARGUMENT, CLAUSE, Fixity, Operator, Operators};
use super::tree::{self, Children, Node};
use super::{Read, mistake, number};
use crate::{Limits, Span, Term, TermKind, Value};

/// What a comma and a bar mean at a place.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// They are operators.
    Free,
    /// They are operators between goals, so commas may be regrouped.
    Body,
    /// They end the term.
    Argument,
}

pub(super) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    /// The next token, which the lexer has just read.
    token: Token<'a>,
    /// Where the token before it ends.
    end: usize,
    operators: Operators,
    limits: Limits,
    /// Levels around the clause's terms that do not count towards their depth.
    wrapping: usize,
    size: usize,
    levels: usize,
    parentheses: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str, limits: &Limits, wrapping: usize) -> Parser<'a> {
        Parser {
            lexer: Lexer::new(source),
            token: Token::End,
            end: 0,
            operators: Operators::default(),
            limits: Limits { term_depth: limits.term_depth.min(Limits::DEEPEST_TERM), ..*limits },
            wrapping,
            size: 0,
            levels: 0,
            parentheses: 0,
        }
    }

    /// Reads the next clause. Good or bad, it leaves the lexer after its full stop.
    pub fn clause(&mut self) -> Read<Option<Term>> {
        let clause = self.up_to_full_stop();
        while !matches!(self.token, Token::FullStop | Token::End) {
            self.token = self.lexer.token().unwrap_or(Token::Name(""));
        }
        clause
    }

    pub fn only_term(&mut self) -> Read<Term> {
        self.advance()?;
        let node = self.term(CLAUSE, Place::Free)?;
        if self.token == Token::FullStop {
            self.advance()?;
        }
        if self.token == Token::End { Ok(node.term) } else { self.expected("the end") }
    }

    fn up_to_full_stop(&mut self) -> Read<Option<Term>> {
        (self.size, self.levels, self.parentheses, self.token) = (0, 0, 0, Token::Name(""));
        self.advance()?;
        if self.token == Token::End {
            return Ok(None);
        }
        let node = self.term(CLAUSE, Place::Free)?;
        if self.token != Token::FullStop {
            return self.expected("an operator, a comma or a full stop");
        }
        self.operators.obey(&node.term)?;
        Ok(Some(node.term))
    }

    fn advance(&mut self) -> Read<()> {
        self.end = self.lexer.at;
        self.token = self.lexer.token()?;
        Ok(())
    }

    fn eat(&mut self, punct: u8) -> Read<bool> {
        let found = self.token == Token::Punct(punct);
        if found { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn close(&mut self, bracket: u8, expected: &str) -> Read<()> {
        if self.eat(bracket)? { Ok(()) } else { self.expected(expected) }
    }

    fn since(&self, start: usize) -> Span {
        Span { start, end: self.end }
    }

    fn term(&mut self, most: u16, place: Place) -> Read<Node> {
        let mut left = self.primary(most, place)?;
        while let Some((name, fixity, operator)) = self.operator(most, place) {
            if left.priority > operator.left {
                return self.clash(name);
            }
            self.advance()?;
            left = match fixity {
                Fixity::Infix if name == "," => self.conjunction(left, place),
                Fixity::Infix => self.infix(left, name, operator, place),
                _ => self.unary(name, left.term.span.start, left, operator.priority),
            }?;
        }
        Ok(left)
    }

    /// Reads a term that lies one level inside another.
    fn inner(&mut self, most: u16, place: Place) -> Read<Node> {
        self.levels += 1;
        self.check_depth(self.levels, self.lexer.span())?;
        let node = self.term(most, place);
        self.levels -= 1;
        node
    }

    /// The next token as an infix or postfix operator, if its priority fits.
    fn operator(&self, most: u16, place: Place) -> Option<(&'a str, Fixity, Operator)> {
        let name = match self.token {
            Token::Name(name) => name,
            Token::Punct(b',') if place != Place::Argument => ",",
            Token::Punct(b'|') if place != Place::Argument => ";",
            _ => return None,
        };
        [Fixity::Infix, Fixity::Postfix].into_iter().find_map(|fixity| {
            let operator = self.operators.get(fixity, name)?;
            (operator.priority <= most).then_some((name, fixity, operator))
        })
    }

    fn infix(&mut self, left: Node, name: &str, operator: Operator, place: Place) -> Read<Node> {
        let is_neck = name == ":-" && self.levels == 0;
        let right = self.inner(operator.right, if is_neck { Place::Body } else { place })?;
        self.checked(tree::binary(name, left, right, operator.priority))
    }

    fn unary(&mut self, name: &str, start: usize, operand: Node, priority: u16) -> Read<Node> {
        self.checked(Children::from_iter([operand]).compound(name, self.since(start), priority))
    }

    /// Reads the rest of `first, ...` by iteration, since bodies can be long.
    fn conjunction(&mut self, first: Node, place: Place) -> Read<Node> {
        let mut earlier = vec![first];
        loop {
            let next = self.inner(ARGUMENT, place)?;
            if !self.eat(b',')? {
                return self.join(earlier, next, place);
            }
            earlier.push(next);
        }
    }

    fn join(&mut self, mut earlier: Vec<Node>, last: Node, place: Place) -> Read<Node> {
        let deepest = earlier.iter().fold(last.depth, |depth, goal| depth.max(goal.depth));
        if place == Place::Body && self.levels + earlier.len() + deepest > self.limits.term_depth {
            while earlier.len() > 1 {
                earlier = tree::pair_up(earlier);
            }
        }
        let join = |right, left| self.checked(tree::binary(",", left, right, ARGUMENT + 1));
        earlier.into_iter().rev().try_fold(last, join)
    }

    fn primary(&mut self, most: u16, place: Place) -> Read<Node> {
        let start = self.lexer.start;
        match self.token {
            Token::Name(_) | Token::Quoted(_) if self.lexer.byte(0) == Some(b'(') => {
                self.compound(start)
            }
            Token::Name(name) => match self.prefix_operator(name) {
                Some(operator) => self.prefixed(name, operator, most, place),
                None => self.atomic(start),
            },
            Token::Punct(b'(') => self.parenthesised(place),
            Token::Punct(b'[') => self.list(start),
            Token::Punct(b'{') => self.braces(start),
            _ => self.atomic(start),
        }
    }

    fn is_sign(&self) -> bool {
        self.token == Token::Name("-") && self.lexer.byte(0).is_some_and(|b| b.is_ascii_digit())
    }

    fn atomic(&mut self, start: usize) -> Read<Node> {
        let negative = self.is_sign();
        if negative {
            self.advance()?;
        }
        let span = Span { start, end: self.lexer.at };
        let kind = match &self.token {
            Token::Name(name) => TermKind::Const(Value::atom(name)),
            // After a sign, it is a code such as `2_34`.
            Token::Quoted(text) if negative => TermKind::Const(Value::atom(format!("-{text}"))),
            Token::Quoted(text) => TermKind::Const(Value::atom(text)),
            Token::Var(name) => TermKind::Var((*name).into()),
            Token::Codes(text) if text.is_empty() => TermKind::Const(Value::list([])),
            Token::Codes(text) => {
                let code = |c| Term { kind: TermKind::Const(Value::Int(c as i64)), span };
                TermKind::List(text.chars().map(code).collect(), None)
            }
            Token::Int(_) | Token::Float(_) => match number::signed(&self.token, negative) {
                Some(number) => TermKind::Const(number),
                None => return mistake(number::TOO_LARGE, start, span.end),
            },
            _ => return self.expected("a term"),
        };
        self.size += match &kind {
            TermKind::Const(Value::Atom(text)) => text.len() / 8,
            TermKind::List(codes, _) => codes.len(),
            _ => 0,
        };
        self.advance()?;
        self.checked(tree::leaf(kind, span))
    }

    /// The next token as a prefix operator, if an operand follows. Otherwise it is an atom, as
    /// in `f(-)`, `table = X` and `public-private`.
    fn prefix_operator(&self, name: &str) -> Option<Operator> {
        let operator = self.operators.get(Fixity::Prefix, name).filter(|_| !self.is_sign())?;
        let mut ahead = self.lexer.clone();
        let has_operand = match ahead.token().ok()? {
            Token::Name(next) if self.operators.get(Fixity::Infix, next).is_some() => {
                let is_word = name.starts_with(char::is_alphabetic);
                ahead.byte(0) == Some(b'(')
                    || !is_word && self.operators.get(Fixity::Prefix, next).is_some()
            }
            Token::Punct(punct) => b"([{".contains(&punct),
            Token::FullStop | Token::End => false,
            _ => true,
        };
        has_operand.then_some(operator)
    }

    /// An operator whose priority is too high for its place is lowered, as in `X = \+ a`.
    fn prefixed(&mut self, name: &str, operator: Operator, most: u16, place: Place) -> Read<Node> {
        let start = self.lexer.start;
        self.advance()?;
        let operand = self.inner(operator.right.min(most), place)?;
        self.unary(name, start, operand, operator.priority.min(most))
    }

    fn parenthesised(&mut self, place: Place) -> Read<Node> {
        self.parentheses += 1;
        self.check_depth(self.parentheses, self.lexer.span())?;
        self.advance()?;
        let mut node = self.term(CLAUSE, if place == Place::Body { place } else { Place::Free })?;
        self.close(b')', "an operator or `)`")?;
        self.parentheses -= 1;
        node.priority = 0;
        Ok(node)
    }

    fn arguments(&mut self) -> Read<Children> {
        let mut children = Children::default();
        loop {
            children.push(*self.inner(CLAUSE, Place::Argument)?);
            if !self.eat(b',')? {
                return Ok(children);
            }
        }
    }

    fn compound(&mut self, start: usize) -> Read<Node> {
        let name = match std::mem::replace(&mut self.token, Token::Punct(b'(')) {
            Token::Name(name) => name.into(),
            Token::Quoted(name) => name,
            _ => "".into(),
        };
        self.lexer.eat(b'(');
        self.advance()?;
        let arguments = self.arguments()?;
        self.close(b')', "`,` or `)`")?;
        self.checked(arguments.compound(&name, self.since(start), 0))
    }

    fn list(&mut self, start: usize) -> Read<Node> {
        self.advance()?;
        if self.eat(b']')? {
            return self.constant(Value::list([]), start);
        }
        let mut items = self.arguments()?;
        let has_tail = self.eat(b'|')?;
        if has_tail {
            items.push(*self.inner(CLAUSE, Place::Argument)?);
        }
        self.close(b']', if has_tail { "`]` after the tail" } else { "`,`, `|` or `]`" })?;
        self.checked(items.list(has_tail, self.since(start)))
    }

    fn braces(&mut self, start: usize) -> Read<Node> {
        self.advance()?;
        if self.eat(b'}')? {
            return self.constant(Value::atom("{}"), start);
        }
        let inside = self.inner(CLAUSE, Place::Free)?;
        self.close(b'}', "an operator or `}`")?;
        self.unary("{}", start, inside, 0)
    }

    fn constant(&mut self, value: Value, start: usize) -> Read<Node> {
        self.checked(tree::leaf(TermKind::Const(value), self.since(start)))
    }

    /// Counts a new term against the limits.
    fn checked(&mut self, node: Node) -> Read<Node> {
        let (span, limit) = (node.term.span, self.limits.term_size);
        self.size += 1;
        if self.size > limit {
            let message = format!("this clause has more than {limit} parts, the limit on a term");
            return mistake(message, span.start, span.end);
        }
        self.check_depth(node.depth, span).map(|()| node)
    }

    fn check_depth(&self, depth: usize, span: Span) -> Read<()> {
        let limit = self.limits.term_depth;
        if depth <= limit + self.wrapping {
            return Ok(());
        }
        mistake(super::too_deep(limit), span.start, span.end)
    }
}
