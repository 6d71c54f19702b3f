% A cut keeps a list's first item, and an aggregate's one result.
choice(P, F) :- member(F, [tea, pie, jam]), likes(P, F), !.
choice(_, water).
preferred(P, F) :- person(P), choice(P, F).
load(P, N) :- aggregate_all(count, parent(P, _), N), N > 0, !.
load(_, none).
busy(P, N) :- person(P), load(P, N).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum). parent(ann,bob). parent(ann,cid).
parent(bob,dee). parent(bob,eve).
%% rows preferred/2 busy/2
busy(ann,2). busy(bob,2). busy(cid,none). busy(dee,none). busy(eve,none). preferred(ann,tea).
preferred(bob,tea). preferred(cid,pie). preferred(dee,water). preferred(eve,water).
%% retract
person(eve). likes(ann,jam). likes(bob,tea). parent(bob,dee).
%% rows preferred/2 busy/2
busy(ann,2). busy(bob,1). busy(cid,none). busy(dee,none). preferred(ann,tea). preferred(bob,water).
preferred(cid,pie). preferred(dee,water).
