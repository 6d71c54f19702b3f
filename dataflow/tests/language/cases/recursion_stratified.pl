% Negation and counting above a recursion, and a recursion above those.
reach(X) :- start(X).
reach(Y) :- reach(X), edge(X, Y).
unreached(X) :- node(X), \+ reach(X).
second(X) :- unreached(X).
second(Y) :- second(X), edge(X, Y), \+ start(Y).
reached(N) :- aggregate_all(count, reach(_), N).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). start(a). start(d). edge(a,b). edge(b,c).
edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows unreached/1 second/1 reached/1
reached(5). second(f). unreached(f).
%% retract
node(f). start(d). edge(c,a). edge(e,e).
%% rows unreached/1 second/1 reached/1
reached(5).
