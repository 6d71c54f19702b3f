% Negation of one goal, with variables of its own.
poor(P) :- person(P), \+ rich(P).
childless(P) :- person(P), not(parent(P, _)).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). rich(ann). rich(cid).
parent(ann,bob). parent(ann,cid). parent(bob,dee). parent(bob,eve).
%% rows poor/1 childless/1
childless(cid). childless(dee). childless(eve). poor(bob). poor(dee). poor(eve).
%% retract
person(eve). rich(ann). parent(bob,dee).
%% rows poor/1 childless/1
childless(cid). childless(dee). poor(ann). poor(bob). poor(dee).
