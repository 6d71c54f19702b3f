% The program's own predicates take goals that read facts.
count(Goal, N) :- findall(x, Goal, L), length(L, N).
map(_, [], []).
map(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), map(G, Xs, Ys).
never(Goal) :- Goal, !, fail.
never(_).
degree(X, N) :- node(X), count(edge(X, _), N).
ages(As) :- findall(P, rich(P), Ps), map(age, Ps, As).
sink(X) :- node(X), never(edge(X, _)).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12). rich(ann). rich(cid). node(a). node(b). node(c).
node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows degree/2 ages/1 sink/1
ages([70,45]). degree(a,1). degree(b,1). degree(c,2). degree(d,1). degree(e,1). degree(f,0).
sink(f).
%% retract
age(bob,45). rich(ann). node(f). edge(c,a). edge(e,e).
%% rows degree/2 ages/1 sink/1
ages([45]). degree(a,1). degree(b,1). degree(c,1). degree(d,1). degree(e,0). sink(e).
