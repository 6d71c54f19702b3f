% A variable that a call repeats is bound in all its places at once.
pair(A, B) :- person(A), \+ banned(B), person(B).
through(A, B) :- pair(A, B).
counted(A, B, N) :- person(A), aggregate_all(count, knows(B, _), N), person(B).
chain(A, B) :- pair(A, B).
chain(A, B) :- knows(A, C), chain(C, C), \+ banned(B), person(B).
graded(G, A, B) :- G > 1, person(A), \+ banned(B), person(B).
allowed(X) :- pair(X, X).
also(X) :- through(X, X).
degree(X, N) :- counted(X, X, N).
chained(X) :- chain(X, X).
picked(X) :- graded(2, X, X).
any(X, Y) :- pair(X, Y).

%% insert
person(ann). person(bob). person(cid). banned(bob). knows(ann,bob). knows(ann,cid). knows(bob,cid).
%% rows allowed/1 also/1 degree/2 chained/1 picked/1 any/2
allowed(ann). allowed(cid). also(ann). also(cid). chained(ann). chained(cid). picked(ann). picked(cid).
degree(ann,2). degree(bob,1). degree(cid,0).
%% retract
banned(bob). person(cid).
%% rows allowed/1 also/1 degree/2 chained/1 picked/1 any/2
allowed(ann). allowed(bob). also(ann). also(bob). chained(ann). chained(bob). picked(ann). picked(bob).
degree(ann,2). degree(bob,1). any(ann,ann). any(ann,bob). any(bob,ann). any(bob,bob).
