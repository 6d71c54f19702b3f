% A recursion that counts its caller's number down.
within(X, Y, N) :- N > 0, edge(X, Y).
within(X, Y, N) :- N > 1, edge(X, Z), M is N - 1, within(Z, Y, M).
nearby(X, Y) :- node(X), within(X, Y, 2).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e).
%% rows nearby/2
nearby(a,b). nearby(a,c). nearby(b,a). nearby(b,c). nearby(b,d). nearby(c,a). nearby(c,b).
nearby(c,d). nearby(c,e). nearby(d,e). nearby(e,e).
%% retract
node(f). edge(c,a). edge(e,e).
%% rows nearby/2
nearby(a,b). nearby(a,c). nearby(b,c). nearby(b,d). nearby(c,d). nearby(c,e). nearby(d,e).
