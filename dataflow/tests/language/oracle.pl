% Runs a kLog program as plain tabled Prolog. It reads ask(Shown, Worlds) and then the program,
% and prints the rows of each world. A world is a list of Interpretation-Fact.
%
% Prolog does the work. solve/1 adds only what the manual says of sets: solutions over facts come
% in standard order, an error drops its derivation, and arithmetic on a missing value fails.

:- op(1150, fx, signature), op(200, xfy, ::), op(150, xfx, @).
:- dynamic relation/2, world/1.

main :-
    read_all([ask(Shown, Worlds)|Terms]),
    term_variables(Worlds, Missing), maplist(=('$missing'), Missing),
    convlist(clause_of, Terms, Clauses),
    forall(stored(Terms, Worlds, Name, Arity), assertz(relation(Name, Arity))),
    find_relations(Clauses),
    forall(member(World, Worlds),
           ( forall(setof(Fact, member(I-Fact, World), Facts), answer(I, Facts, Clauses, Shown)),
             writeln('% end') )).

read_all(Terms) :-
    read_term(Term, [double_quotes(atom)]),
    ( Term == end_of_file -> Terms = [] ; Terms = [Term|More], read_all(More) ).

clause_of(Term, Clause) :-
    \+ memberchk(Term, [(:- _), signature(_), kernel_points(_), begin_domain, end_domain]),
    ( Term = (_ :- _) -> Clause = Term ; Clause = (Term :- true) ).

stored(_, Worlds, Name, Arity) :-
    member(World, Worlds), member(_-Fact, World), functor(Fact, Name, Arity).
stored(Terms, _, Name, Arity) :-
    member(signature(Head::_), Terms), functor(Head, Name, Arity).
stored(Terms, _, Name, Arity) :-
    member((:- Directive), Terms), Directive =.. [Kind, Specs], memberchk(Kind, [table, dynamic]),
    sub_term(Name/Arity, Specs).

find_relations(Clauses) :-
    (   member((Head :- Body), Clauses), functor(Head, Name, Arity),
        \+ relation(Name, Arity), reads_facts(Body)
    ->  assertz(relation(Name, Arity)), find_relations(Clauses)
    ;   true
    ).

% Crude but enough: no case uses a relation's name for anything else.
reads_facts(Goal) :-
    sub_term(Term, Goal), callable(Term), functor(Term, Name, Given),
    relation(Name, Arity), Given =< Arity, !.

answer(Interpretation, Facts, Clauses, Shown) :-
    gensym(world, M), retractall(world(_)), assertz(world(M)),
    assertz(M:is_missing('$missing')),
    assertz(M:missing_value('$missing')),
    forall(distinct(Name/Arity, relation(Name, Arity)),
           ( functor(Head, Name, Arity),
             ( memberchk((Head :- _), Clauses) -> table(M:Name/Arity) ; true ),
             dynamic(M:Name/Arity) )),
    forall(member(Fact, Facts), assertz(M:Fact)),
    forall(member(Clause, Clauses), add_clause(M, Clause)),
    forall(( member(Name/Arity, Shown), functor(Row, Name, Arity), M:Row ),
           ( write_term(interpretation(Interpretation, Row), [quoted(true)]), writeln('.') )).

add_clause(M, (Head :- Body)) :-
    functor(Head, Name, Arity),
    ( relation(Name, Arity) -> around_cuts(Body, Solved) ; Solved = Body ),
    assertz(M:(Head :- Solved)).

around_cuts(Goal, !) :- Goal == !, !.
around_cuts(Goal, (SolvedA, SolvedB)) :-
    nonvar(Goal), Goal = (A, B), !, around_cuts(A, SolvedA), around_cuts(B, SolvedB).
around_cuts(Goal, user:solve(Goal)).

solve((A, B)) :- !, solve(A), solve(B).
solve((If -> Then ; Else)) :- !,
    outcome(If, Outcome), ( Outcome == true -> solve(Then) ; solve(Else) ).
solve((If *-> Then ; Else)) :- !, ( solve(If), solve(Then) ; solve(\+ If), solve(Else) ).
solve((A ; B)) :- !, ( solve(A) ; solve(B) ).
solve(Goal) :- \+ reads_facts(Goal), !, catch(plain(Goal), error(_, _), fail).
solve((If -> Then)) :- !, least(If), solve(Then).
solve(once(Goal)) :- !, least(Goal).
solve(ignore(Goal)) :- !, ( least(Goal) -> true ; true ).
solve(\+ Goal) :- !, \+ solve(Goal).
solve(forall(If, Then)) :- !, forall(solve(If), solve(Then)).
solve(findall(Item, Goal, List)) :- !, findall(Item, solve(Goal), Bag), msort(Bag, List).
solve(findall(Item, Goal, List, Tail)) :- !,
    solve(findall(Item, Goal, Found)), append(Found, Tail, List).
solve(bagof(Item, Goal, List)) :- !, within(Goal, Solved), bagof(Item, Solved, Bag), msort(Bag, List).
solve(setof(Item, Goal, List)) :- !, within(Goal, Solved), setof(Item, Solved, List).
solve(aggregate_all(Spec, Goal, Result)) :- !,
    solve(findall(Spec, Goal, Specs)), fold(Spec, Specs, Result).
solve(aggregate(Spec, Goal, Result)) :- !,
    solve(bagof(Spec, Goal, Specs)), fold(Spec, Specs, Result).
solve(Goal) :- world(M), M:Goal.

% An error in a condition that reads no facts takes neither branch.
outcome(If, Outcome) :- reads_facts(If), !, ( least(If) -> Outcome = true ; Outcome = false ).
outcome(If, Outcome) :- catch(( plain(If) -> Outcome = true ; Outcome = false ), error(_, _), fail).

plain(Goal) :-
    \+ ( functor(Goal, Name, 2), memberchk(Name, [is, <, >, =<, >=, =:=, =\=]), has_missing(Goal) ),
    world(M), M:Goal.

has_missing(Term) :- sub_term(Part, Term), Part == '$missing', !.

% The variables that a goal leaves unbound play no part in the order.
least(Goal) :-
    term_variables(Goal, Vars),
    findall(Key-Vars, ( solve(Goal), include(nonvar, Vars, Key) ), Solutions),
    keysort(Solutions, [_-Vars|_]).

within(Vars^Goal, Vars^Solved) :- !, within(Goal, Solved).
within(Goal, solve(Goal)).

fold(Spec, Specs, Result) :-
    functor(Spec, Name, Arity), functor(Fresh, Name, Arity),
    ( memberchk(Name, [sum, max, min]) -> exclude(has_missing, Specs, Items) ; Items = Specs ),
    catch(aggregate_all(Fresh, member(Fresh, Items), Found), error(_, _), fail),
    Result = Found.
