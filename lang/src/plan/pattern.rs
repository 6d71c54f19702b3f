//! Terms whose variables are numbered slots: matched against values, or filled in to make one.

use crate::value::CONS;
use crate::{Atom, Term, TermKind, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Any,
    Slot(usize),
    Const(Value),
    Compound(Atom, Vec<Pattern>),
    /// The first items of a list, and its tail.
    List(Vec<Pattern>, Box<Pattern>),
}

impl Pattern {
    /// Variables get the slots of their places in `slots`, and are added there if they are new.
    pub(super) fn new(term: &Term, slots: &mut Vec<Atom>) -> Pattern {
        let mut each = |terms: &[Term]| terms.iter().map(|t| Pattern::new(t, slots)).collect();
        match &term.kind {
            TermKind::Const(value) => Pattern::Const(value.clone()),
            TermKind::Compound(name, args) if name == CONS && args.len() == 2 => {
                Pattern::List(each(&args[..1]), Box::new(Pattern::new(&args[1], slots)))
            }
            TermKind::Compound(name, args) => Pattern::Compound(name.clone(), each(args)),
            TermKind::List(items, tail) => {
                let items = each(items);
                let tail = tail.as_ref().map(|tail| Pattern::new(tail, slots));
                Pattern::List(items, Box::new(tail.unwrap_or(Pattern::Const(Value::list([])))))
            }
            TermKind::Var(name) => {
                Pattern::Slot(slots.iter().position(|slot| slot == name).unwrap_or_else(|| {
                    slots.push(name.clone());
                    slots.len() - 1
                }))
            }
        }
    }

    /// Whether `value` fits, given the slots that are filled already. Fills the others.
    pub fn matches(&self, value: &Value, slots: &mut [Option<Value>]) -> bool {
        match (self, value) {
            (Pattern::Any, _) => true,
            (Pattern::Slot(slot), _) => slots[*slot].get_or_insert_with(|| value.clone()) == value,
            (Pattern::Const(constant), _) => constant == value,
            (Pattern::Compound(name, args), Value::Compound(compound)) => {
                *name == compound.functor
                    && args.len() == compound.args.len()
                    && args.iter().zip(&compound.args).all(|(arg, v)| arg.matches(v, slots))
            }
            (Pattern::Compound(..), _) => false,
            (Pattern::List(items, tail), _) => list_matches(items, tail, value, slots),
        }
    }

    /// The value that the pattern stands for. The planner sees to it that its slots are filled.
    pub fn fill(&self, slots: &[Option<Value>]) -> Value {
        match self {
            Pattern::Any => Value::Missing,
            Pattern::Slot(slot) => slots[*slot].clone().unwrap_or(Value::Missing),
            Pattern::Const(constant) => constant.clone(),
            Pattern::Compound(name, args) => {
                Value::compound(name.clone(), args.iter().map(|arg| arg.fill(slots)).collect())
            }
            Pattern::List(items, tail) => {
                let items = items.iter().map(|item| item.fill(slots));
                match tail.fill(slots) {
                    Value::List(rest) => Value::list(items.chain(rest.iter().cloned())),
                    tail => items
                        .rfold(tail, |tail, item| Value::compound(CONS.into(), vec![item, tail])),
                }
            }
        }
    }
}

fn list_matches(
    items: &[Pattern],
    tail: &Pattern,
    value: &Value,
    slots: &mut [Option<Value>],
) -> bool {
    match (items, value) {
        ([], _) => tail.matches(value, slots),
        (_, Value::List(values)) => {
            values.split_at_checked(items.len()).is_some_and(|(first, rest)| {
                items.iter().zip(first).all(|(item, value)| item.matches(value, slots))
                    && tail.matches(&Value::List(rest.into()), slots)
            })
        }
        ([first, rest @ ..], Value::Compound(cell))
            if cell.functor == CONS && cell.args.len() == 2 =>
        {
            first.matches(&cell.args[0], slots) && list_matches(rest, tail, &cell.args[1], slots)
        }
        _ => false,
    }
}
