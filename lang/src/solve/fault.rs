//! Errors: as builtins report them, as the terms that `catch/3` sees, and in words.

use super::convert::unplaced;
use super::{Addr, Exceeded, Heap, Node};
use crate::value::CONS;
use crate::{Atom, Term, TermKind, Value};

pub(crate) type Solved<T> = Result<T, Fault>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    Unbound,
    /// A term is not of this type. If it is unbound, that is the error, and if it is a missing
    /// value, the goal just fails.
    Type(&'static str, Addr),
    Domain(&'static str, Addr),
    /// What went wrong, in which expression.
    Evaluation(&'static str, Addr),
    /// The first argument of an `error/2` term.
    Error(Addr),
    Thrown(Addr),
    Limit(Exceeded),
}

impl From<Exceeded> for Fault {
    fn from(exceeded: Exceeded) -> Fault {
        Fault::Limit(exceeded)
    }
}

impl Fault {
    /// The limit that was passed, where nothing else can go wrong.
    pub(super) fn exceeded(self) -> Exceeded {
        match self {
            Fault::Limit(exceeded) => exceeded,
            _ => Exceeded::TermSize,
        }
    }
}

/// A message shows this many parts of a term, and this many bytes of an atom.
const SHOWN_PARTS: usize = 24;
const SHOWN_BYTES: usize = 80;

impl Heap {
    /// The error `kind(Message)`, which is reported as its message.
    pub fn complaint(&mut self, kind: &str, message: &str) -> Fault {
        let formal = self.put_atom(message).and_then(|text| self.put_compound(kind, &[text]));
        formal.map_or_else(|fault| fault, Fault::Error)
    }

    pub(super) fn unknown_procedure(&mut self, goal: Addr) -> Solved<bool> {
        let (kind, culprit) = (self.put_atom("procedure")?, self.indicator(goal)?);
        Err(Fault::Error(self.put_compound("existence_error", &[kind, culprit])?))
    }

    pub(super) fn is_failure(&self, fault: &Fault) -> bool {
        matches!(fault, Fault::Type(_, term) if matches!(self.node(*term), Node::Missing))
    }

    /// The term to throw: `error(Formal, context(Goal, _))`, with ISO's formal terms.
    pub(super) fn ball(&mut self, fault: Fault, goal: Option<Addr>) -> Result<Addr, Exceeded> {
        self.put_ball(fault, goal).map_err(Fault::exceeded)
    }

    fn put_ball(&mut self, fault: Fault, mut place: Option<Addr>) -> Solved<Addr> {
        let formal = match fault {
            Fault::Limit(_) => return Err(fault),
            Fault::Thrown(ball) => return Ok(ball),
            Fault::Error(formal) => formal,
            Fault::Type("evaluable", culprit) if self.functor(culprit).is_some() => {
                let function = self.indicator(culprit)?;
                self.formal("type_error", "evaluable", function)?
            }
            Fault::Type(kind, culprit) if !self.is_unbound(culprit) => {
                self.formal("type_error", kind, culprit)?
            }
            Fault::Unbound | Fault::Type(..) => self.put_atom("instantiation_error")?,
            Fault::Domain(kind, culprit) => self.formal("domain_error", kind, culprit)?,
            Fault::Evaluation(kind, expression) => {
                place = Some(expression);
                let kind = self.put_atom(kind)?;
                self.put_compound("evaluation_error", &[kind])?
            }
        };
        let context = self.put_functor("context".into(), 2)?;
        self.nodes[context.arg(0).index()] = place.map_or(Node::Unbound, Node::Ref);
        self.put_compound("error", &[formal, context])
    }

    fn formal(&mut self, name: &str, kind: &str, culprit: Addr) -> Solved<Addr> {
        let kind = self.put_atom(kind)?;
        self.put_compound(name, &[kind, culprit])
    }

    /// `Name/Arity`.
    fn indicator(&mut self, term: Addr) -> Solved<Addr> {
        let (name, arity) = self.callable(term)?;
        let parts = [self.put(Node::Atom(name.clone()))?, self.put(Node::Int(arity as i64))?];
        self.put_compound("/", &parts)
    }

    /// Words for a ball that nothing caught. They depend on the term alone, not on addresses.
    pub(super) fn describe(&self, ball: Addr) -> String {
        let Some([formal, context]) = self.matching(ball, "error") else {
            return format!("nothing caught {}", self.show(ball));
        };
        let cause = self.cause(formal).unwrap_or_else(|| self.show(formal));
        match self.matching(context, "context") {
            Some([place, _]) if !self.is_unbound(place) => {
                format!("{cause} in {}", self.show(place))
            }
            _ => cause,
        }
    }

    fn cause(&self, formal: Addr) -> Option<String> {
        let formal = self.resolve(formal);
        let (name, arity) = self.functor(formal)?;
        let kind = if arity > 0 { self.functor(formal.arg(0))?.0.as_str() } else { "" };
        let culprit = || self.show(formal.arg(1));
        Some(match (name.as_str(), arity, kind) {
            ("instantiation_error", 0, _) => "a variable has no value".into(),
            ("evaluation_error", 1, "zero_divisor") => "division by zero".into(),
            ("evaluation_error", 1, "int_overflow") => "integer overflow (past 64 bits)".into(),
            ("evaluation_error", 1, "float_overflow") => "float overflow".into(),
            ("evaluation_error", 1, "undefined") => "undefined result".into(),
            ("syntax_error", 1, "illegal_number") => "the text is not a number".into(),
            ("syntax_error" | "format" | "host_error" | "permission_error", 1, _) => kind.into(),
            ("type_error", 2, "evaluable") => match self.matching(formal.arg(1), "/") {
                Some([name, arity]) if matches!(self.node(arity), Node::Int(0)) => {
                    format!("expected a number but found {}", self.show(name))
                }
                _ => format!("{} is no arithmetic function", culprit()),
            },
            ("type_error" | "domain_error", 2, _) => {
                format!("expected {} but found {}", noun(kind), culprit())
            }
            ("existence_error", 2, "procedure") => format!("unknown predicate {}", culprit()),
            _ => return None,
        })
    }

    fn show(&self, term: Addr) -> String {
        self.sketch(term, &mut { SHOWN_PARTS }).to_string()
    }

    /// The start of a term, with `...` for the rest.
    fn sketch(&self, term: Addr, parts: &mut usize) -> Term {
        let ellipsis = || unplaced(TermKind::Var("...".into()));
        let Some(fewer) = parts.checked_sub(1) else { return ellipsis() };
        *parts = fewer;
        unplaced(match self.node(term) {
            Node::Compound { name, arity, .. } => {
                let shown = self.arguments(term).take(fewer + 2);
                let mut args: Vec<Term> = shown.map(|arg| self.sketch(arg, parts)).collect();
                match args.pop_if(|_| name == CONS && *arity == 2) {
                    None => TermKind::Compound(shortened(name), args),
                    Some(Term { kind: TermKind::Const(Value::List(_)), .. }) => {
                        TermKind::List(args, None)
                    }
                    Some(tail) => TermKind::List(args, Some(Box::new(tail))),
                }
            }
            Node::Atom(name) => TermKind::Const(Value::Atom(shortened(name))),
            _ => self.atomic(term).map_or(TermKind::Var("_".into()), TermKind::Const),
        })
    }
}

fn shortened(name: &Atom) -> Atom {
    match name.split_at(name.floor_char_boundary(SHOWN_BYTES)) {
        (_, "") => name.clone(),
        (start, _) => format!("{start}...").into(),
    }
}

fn noun(kind: &str) -> String {
    match kind {
        "callable" => "a goal".into(),
        "atomic" => "an atom or a number".into(),
        "compound" => "a compound term".into(),
        "not_less_than_zero" => "an integer that is not negative".into(),
        _ => {
            let article = if kind.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
            format!("{article} {}", kind.replace('_', " "))
        }
    }
}
