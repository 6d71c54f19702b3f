% A recursion with bindings, inside another recursion.
hops(X, X, 0) :- node(X).
hops(X, Y, N) :- N > 0, edge(X, Z), M is N - 1, hops(Z, Y, M).
leap(X, Y) :- start(X), hops(X, Y, 2).
leap(X, Z) :- leap(X, Y), hops(Y, Z, 2).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). start(a). start(d). edge(a,b). edge(b,c).
edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows leap/2
leap(a,a). leap(a,b). leap(a,c). leap(a,d). leap(a,e). leap(d,e).
%% retract
node(f). start(d). edge(c,a). edge(e,e).
%% rows leap/2
leap(a,c). leap(a,e).
