% An anonymous variable is free too.
each(Ps) :- setof(P, likes(P, _), Ps).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows each/1
each([ann,bob]). each([ann,cid]). each([cid]). each([dee]).
%% retract
likes(ann,jam). likes(bob,tea).
%% rows each/1
each([ann]). each([cid]). each([dee]).
