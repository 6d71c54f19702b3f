% Two predicates that call each other.
even(X) :- start(X).
even(Y) :- odd(X), edge(X, Y).
odd(Y) :- even(X), edge(X, Y).

%% insert
start(a). start(d). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows even/1 odd/1
even(a). even(b). even(c). even(d). even(e). odd(a). odd(b). odd(c). odd(d). odd(e).
%% retract
start(d). edge(c,a). edge(e,e).
%% rows even/1 odd/1
even(a). even(c). even(e). odd(b). odd(d).
