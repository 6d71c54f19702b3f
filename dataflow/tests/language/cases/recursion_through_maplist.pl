% A recursion down a tree, through maplist/3.
members(P, N) :- person(P), findall(C, parent(P, C), Cs), maplist(members, Cs, Ns), sum_list([1|Ns], N).
family(P, N) :- members(P, N).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). parent(ann,bob). parent(ann,cid).
parent(bob,dee). parent(bob,eve).
%% rows family/2
family(ann,5). family(bob,3). family(cid,1). family(dee,1). family(eve,1).
%% retract
person(eve). parent(bob,dee).
%% rows family/2
family(cid,1). family(dee,1).
