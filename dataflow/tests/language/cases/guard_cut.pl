% Cuts after tests of facts choose a clause.
class_of(P, top) :- rich(P), !.
class_of(P, C) :- age(P, A), A > 20, C = middle, !.
class_of(_, other).
class(P, C) :- person(P), class_of(P, C).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid).
%% rows class/2
class(ann,top). class(bob,middle). class(cid,top). class(dee,other). class(eve,other).
%% retract
person(eve). age(bob,45). rich(ann).
%% rows class/2
class(ann,middle). class(bob,other). class(cid,top). class(dee,other).
