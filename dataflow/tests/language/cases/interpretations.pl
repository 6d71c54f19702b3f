% No rule sees across interpretations, and an empty one has no rows.
path(X, Y) :- edge(X, Y) ; path(X, Z), edge(Z, Y).
lonely(X) :- node(X), \+ edge(X, _).
size(N) :- aggregate_all(count, edge(_, _), N).
calm :- \+ edge(_, _).

%% insert
interpretation(g1, edge(a, b)). interpretation(g1, node(b)). interpretation(g2, edge(b, c)).
interpretation(g2, node(b)). interpretation(3, node(a)). interpretation(g1, edge(b, a)).
%% rows path/2 lonely/1 size/1 calm/0
interpretation(3,calm). interpretation(3,lonely(a)). interpretation(3,size(0)).
interpretation(g1,path(a,a)). interpretation(g1,path(a,b)). interpretation(g1,path(b,a)).
interpretation(g1,path(b,b)). interpretation(g1,size(2)). interpretation(g2,path(b,c)).
interpretation(g2,size(1)).
%% retract
interpretation(3, node(a)). interpretation(g2, edge(b, c)).
%% rows path/2 lonely/1 size/1 calm/0
interpretation(g1,path(a,a)). interpretation(g1,path(a,b)). interpretation(g1,path(b,a)).
interpretation(g1,path(b,b)). interpretation(g1,size(2)). interpretation(g2,calm).
interpretation(g2,lonely(b)). interpretation(g2,size(0)).
