n(1). n(2). n(3).
first(X) :- n(X), !.
first(9).
cut_in_branch(X) :- ( n(X), X > 1, ! ; X = 0 ).
cut_in_branch(9).
cut_in_then(X) :- n(X), ( X > 1 -> ! ; true ).
cut_in_condition(X) :- n(X), ( n(_), ! -> true ; fail ).
cut_in_variable(X) :- G = !, n(X), G.
cut_in_negation(X) :- n(X), \+ ( !, fail ).
fib(0, 0). fib(1, 1).
fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, P), fib(B, Q), F is P + Q.
queens(N, Qs) :- numlist(1, N, L), permutation(L, Qs), \+ ( nth1(I, Qs, A), nth1(J, Qs, B), I < J, J - I =:= abs(A - B) ).
code(a, 1). code(b, 2). code(1, 3). code(1.0, 4). code(a, 5). code(c, 6). code(d, 7). code(e, 8). code(a, 9).

first(X) ==> [1].
cut_in_branch(X) ==> [2].
cut_in_then(X) ==> [1,2].
cut_in_condition(X) ==> [1,2,3].
cut_in_variable(X) ==> [1,2,3].
cut_in_negation(X) ==> [1,2,3].
n(X), call(!) ==> [1,2,3].
call((n(X), !)) ==> [1].
fib(15, X) ==> [610].
queens(4, X) ==> [[2,4,1,3],[3,1,4,2]].
code(a, X) ==> [1,5,9].
code(1, X) ==> [3].
code(X, 4) ==> [1.0].
code(f(x), X) ==> [].
( n(X) ; X = 4 ) ==> [1,2,3,4].
( n(X), X > 1 -> true ; X = 0 ) ==> [2].
( n(5) -> X = a ; n(X) ) ==> [1,2,3].
( n(_) -> n(X) ) ==> [1,2,3].
( fail -> true ) ==> no.
( n(X) *-> X > 1 ; X = 0 ) ==> [2,3].
( n(5) *-> X = a ; X = b ) ==> [b].
( n(X) *-> true ) ==> [1,2,3].
\+ n(5), not(n(6)) ==> yes.
\+ \+ X = 1, X = 2 ==> [2].
once(n(X)) ==> [1].
ignore(n(X)), ignore(false) ==> [1].
forall(n(Y), Y > 0) ==> yes.
forall(n(Y), Y > 1) ==> no.
repeat, n(X), X > 1, ! ==> [2].
call(n, X) ==> [1,2,3].
call(append([1]), [2], X) ==> [[1,2]].
call(call, call, lists:append, [1], [2], X) ==> [[1,2]].
lists:last([1,2], X) ==> [2].
call(_) ==> error(instantiation_error).
call(1) ==> error(type_error(callable, 1)).
nothing(1) ==> error(existence_error(procedure, nothing/1)).

catch(n(X), _, true) ==> [1,2,3].
catch(( n(X), ( X > 1 -> throw(big(X)) ; true ) ), big(Y), X = caught(Y)) ==> [1,caught(2)].
catch(catch(throw(a), b, X = inner), a, X = outer) ==> [outer].
catch(catch(throw(a), a, throw(b)), b, n(X)) ==> [1,2,3].
catch(( catch(n(_), _, X = inner), throw(late) ), late, X = outer) ==> [outer].
catch(( X = 1, throw(a) ), a, X = 2) ==> [2].
catch(catch(throw(f(_, 1)), f(a, 2), true), f(X, _), X = b) ==> [b].
catch(\+ throw(a), X, true) ==> [a].
findall(Y, ( n(Y), catch(findall(Z, ( n(Z), throw(e) ), _), e, true) ), X) ==> [[1,2,3]].
n(X), catch(!, _, true) ==> [1,2,3].
throw(_) ==> error(instantiation_error).
