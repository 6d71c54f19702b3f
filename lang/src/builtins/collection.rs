//! Collecting the solutions of a goal. All of it rests on `findall/3`.

use foldhash::HashSet;

use super::{Builtin, clauses, control, function};
use crate::solve::{Addr, Heap, Solved};

pub(super) const BUILTINS: &[Builtin] = &[
    clauses(
        "findall",
        &["?0-"],
        "The template for each solution, in order.",
        "findall(T, G, L) :- '$open_bag'(T), ( G, '$add_and_fail'(T) ; '$close_bag'(L) ).",
    ),
    clauses(
        "findall",
        &["?0-+"],
        "As `findall/3`, with a tail.",
        "findall(T, G, L, Tail) :- findall(T, G, Found), append(Found, Tail, L).",
    ),
    clauses(
        "bagof",
        &["?0-"],
        "The solutions for each binding of the goal's free variables; fails if there are none.",
        r"bagof(T, Quantified, L) :-
              '$free_variables'(T, Quantified, G, Free),
              (   Free == []
              ->  findall(T, G, Found), Found \== [], L = Found
              ;   findall(Free-T, G, Pairs), share_key_variables(Pairs, _),
                  keysort(Pairs, Sorted), group_pairs_by_key(Sorted, Groups),
                  member(Free-L, Groups)
              ).
          % Keys that differ only in the naming of variables become equal.
          share_key_variables([], _).
          share_key_variables([Key-_|Pairs], Shared) :-
              term_variables(Key, Own), append(Own, _, Shared),
              share_key_variables(Pairs, Shared).",
    ),
    clauses(
        "setof",
        &["?0-"],
        "As `bagof/3`, sorted and without duplicates.",
        "setof(T, G, Set) :- bagof(T, G, Bag), sort(Bag, Set).",
    ),
    clauses("^", &["?0"], "Calls the goal. In `bagof/3`, the left side is not free.", "_^G :- G.")
        .differs("It can also be called outside `bagof/3` and `setof/3`."),
    clauses(
        "aggregate_all",
        &["?0-"],
        "`count`, `sum(X)`, `max(X)`, `min(X)`, `max(X, Witness)`, `min(X, Witness)`, `bag(X)` \
         or `set(X)` over all solutions. With none, the maximum and minimum fail.",
        "aggregate_all(Spec, _, _) :- var(Spec), !, throw(error(instantiation_error, _)).
         aggregate_all(count, G, N) :- !, findall(x, G, L), length(L, N).
         aggregate_all(count(_), G, N) :- !, aggregate_all(count, G, N).
         aggregate_all(sum(X), G, Sum) :- !, findall(X, G, L), sum_list(L, Sum).
         aggregate_all(max(X), G, Max) :- !, findall(X, G, L), max_list(L, Max).
         aggregate_all(min(X), G, Min) :- !, findall(X, G, L), min_list(L, Min).
         aggregate_all(max(X, W), G, Max) :- !, witnessed(>, X-W, G, B-V), Max = max(B, V).
         aggregate_all(min(X, W), G, Min) :- !, witnessed(<, X-W, G, B-V), Min = min(B, V).
         aggregate_all(bag(X), G, Bag) :- !, findall(X, G, Bag).
         aggregate_all(set(X), G, Set) :- !, findall(X, G, Bag), sort(Bag, Set).
         aggregate_all(Spec, _, _) :- throw(error(domain_error(aggregate, Spec), _)).
         witnessed(Order, Pair, G, Best) :-
             findall(Pair, G, [X-W|Pairs]), N is X, best_pair(Pairs, Order, N-W, Best).
         best_pair([], _, Best, Best).
         best_pair([X-W|Pairs], Order, M-V, Best) :-
             N is X,
             (   ( Order == (>) -> N > M ; N < M )
             ->  best_pair(Pairs, Order, N-W, Best)
             ;   best_pair(Pairs, Order, M-V, Best)
             ).",
    )
    .differs(
        "Aggregates cannot be combined in one term. With a witness, `X` may be an expression. \
         Over facts, a sum of more than 1,000 numbers is exact.",
    ),
    clauses(
        "aggregate",
        &["?0-"],
        "As `aggregate_all/3`, for each binding of the goal's free variables, as in `bagof/3`.",
        "aggregate(Spec, G, Result) :-
             term_variables(Spec, Vs), bagof(Vs, G, Bag), aggregate_all(Spec, member(Vs, Bag), Result).",
    ),
    // Only a compound goal is linked to a private predicate, hence the argument.
    control("$open_bag", &["?"], "", |machine, _| {
        machine.open_bag();
        Ok(true)
    }),
    control("$add_and_fail", &["?"], "", |machine, call| {
        machine.add_to_bag(call.goal.arg(0)).map(|()| false)
    }),
    control("$close_bag", &["-"], "", |machine, call| {
        let list = machine.close_bag()?;
        machine.heap.unify(call.goal.arg(0), list)
    }),
    function("$free_variables", &["??--"], "", free_variables),
];

/// Strips `V^` from a goal, and lists its variables that are neither there nor in the template.
fn free_variables(heap: &mut Heap, goal: Addr) -> Solved<bool> {
    let [template, mut inner, stripped, free] = goal.args();
    // A walk over the whole goal first, since it would stop at a cycle of `^`.
    let mut variables = heap.variables(inner)?;
    let mut bound: HashSet<Addr> = heap.variables(template)?.into_iter().collect();
    while let Some([quantified, rest]) = heap.matching(inner, "^") {
        bound.extend(heap.variables(quantified)?);
        inner = rest;
    }
    variables.retain(|variable| !bound.contains(variable));
    let variables = heap.put_list(&variables)?;
    Ok(heap.unify(stripped, inner)? && heap.unify(free, variables)?)
}
