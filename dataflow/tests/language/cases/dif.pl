% dif/2 waits until its arguments are bound.
siblings(X, Y) :- dif(X, Y), parent(P, X), parent(P, Y).

%% insert
parent(ann,bob). parent(ann,cid). parent(bob,dee). parent(bob,eve).
%% rows siblings/2
siblings(bob,cid). siblings(cid,bob). siblings(dee,eve). siblings(eve,dee).
%% retract
parent(bob,dee).
%% rows siblings/2
siblings(bob,cid). siblings(cid,bob).
