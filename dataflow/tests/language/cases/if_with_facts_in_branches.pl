% A condition that reads no facts chooses which facts to read.
next(X, Y) :- node(X), ( X @< c -> edge(X, Y) ; edge(Y, X) ).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e).
%% rows next/2
next(a,b). next(b,c). next(c,b). next(d,c). next(e,d). next(e,e).
%% retract
node(f). edge(c,a). edge(e,e).
%% rows next/2
next(a,b). next(b,c). next(c,b). next(d,c). next(e,d).
