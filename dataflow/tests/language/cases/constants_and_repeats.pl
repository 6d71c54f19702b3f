% Constants and repeated variables, in goals and heads.
loop(X) :- edge(X, X).
from_a(Y) :- edge(a, Y).
twice(X, X) :- start(X).
any :- edge(_, _), rich(_).

%% insert
rich(ann). rich(cid). start(a). start(d). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e).
edge(e,e).
%% rows loop/1 from_a/1 twice/2 any/0
any. from_a(b). loop(e). twice(a,a). twice(d,d).
%% retract
rich(ann). start(d). edge(c,a). edge(e,e).
%% rows loop/1 from_a/1 twice/2 any/0
any. from_a(b). twice(a,a).
