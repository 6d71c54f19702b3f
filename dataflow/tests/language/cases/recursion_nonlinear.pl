% Two recursive goals, and the same generation.
path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), path(Y, Z).
peer(X, X) :- person(X).
peer(X, Y) :- parent(P, X), peer(P, Q), parent(Q, Y).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). parent(ann,bob). parent(ann,cid).
parent(bob,dee). parent(bob,eve). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows path/2 peer/2
path(a,a). path(a,b). path(a,c). path(a,d). path(a,e). path(b,a). path(b,b). path(b,c). path(b,d).
path(b,e). path(c,a). path(c,b). path(c,c). path(c,d). path(c,e). path(d,e). path(e,e).
peer(ann,ann). peer(bob,bob). peer(bob,cid). peer(cid,bob). peer(cid,cid). peer(dee,dee).
peer(dee,eve). peer(eve,dee). peer(eve,eve).
%% retract
person(eve). parent(bob,dee). edge(c,a). edge(e,e).
%% rows path/2 peer/2
path(a,b). path(a,c). path(a,d). path(a,e). path(b,c). path(b,d). path(b,e). path(c,d). path(c,e).
path(d,e). peer(ann,ann). peer(bob,bob). peer(bob,cid). peer(cid,bob). peer(cid,cid). peer(dee,dee).
peer(eve,eve).
