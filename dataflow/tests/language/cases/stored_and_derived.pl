% Stored facts and clauses add up to one relation.
edge(X, Y) :- edge(Y, X).
:- dynamic edge/2, rich/1.
rich(zoe).

%% insert
rich(ann). rich(cid). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows edge/2 rich/1
edge(a,b). edge(a,c). edge(b,a). edge(b,c). edge(c,a). edge(c,b). edge(c,d). edge(d,c). edge(d,e).
edge(e,d). edge(e,e). rich(ann). rich(cid). rich(zoe).
%% retract
rich(ann). edge(c,a). edge(e,e).
%% rows edge/2 rich/1
edge(a,b). edge(b,a). edge(b,c). edge(c,b). edge(c,d). edge(d,c). edge(d,e). edge(e,d). rich(cid).
rich(zoe).
