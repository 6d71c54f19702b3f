//! Unification, comparison, type tests, and taking terms apart.

use std::cmp::Ordering;

use super::{Builtin, Modes, clauses, function};
use crate::solve::{Addr, Fault, Heap, Node, Solved};

pub(super) const BUILTINS: &[Builtin] = &[
    total("=", &["+-", "-+"], "Unifies.", |heap, goal| heap.unify(goal.arg(0), goal.arg(1)))
        .differs("A cyclic term is past the limits as soon as anything walks it."),
    total("\\=", &["??"], "Does not unify.", |heap, goal| {
        Ok(!heap.tentatively(|heap| heap.unify(goal.arg(0), goal.arg(1)))?)
    }),
    total("==", &["??"], "Is identical.", |heap, goal| Ok(order(heap, goal)?.is_eq())),
    total("\\==", &["??"], "Is not identical.", |heap, goal| Ok(order(heap, goal)?.is_ne())),
    total("@<", &["??"], "Is before, in the standard order.", |heap, goal| {
        Ok(order(heap, goal)?.is_lt())
    }),
    total("@>", &["??"], "Is after.", |heap, goal| Ok(order(heap, goal)?.is_gt())),
    total("@=<", &["??"], "Is not after.", |heap, goal| Ok(order(heap, goal)?.is_le())),
    total("@>=", &["??"], "Is not before.", |heap, goal| Ok(order(heap, goal)?.is_ge())),
    total("compare", &["-??"], "`<`, `=` or `>`, by the standard order.", compare),
    total("=@=", &["??"], "Is identical but for the naming of variables.", |heap, goal| {
        heap.are_variants(goal.arg(0), goal.arg(1))
    }),
    total("\\=@=", &["??"], "Is no such variant.", |heap, goal| {
        Ok(!heap.are_variants(goal.arg(0), goal.arg(1))?)
    }),
    clauses(
        "dif",
        &["++"],
        "Differs.",
        r"dif(A, B) :-
              A \== B,
              ( A \= B -> true ; throw(error(instantiation_error, context(dif(A, B), _))) ).",
    )
    .total()
    .differs("It does not wait: terms that could still become equal are an error."),
    total("var", &["?"], "Is unbound.", |heap, goal| Ok(heap.is_unbound(goal.arg(0)))),
    total("nonvar", &["?"], "Is bound.", |heap, goal| Ok(!heap.is_unbound(goal.arg(0)))),
    total("atom", &["?"], "Is an atom.", is_atom),
    total("string", &["?"], "Is an atom.", is_atom).differs("Strings are atoms."),
    total("number", &["?"], "Is a number.", |heap, goal| {
        Ok(matches!(heap.node(goal.arg(0)), Node::Int(_) | Node::Float(_)))
    }),
    total("integer", &["?"], "Is an integer.", |heap, goal| Ok(heap.integer(goal.arg(0)).is_ok())),
    total("float", &["?"], "Is a float.", |heap, goal| {
        Ok(matches!(heap.node(goal.arg(0)), Node::Float(_)))
    }),
    total("atomic", &["?"], "Is neither unbound nor compound.", |heap, goal| {
        Ok(heap.atomic(goal.arg(0)).is_some())
    }),
    total("compound", &["?"], "Has arguments.", |heap, goal| {
        Ok(matches!(heap.node(goal.arg(0)), Node::Compound { .. }))
    }),
    total("callable", &["?"], "Is an atom or compound.", |heap, goal| {
        Ok(heap.functor(goal.arg(0)).is_some())
    }),
    total("is_list", &["?"], "Is a proper list.", |heap, goal| {
        Ok(matches!(heap.node(heap.items_and_tail(goal.arg(0))?.1), Node::Nil))
    }),
    total("ground", &["?"], "Has no variables.", |heap, goal| {
        Ok(heap.variables(goal.arg(0))?.is_empty())
    }),
    total("is_missing", &["?"], "Is the value of a property that is not known.", |heap, goal| {
        Ok(matches!(heap.node(goal.arg(0)), Node::Missing))
    })
    .differs("Only klog has it."),
    total("missing_value", &["-"], "Gives that value, for the head of a rule.", |heap, goal| {
        let missing = heap.put(Node::Missing)?;
        heap.unify(goal.arg(0), missing)
    })
    .differs("Only klog has it."),
    function("functor", &["+--", "?++"], "A term's name and arity.", functor),
    clauses(
        "arg",
        &["-+-"],
        "A term's argument, counted from 1.",
        "arg(N, Term, Arg) :-
             ( var(N), compound(Term) -> functor(Term, _, Last), between(1, Last, N) ; true ),
             '$arg'(N, Term, Arg).",
    ),
    function("$arg", &["++-"], "", arg),
    function("=..", &["+-", "-+"], "A term as the list of its name and arguments.", univ),
    function("copy_term", &["+-", "??"], "A copy with new variables.", |heap, goal| {
        let copy = heap.load(&heap.store(goal.arg(0))?)?;
        heap.unify(goal.arg(1), copy)
    }),
    function(
        "term_variables",
        &["+-", "??"],
        "A term's variables, from the left.",
        |heap, goal| {
            let variables = heap.put_list(&heap.variables(goal.arg(0))?)?;
            heap.unify(goal.arg(1), variables)
        },
    ),
];

