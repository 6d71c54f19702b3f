% Directives for other Prologs are accepted.
:- use_module(library(lists)).
:- table path/2.
:- dynamic edge/2, shortcut/2.
:- discontiguous path/2.
path(X, Y) :- edge(X, Y) ; shortcut(X, Y).
other(1).
path(X, Z) :- path(X, Y), edge(Y, Z).

%% insert
edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows path/2
path(a,a). path(a,b). path(a,c). path(a,d). path(a,e). path(b,a). path(b,b). path(b,c). path(b,d).
path(b,e). path(c,a). path(c,b). path(c,c). path(c,d). path(c,e). path(d,e). path(e,e).
%% retract
edge(c,a). edge(e,e).
%% rows path/2
path(a,b). path(a,c). path(a,d). path(a,e). path(b,c). path(b,d). path(b,e). path(c,d). path(c,e).
path(d,e).
