% A result that is bound already is compared.
two_ways(X) :- node(X), aggregate_all(count, edge(X, _), 2).
matches(X, Y) :- weight(X, Y, W), aggregate_all(count, edge(X, _), W).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e). weight(a,b,1). weight(b,c,2). weight(a,c,4). weight(c,a,1). weight(c,d,3).
%% rows two_ways/1 matches/2
matches(a,b). two_ways(c).
%% retract
node(f). edge(c,a). edge(e,e). weight(b,c,2).
%% rows two_ways/1 matches/2
matches(a,b). matches(c,a).
