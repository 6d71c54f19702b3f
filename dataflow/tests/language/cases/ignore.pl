% ignore/1 never fails.
seen(P) :- person(P), ignore(rich(P)).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). rich(ann). rich(cid).
%% rows seen/1
seen(ann). seen(bob). seen(cid). seen(dee). seen(eve).
%% retract
person(eve). rich(ann).
%% rows seen/1
seen(ann). seen(bob). seen(cid). seen(dee).
