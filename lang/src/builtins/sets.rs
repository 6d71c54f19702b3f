//! Lists as sets: in any order, by unification, or sorted, by the standard order.

use super::{Builtin, clauses};

pub(super) const BUILTINS: &[Builtin] = &[
    clauses(
        "list_to_set",
        &["+-"],
        "The first of each item, in order.",
        "list_to_set(L, Set) :-
             length(L, N), findall(I, between(1, N, I), Is), pairs_keys_values(Numbered, L, Is),
             sort(1, @<, Numbered, Firsts), sort(2, @<, Firsts, InOrder),
             pairs_keys(InOrder, Set).",
    ),
    clauses(
        "is_set",
        &["+"],
        "Is a list without duplicates.",
        "is_set(L) :- is_list(L), sort(L, Set), same_length(L, Set).",
    ),
    clauses(
        "subset",
        &["++"],
        "Every item of the first is in the second.",
        "subset([], _).
         subset([H|T], L) :- memberchk(H, L), subset(T, L).",
    ),
    clauses(
        "subtract",
        &["++-"],
        "The items of the first that are not in the second.",
        "subtract([], _, []).
         subtract([H|T], L, R) :- ( memberchk(H, L) -> R = S ; R = [H|S] ), subtract(T, L, S).",
    ),
    clauses(
        "intersection",
        &["++-"],
        "The items of the first that are in the second.",
        "intersection([], _, []).
         intersection([H|T], L, R) :-
             ( memberchk(H, L) -> R = [H|S] ; R = S ), intersection(T, L, S).",
    ),
    clauses(
        "union",
        &["++-"],
        "The items that only the first has, then the second.",
        "union(A, B, Union) :- subtract(A, B, Only), append(Only, B, Union).",
    ),
    clauses(
        "list_to_ord_set",
        &["+-"],
        "The sorted set of a list.",
        "list_to_ord_set(L, Set) :- sort(L, Set).",
    ),
    clauses(
        "is_ordset",
        &["+"],
        "Is a sorted set.",
        "is_ordset(L) :- is_list(L), sort(L, Set), L == Set.",
    ),
    clauses("ord_empty", &["-"], "The empty set.", "ord_empty([])."),
    clauses(
        "ord_memberchk",
        &["++"],
        "Is in a sorted set.",
        "ord_memberchk(X, [H|T]) :- ( X @> H -> ord_memberchk(X, T) ; X == H ).",
    ),
    clauses(
        "ord_union",
        &["++-"],
        "The union of two sorted sets.",
        "ord_union(A, B, Union) :- append(A, B, All), sort(All, Union).",
    ),
    clauses(
        "ord_union",
        &["+-"],
        "The union of a list of them.",
        "ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).",
    ),
    clauses(
        "ord_subtract",
        &["++-"],
        "Their difference.",
        "ord_subtract(A, B, Only) :- ord_split(A, B, _, Only).
         % The items of the first set that the second has, and those that it lacks.
         ord_split([], _, [], []).
         ord_split([A|As], Bs, Both, Only) :-
             (   Bs = [B|Rest], B @< A
             ->  ord_split([A|As], Rest, Both, Only)
             ;   Bs = [B|Rest], B == A
             ->  Both = [A|More], ord_split(As, Rest, More, Only)
             ;   Only = [A|More], ord_split(As, Bs, Both, More)
             ).",
    ),
    clauses(
        "ord_intersection",
        &["++-"],
        "Their intersection.",
        "ord_intersection(A, B, Both) :- ord_split(A, B, Both, _).",
    ),
    clauses(
        "ord_symdiff",
        &["++-"],
        "The items that only one of them has.",
        "ord_symdiff(A, B, Set) :-
             ord_subtract(A, B, X), ord_subtract(B, A, Y), ord_union(X, Y, Set).",
    ),
    clauses(
        "ord_subset",
        &["++"],
        "The first is within the second.",
        "ord_subset(A, B) :- ord_split(A, B, _, []).",
    ),
    clauses(
        "ord_disjoint",
        &["++"],
        "They share no item.",
        "ord_disjoint(A, B) :- ord_split(A, B, [], _).",
    ),
    clauses(
        "ord_intersect",
        &["++"],
        "They share an item.",
        r"ord_intersect(A, B) :- \+ ord_disjoint(A, B).",
    ),
    clauses(
        "ord_add_element",
        &["++-"],
        "A sorted set with an item.",
        "ord_add_element(Set, X, With) :- sort([X|Set], With).",
    ),
    clauses(
        "ord_del_element",
        &["++-"],
        "A sorted set without an item.",
        "ord_del_element(Set, X, Without) :- ord_subtract(Set, [X], Without).",
    ),
];
