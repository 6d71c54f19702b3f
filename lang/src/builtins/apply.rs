//! Goals applied to the items of lists, and lambdas to write such goals in place.

use super::{Builtin, clauses};

const MAPLIST: &str = "The goal holds for the items at each position.";
const FOLDL: &str = "Threads a value through the items, from the left.";
const LAMBDA: &str = "`[X, ...]>>Goal` is a lambda. Each call has its own copy of the unbound \
                      variables, but for those that `Free` lists in `{Free}/[X, ...]>>Goal`.";

pub(super) const BUILTINS: &[Builtin] = &[
    clauses(
        "maplist",
        &["1+"],
        MAPLIST,
        "maplist(_, []).
         maplist(G, [A|As]) :- call(G, A), maplist(G, As).",
    ),
    clauses(
        "maplist",
        &["2+-", "2-+"],
        MAPLIST,
        "maplist(_, [], []).
         maplist(G, [A|As], [B|Bs]) :- call(G, A, B), maplist(G, As, Bs).",
    ),
    clauses(
        "maplist",
        &["3++-", "3+--", "3--+"],
        MAPLIST,
        "maplist(_, [], [], []).
         maplist(G, [A|As], [B|Bs], [C|Cs]) :- call(G, A, B, C), maplist(G, As, Bs, Cs).",
    ),
    clauses(
        "maplist",
        &["4+++-", "4+---"],
        MAPLIST,
        "maplist(_, [], [], [], []).
         maplist(G, [A|As], [B|Bs], [C|Cs], [D|Ds]) :-
             call(G, A, B, C, D), maplist(G, As, Bs, Cs, Ds).",
    ),
    clauses(
        "convlist",
        &["2+-"],
        "As `maplist/3`, without the items for which the goal fails.",
        "convlist(_, [], []).
         convlist(G, [A|As], L) :- ( call(G, A, B) -> L = [B|Bs] ; L = Bs ), convlist(G, As, Bs).",
    ),
    clauses(
        "include",
        &["1+-"],
        "The items for which the goal holds.",
        "include(G, L, In) :- partition(G, L, In, _).",
    ),
    clauses(
        "exclude",
        &["1+-"],
        "The items for which it fails.",
        "exclude(G, L, Out) :- partition(G, L, _, Out).",
    ),
    clauses(
        "partition",
        &["1+--"],
        "The items for which it holds, and the others.",
        "partition(_, [], [], []).
         partition(G, [H|T], In, Out) :-
             ( call(G, H) -> In = [H|I], Out = O ; In = I, Out = [H|O] ), partition(G, T, I, O).",
    ),
    clauses(
        "foldl",
        &["3++-"],
        FOLDL,
        "foldl(_, [], V, V).
         foldl(G, [A|As], V0, V) :- call(G, A, V0, V1), foldl(G, As, V1, V).",
    ),
    clauses(
        "foldl",
        &["4+-+-"],
        FOLDL,
        "foldl(_, [], [], V, V).
         foldl(G, [A|As], [B|Bs], V0, V) :- call(G, A, B, V0, V1), foldl(G, As, Bs, V1, V).",
    ),
    clauses(
        ">>",
        &["?0"],
        LAMBDA,
        ">>(Ps, G) :- lambda(Ps, G, []).
         lambda(Ps, G, Args) :-
             copy_term(Ps-G, Copy-Body),
             ( nonvar(Ps), Ps = Free/_ -> Copy = Free/Own ; Own = Copy ),
             bind_parameters(Own, Args, Extra),
             ( Extra == [] -> Goal = Body ; Goal =.. [call, Body|Extra] ),
             Goal.
         bind_parameters([P|Ps], [A|As], Extra) :- !, P = A, bind_parameters(Ps, As, Extra).
         bind_parameters([], Extra, Extra) :- !.
         bind_parameters(Ps, _, _) :- throw(error(domain_error(lambda_parameters, Ps), _)).",
    ),
    clauses(">>", &["?0?"], LAMBDA, ">>(Ps, G, A) :- lambda(Ps, G, [A])."),
    clauses(">>", &["?0??"], LAMBDA, ">>(Ps, G, A, B) :- lambda(Ps, G, [A, B])."),
    clauses(">>", &["?0???"], LAMBDA, ">>(Ps, G, A, B, C) :- lambda(Ps, G, [A, B, C])."),
    clauses(">>", &["?0????"], LAMBDA, ">>(Ps, G, A, B, C, D) :- lambda(Ps, G, [A, B, C, D])."),
];