const fn total(
    name: &'static str,
    modes: Modes,
    summary: &'static str,
    code: fn(&mut Heap, Addr) -> Solved<bool>,
) -> Builtin {
    function(name, modes, summary, code).total()
}

fn order(heap: &Heap, goal: Addr) -> Solved<Ordering> {
    heap.compare(goal.arg(0), goal.arg(1))
}

fn compare(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [order, a, b] = goal.args();
    let name = match heap.compare(a, b)? {
        Ordering::Less => "<",
        Ordering::Equal => "=",
        Ordering::Greater => ">",
    };
    Ok(heap.unify_atomic(order, Node::Atom(name.into())))
}

fn is_atom(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    Ok(matches!(heap.node(goal.arg(0)), Node::Atom(_)))
}

/// A compound term's name, or any other term itself.
fn name_of(heap: &mut Heap, term: Addr) -> Solved<Addr> {
    heap.functor(term).map(|(name, _)| name.clone()).map_or(Ok(term), |n| heap.put(Node::Atom(n)))
}

/// The term with this name and new variables for its arguments.
fn skeleton(heap: &mut Heap, name: Addr, arity: usize) -> Solved<Addr> {
    heap.check_size(arity)?;
    match heap.node(name) {
        Node::Unbound | Node::Compound { .. } => Err(Fault::Type("atomic", name)),
        _ if arity == 0 => Ok(name),
        Node::Atom(name) => heap.put_functor(name.clone(), arity),
        _ => Err(Fault::Type("atom", name)),
    }
}

fn functor(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [term, name, arity] = goal.args();
    if heap.is_unbound(term) {
        let count = heap.integer(arity)?.try_into();
        let made =
            skeleton(heap, name, count.or(Err(Fault::Domain("not_less_than_zero", arity)))?)?;
        return heap.unify(term, made);
    }
    let (found, count) = (name_of(heap, term)?, heap.functor(term).map_or(0, |(_, arity)| arity));
    Ok(heap.unify(name, found)? && heap.unify_atomic(arity, Node::Int(count as i64)))
}

fn arg(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [position, term, arg] = goal.args();
    let Node::Compound { arity, .. } = *heap.node(term) else {
        return Err(Fault::Type("compound", term));
    };
    let position = heap.integer(position)?;
    Ok((1..=arity.into()).contains(&position)
        && heap.unify(arg, heap.resolve(term).arg(position as usize - 1))?)
}

fn univ(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [term, list] = goal.args();
    if heap.is_unbound(term) {
        let items = heap.items(list)?;
        let (name, args) = items.split_first().ok_or(Fault::Domain("non_empty_list", list))?;
        let made = skeleton(heap, *name, args.len())?;
        for (index, &arg) in args.iter().enumerate() {
            heap.unify(made.arg(index), arg)?;
        }
        return heap.unify(term, made);
    }
    let items: Vec<Addr> = [name_of(heap, term)?].into_iter().chain(heap.arguments(term)).collect();
    let made = heap.put_list(&items)?;
    heap.unify(list, made)
}
