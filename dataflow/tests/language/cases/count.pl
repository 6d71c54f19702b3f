% Counts, which are zero for no solution.
degree(X, Out, In) :-
    node(X), aggregate_all(count, edge(X, _), Out), aggregate_all(count, edge(_, X), In).
size(N) :- aggregate_all(count, edge(_, _), N).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e).
%% rows degree/3 size/1
degree(a,1,1). degree(b,1,1). degree(c,2,1). degree(d,1,1). degree(e,1,2). degree(f,0,0). size(6).
%% retract
node(f). edge(c,a). edge(e,e).
%% rows degree/3 size/1
degree(a,1,0). degree(b,1,1). degree(c,1,1). degree(d,1,1). degree(e,0,1). size(4).
