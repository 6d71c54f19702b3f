% A soft cut keeps every solution of its condition.
taste(P, T) :- person(P), ( likes(P, F) *-> T = F ; T = nothing ).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows taste/2
taste(ann,jam). taste(ann,tea). taste(bob,tea). taste(cid,jam). taste(cid,pie). taste(dee,gum).
taste(eve,nothing).
%% retract
person(eve). likes(ann,jam). likes(bob,tea).
%% rows taste/2
taste(ann,tea). taste(bob,nothing). taste(cid,jam). taste(cid,pie). taste(dee,gum).
