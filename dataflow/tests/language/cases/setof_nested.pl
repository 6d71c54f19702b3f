% setof/3 inside setof/3.
table_of(T) :- setof(F-Ps, setof(P, likes(P, F), Ps), T).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows table_of/1
table_of([gum-[dee],jam-[ann,cid],pie-[cid],tea-[ann,bob]]).
%% retract
likes(ann,jam). likes(bob,tea).
%% rows table_of/1
table_of([gum-[dee],jam-[cid],pie-[cid],tea-[ann]]).
