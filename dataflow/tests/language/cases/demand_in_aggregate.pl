% A recursion with bindings, inside an aggregate and a negation.
within(X, X, _) :- node(X).
within(X, Y, N) :- N > 0, edge(X, Z), M is N - 1, within(Z, Y, M).
ball(X, N) :- node(X), aggregate_all(count, within(X, _, 2), N).
remote(X, Y) :- start(X), node(Y), \+ within(X, Y, 2).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). start(a). start(d). edge(a,b). edge(b,c).
edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows ball/2 remote/2
ball(a,3). ball(b,4). ball(c,5). ball(d,2). ball(e,1). ball(f,1). remote(a,d). remote(a,e).
remote(a,f). remote(d,a). remote(d,b). remote(d,c). remote(d,f).
%% retract
node(f). start(d). edge(c,a). edge(e,e).
%% rows ball/2 remote/2
ball(a,3). ball(b,3). ball(c,3). ball(d,2). ball(e,1). remote(a,d). remote(a,e).
