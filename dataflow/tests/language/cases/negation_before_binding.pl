% The place of a negation matters, as in Prolog.
early(P) :- \+ rich(P), person(P).
late(P) :- person(P), \+ rich(P).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). rich(ann). rich(cid).
%% rows early/1 late/1
late(bob). late(dee). late(eve).
%% retract
person(eve). rich(ann).
%% rows early/1 late/1
late(ann). late(bob). late(dee).
