% setof/3 fails where there is no solution.
children(P, Cs) :- person(P), setof(C, parent(P, C), Cs).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). parent(ann,bob). parent(ann,cid).
parent(bob,dee). parent(bob,eve).
%% rows children/2
children(ann,[bob,cid]). children(bob,[dee,eve]).
%% retract
person(eve). parent(bob,dee).
%% rows children/2
children(ann,[bob,cid]). children(bob,[eve]).
