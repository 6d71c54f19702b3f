% A recursion that builds lists.
line(P, [P]) :- person(P), \+ parent(_, P).
line(C, [C|Ps]) :- parent(P, C), line(P, Ps).
lineage(P, L) :- person(P), line(P, L).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). parent(ann,bob). parent(ann,cid).
parent(bob,dee). parent(bob,eve).
%% rows lineage/2
lineage(ann,[ann]). lineage(bob,[bob,ann]). lineage(cid,[cid,ann]). lineage(dee,[dee,bob,ann]).
lineage(eve,[eve,bob,ann]).
%% retract
person(eve). parent(bob,dee).
%% rows lineage/2
lineage(ann,[ann]). lineage(bob,[bob,ann]). lineage(cid,[cid,ann]). lineage(dee,[dee]).
