% Such rules hold negations and aggregates, and stand inside them.
lacks(P, F) :- \+ likes(P, F).
fans_of(F, N) :- aggregate_all(count, likes(_, F), N).
free(P) :- person(P), lacks(P, tea), \+ lacks(P, jam).
counted(P, S) :- person(P), aggregate_all(sum(N), ( likes(P, F), fans_of(F, N) ), S).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows free/1 counted/2
counted(ann,4). counted(bob,2). counted(cid,3). counted(dee,1). counted(eve,0). free(cid).
%% retract
person(eve). likes(ann,jam). likes(bob,tea).
%% rows free/1 counted/2
counted(ann,1). counted(bob,0). counted(cid,2). counted(dee,1). free(cid).
