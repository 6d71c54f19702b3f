//! Lists. Most are written in Prolog, so that they work in every direction.

use super::{Builtin, clauses, control};
use crate::solve::{Call, Fault, Machine, Node, Solved, Task, Untried};

pub(super) const BUILTINS: &[Builtin] = &[
    control("length", &["+-", "?+"], "The number of items.", length),
    clauses(
        "member",
        &["-+"],
        "Each item.",
        "member(X, [H|T]) :- member_from(T, H, X).
         member_from(_, X, X).
         member_from([H|T], _, X) :- member_from(T, H, X).",
    ),
    clauses(
        "memberchk",
        &["-+"],
        "The first item that unifies.",
        "memberchk(X, L) :- member(X, L), !.",
    ),
    clauses(
        "append",
        &["++-", "--+"],
        "Two lists, and the one after the other.",
        "append([], L, L).
         append([H|T], L, [H|R]) :- append(T, L, R).",
    ),
    clauses(
        "append",
        &["+-"],
        "A list of lists, joined.",
        "append([], []).
         append([L|Ls], All) :- append(L, Rest, All), append(Ls, Rest).",
    ),
    clauses("prefix", &["-+"], "Each start of a list.", "prefix(P, L) :- append(P, _, L)."),
    clauses(
        "nth0",
        &["-+-"],
        "An index from 0, and the item there.",
        "nth0(I, L, X) :- nth(I, 0, L, X, _).
         nth(I, Base, L, X, Rest) :- var(I), !, nth_each(L, Base, I, X, Rest).
         nth(I, Base, L, X, Rest) :-
             succ(I, _), Skip is I - Base, Skip >= 0, nth_at(Skip, L, X, Rest).
         nth_each([X|Rest], I, I, X, Rest).
         nth_each([H|T], N, I, X, [H|Rest]) :- M is N + 1, nth_each(T, M, I, X, Rest).
         nth_at(0, L, X, Rest) :- !, L = [X|Rest].
         nth_at(N, [H|T], X, [H|Rest]) :- M is N - 1, nth_at(M, T, X, Rest).",
    ),
    clauses(
        "nth1",
        &["-+-"],
        "An index from 1, and the item there.",
        "nth1(I, L, X) :- nth(I, 1, L, X, _).",
    ),
    clauses(
        "nth0",
        &["-+--", "--++"],
        "As `nth0/3`, with the other items.",
        "nth0(I, L, X, Rest) :- nth(I, 0, L, X, Rest).",
    ),
    clauses(
        "nth1",
        &["-+--", "--++"],
        "As `nth1/3`, with the other items.",
        "nth1(I, L, X, Rest) :- nth(I, 1, L, X, Rest).",
    ),
    clauses(
        "last",
        &["+-"],
        "The last item.",
        "last([H|T], Last) :- last_from(T, H, Last).
         last_from([], Last, Last).
         last_from([H|T], _, Last) :- last_from(T, H, Last).",
    ),
    clauses(
        "nextto",
        &["--+"],
        "Each item and the one after it.",
        "nextto(X, Y, [X,Y|_]).
         nextto(X, Y, [_|T]) :- nextto(X, Y, T).",
    ),
    clauses(
        "reverse",
        &["+-", "-+"],
        "The items in the opposite order.",
        "reverse(L, R) :- same_length(L, R), reverse_onto(L, [], R).
         reverse_onto([], R, R).
         reverse_onto([H|T], Done, R) :- reverse_onto(T, [H|Done], R).",
    ),
    clauses(
        "same_length",
        &["+?", "?+"],
        "Has as many items.",
        "same_length([], []).
         same_length([_|A], [_|B]) :- same_length(A, B).",
    ),
    clauses(
        "select",
        &["-+-", "+-+"],
        "Each item, and the list without it.",
        "select(X, [X|T], T).
         select(X, [H|T], [H|R]) :- select(X, T, R).",
    ),
    clauses(
        "selectchk",
        &["-+-"],
        "The first solution of `select/3`.",
        "selectchk(X, L, Rest) :- select(X, L, Found), !, Rest = Found.",
    ),
    clauses(
        "select",
        &["-++-", "+--+"],
        "Each item, and the list with another in its place.",
        "select(X, [X|T], Y, [Y|T]).
         select(X, [H|T], Y, [H|R]) :- select(X, T, Y, R).",
    ),
    clauses(
        "delete",
        &["+?-"],
        "The items that do not unify with a term.",
        r"delete([], _, []).
          delete([H|T], X, R) :- ( H \= X -> R = [H|S] ; R = S ), delete(T, X, S).",
    ),
    clauses(
        "permutation",
        &["+-", "-+"],
        "Each order of the items.",
        "permutation(L, P) :- same_length(L, P), permute(L, P).
         permute([], []).
         permute(L, [H|T]) :- select(H, L, Rest), permute(Rest, T).",
    ),
    clauses(
        "flatten",
        &["+-"],
        "The items of nested lists, in one list.",
        "flatten(L, Flat) :- flatten_onto(L, [], Found), Flat = Found.
         flatten_onto(X, Tail, [X|Tail]) :- var(X), !.
         flatten_onto([], Tail, Tail) :- !.
         flatten_onto([H|T], Tail, L) :- !, flatten_onto(H, Rest, L), flatten_onto(T, Tail, Rest).
         flatten_onto(X, Tail, [X|Tail]).",
    ),
    clauses(
        "clumped",
        &["+-"],
        "`Item-Count` for each run of equal items.",
        "clumped([], []).
         clumped([H|T], [H-N|Runs]) :- run_length(T, H, 1, N, Rest), clumped(Rest, Runs).
         run_length([H|T], X, N0, N, Rest) :-
             H == X, !, N1 is N0 + 1, run_length(T, X, N1, N, Rest).
         run_length(Rest, _, N, N, Rest).",
    ),
];

fn length(machine: &mut Machine, call: Call) -> Solved<bool> {
    let ([list, length], heap) = (call.goal.args(), &machine.heap);
    let (items, tail) = heap.items_and_tail(list)?;
    let (known, given) = (items.len() as i64, heap.optional_integer(length)?);
    let total = match (heap.node(tail), given) {
        (Node::Nil, _) => return Ok(machine.heap.unify_atomic(length, Node::Int(known))),
        (Node::Unbound, Some(..0)) => return Err(Fault::Domain("not_less_than_zero", length)),
        (Node::Unbound, Some(total)) => total,
        (Node::Unbound, None) => {
            let total = call.untried.map_or(known, |untried| untried.first);
            machine.or_else(Task::Retry(call.goal, Untried { first: total + 1, last: i64::MAX }));
            total
        }
        _ => return Err(Fault::Type("list", list)),
    };
    let heap = &mut machine.heap;
    let rest = heap.put_each(known..total, |heap, _| heap.put(Node::Unbound))?;
    Ok(known <= total && heap.unify(tail, rest)? && heap.unify_atomic(length, Node::Int(total)))
}
