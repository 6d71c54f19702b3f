% Paths that carry a list of visited nodes through a cyclic graph.
walk(X, X, Seen, Seen) :- node(X).
walk(X, Y, Seen, Path) :- edge(X, Z), \+ memberchk(Z, Seen), walk(Z, Y, [Z|Seen], Path).
route(Y, Path) :- start(X), walk(X, Y, [X], Back), reverse(Back, Path).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). start(a). start(d). edge(a,b). edge(b,c).
edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows route/2
route(a,[a]). route(b,[a,b]). route(c,[a,b,c]). route(d,[a,b,c,d]). route(d,[d]).
route(e,[a,b,c,d,e]). route(e,[d,e]).
%% retract
node(f). start(d). edge(c,a). edge(e,e).
%% rows route/2
route(a,[a]). route(b,[a,b]). route(c,[a,b,c]). route(d,[a,b,c,d]). route(e,[a,b,c,d,e]).
