% Free variables group the solutions, unless ^ hides them.
fans(F, Ps) :- bagof(P, likes(P, F), Ps).
all_fans(Ps) :- bagof(P, F^likes(P, F), Ps).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows fans/2 all_fans/1
all_fans([ann,ann,bob,cid,cid,dee]). fans(gum,[dee]). fans(jam,[ann,cid]). fans(pie,[cid]).
fans(tea,[ann,bob]).
%% retract
likes(ann,jam). likes(bob,tea).
%% rows fans/2 all_fans/1
all_fans([ann,cid,cid,dee]). fans(gum,[dee]). fans(jam,[cid]). fans(pie,[cid]). fans(tea,[ann]).
