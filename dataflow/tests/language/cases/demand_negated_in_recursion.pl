% A recursion negates another one, which can also run on its own.
distance(X, Y, 1) :- edge(X, Y).
distance(X, Z, N) :- distance(X, Y, M), M < 3, edge(Y, Z), N is M + 1.
safe(X) :- start(X).
safe(Y) :- safe(X), edge(X, Y), \+ distance(Y, e, 1).

%% insert
start(a). start(d). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows safe/1
safe(a). safe(b). safe(c). safe(d).
%% retract
start(d). edge(c,a). edge(e,e).
%% rows safe/1
safe(a). safe(b). safe(c).
