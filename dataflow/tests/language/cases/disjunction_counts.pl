% Each branch adds its own solutions to a bag.
ways(X, N) :- node(X), aggregate_all(count, ( edge(X, _) ; edge(_, X) ; start(X) ), N).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). start(a). start(d). edge(a,b). edge(b,c).
edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows ways/2
ways(a,3). ways(b,2). ways(c,3). ways(d,3). ways(e,3). ways(f,0).
%% retract
node(f). start(d). edge(c,a). edge(e,e).
%% rows ways/2
ways(a,2). ways(b,2). ways(c,2). ways(d,2). ways(e,1).
