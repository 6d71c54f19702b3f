% A negation with no goal before it.
no_loop :- \+ edge(X, X).
no_wealth :- \+ rich(_), \+ start(_).

%% insert
rich(ann). rich(cid). start(a). start(d). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e).
edge(e,e).
%% rows no_loop/0 no_wealth/0
%% retract
rich(ann). start(d). edge(c,a). edge(e,e).
%% rows no_loop/0 no_wealth/0
no_loop.
