% With its result bound, a later clause applies, as in Prolog.
class_of(P, top) :- rich(P), !.
class_of(_, other).
unsteady(P) :- person(P), class_of(P, other).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). rich(ann). rich(cid).
%% rows unsteady/1
unsteady(ann). unsteady(bob). unsteady(cid). unsteady(dee). unsteady(eve).
%% retract
person(eve). rich(ann).
%% rows unsteady/1
unsteady(ann). unsteady(bob). unsteady(cid). unsteady(dee).
