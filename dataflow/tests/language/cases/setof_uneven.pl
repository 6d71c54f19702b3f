% Solutions that leave a free variable unbound are a group of their own.
groups(Ps) :- setof(P, ( likes(P, _) ; rich(P) ), Ps).

%% insert
rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie).
likes(cid,jam). likes(dee,gum).
%% rows groups/1
groups([ann,bob]). groups([ann,cid]). groups([cid]). groups([dee]).
%% retract
rich(ann). likes(ann,jam). likes(bob,tea).
%% rows groups/1
groups([ann]). groups([cid]). groups([dee]).
