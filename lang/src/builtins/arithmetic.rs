//! Evaluation, comparison of numbers, and counting.

use std::cmp::Ordering;

use super::functions::{FUNCTIONS, Rule};
use super::number::{Computed, INT_OVERFLOW};
use super::{Builtin, Number, clauses, control, function};
use crate::solve::{Addr, Call, Fault, Heap, Machine, Node, Solved, Task, Untried};
use crate::value::CONS;

pub(super) const BUILTINS: &[Builtin] = &[
    function("is", &["-+"], "The value of an expression.", |heap, goal| {
        let number = heap.evaluate(goal.arg(1))?;
        Ok(heap.unify_atomic(goal.arg(0), number.into()))
    }),
    function("=:=", &["++"], "Has the same value.", |heap, goal| Ok(order(heap, goal)?.is_eq())),
    function("=\\=", &["++"], "Has another value.", |heap, goal| Ok(order(heap, goal)?.is_ne())),
    function("<", &["++"], "Is less.", |heap, goal| Ok(order(heap, goal)?.is_lt())),
    function(">", &["++"], "Is greater.", |heap, goal| Ok(order(heap, goal)?.is_gt())),
    function("=<", &["++"], "Is at most.", |heap, goal| Ok(order(heap, goal)?.is_le())),
    function(">=", &["++"], "Is at least.", |heap, goal| Ok(order(heap, goal)?.is_ge())),
    function("succ", &["+-", "-+"], "A natural number and the next.", succ),
    clauses(
        "plus",
        &["++-", "+-+", "-++"],
        "Two numbers and their sum.",
        "plus(A, B, C) :- ( var(A) -> A is C - B ; var(B) -> B is C - A ; C is A + B ).",
    ),
    control(
        "between",
        &["++-"],
        "Each integer from the first to the second, or to `inf`.",
        between,
    ),
    function("sum_list", &["+-"], "The sum of a list.", sum_list),
    function("sumlist", &["+-"], "The sum of a list.", sum_list),
    function("max_list", &["+-"], "The greatest number; fails on `[]`.", |heap, goal| {
        extreme(heap, goal, Ordering::Greater)
    }),
    function("min_list", &["+-"], "The least number; fails on `[]`.", |heap, goal| {
        extreme(heap, goal, Ordering::Less)
    }),
    function("numlist", &["++-"], "The integers from the first to the second.", |heap, goal| {
        let range = heap.integer(goal.arg(0))?..=heap.integer(goal.arg(1))?;
        let list = heap.put_each(range.clone(), |heap, int| heap.put(Node::Int(int)))?;
        Ok(!range.is_empty() && heap.unify(goal.arg(2), list)?)
    }),
];

impl Heap {
    #[inline]
    pub fn evaluate(&self, term: Addr) -> Solved<Number> {
        self.evaluate_at(term, 0)
    }

    #[inline]
    fn evaluate_at(&self, term: Addr, depth: usize) -> Solved<Number> {
        match *self.node(term) {
            Node::Int(int) => Ok(Number::Int(int)),
            Node::Float(float) => Ok(Number::Float(float)),
            _ => self.apply(self.resolve(term), depth + 1),
        }
    }

    fn apply(&self, term: Addr, depth: usize) -> Solved<Number> {
        let unknown = Fault::Type("evaluable", term);
        let (name, arity) = self.functor(term).ok_or(unknown)?;
        self.check_depth(depth - usize::from(arity == 0))?;
        self.charge(4)?;
        let name = name.as_str();
        let number = |index| self.evaluate_at(term.arg(index), depth);
        let integer = |index| match number(index)? {
            Number::Int(int) => Ok(int),
            Number::Float(_) => Err(Fault::Type("integer", term.arg(index))),
        };
        let computed: Computed =
            match FUNCTIONS.iter().find(|f| f.0 == name && f.1.arity() == arity) {
                Some((_, Rule::Constant(number))) => Ok(*number),
                Some((_, Rule::Any(rule))) => rule(number(0)?),
                Some((_, Rule::Any2(rule))) => rule(number(0)?, number(1)?),
                Some((_, Rule::Integer(rule))) => rule(integer(0)?).map(Number::Int),
                Some((_, Rule::Integer2(rule))) => rule(integer(0)?, integer(1)?).map(Number::Int),
                Some((_, Rule::Real(rule))) => Number::finite(rule(number(0)?.float())),
                Some((_, Rule::Real2(rule))) => {
                    Number::finite(rule(number(0)?.float(), number(1)?.float()))
                }
                None => match self.matching(term, CONS) {
                    Some([item, rest]) if matches!(self.node(rest), Node::Nil) => {
                        Ok(Number::Int(self.character(item)? as i64))
                    }
                    _ => return Err(unknown),
                },
            };
        computed.map_err(|error| Fault::Evaluation(error, term))
    }
}

#[inline]
fn order(heap: &Heap, goal: Addr) -> Solved<Ordering> {
    Ok(heap.evaluate(goal.arg(0))?.compare(heap.evaluate(goal.arg(1))?))
}

fn succ(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [before, after] = goal.args();
    let natural = |term| match heap.optional_integer(term)? {
        Some(..0) => Err(Fault::Domain("not_less_than_zero", term)),
        other => Ok(other),
    };
    match (natural(before)?, natural(after)?) {
        (Some(int), _) => {
            let next = int.checked_add(1).ok_or(Fault::Evaluation(INT_OVERFLOW, goal))?;
            Ok(heap.unify_atomic(after, Node::Int(next)))
        }
        (None, Some(int)) => Ok(int > 0 && heap.unify_atomic(before, Node::Int(int - 1))),
        (None, None) => Err(Fault::Unbound),
    }
}

fn between(machine: &mut Machine, call: Call) -> Solved<bool> {
    let ([low, high, item], heap) = (call.goal.args(), &machine.heap);
    let Untried { first, last } = match (call.untried, heap.node(high)) {
        (Some(untried), _) => untried,
        (None, Node::Atom(name)) if name == "inf" || name == "infinite" => {
            Untried { first: heap.integer(low)?, last: i64::MAX }
        }
        (None, _) => Untried { first: heap.integer(low)?, last: heap.integer(high)? },
    };
    if let Some(given) = heap.optional_integer(item)? {
        return Ok((first..=last).contains(&given));
    }
    if first < last {
        machine.or_else(Task::Retry(call.goal, Untried { first: first + 1, last }));
    }
    Ok(first <= last && machine.heap.unify_atomic(item, Node::Int(first)))
}

fn sum_list(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let mut sum = Number::Int(0);
    for item in heap.items(goal.arg(0))? {
        sum = sum.plus(heap.evaluate(item)?).map_err(|error| Fault::Evaluation(error, goal))?;
    }
    Ok(heap.unify_atomic(goal.arg(1), sum.into()))
}

fn extreme(heap: &mut Heap, goal: Addr, direction: Ordering) -> Solved<bool> {
    let mut best: Option<Number> = None;
    for item in heap.items(goal.arg(0))? {
        let number = heap.evaluate(item)?;
        best = Some(best.map_or(number, |best| best.extreme(number, direction)));
    }
    Ok(best.is_some_and(|best| heap.unify_atomic(goal.arg(1), best.into())))
}
