% A helper's solutions are no set.
again(X, X). again(X, X).
echoes(L) :- findall(Q, ( rich(P), again(P, Q) ), L).

%% insert
rich(ann). rich(cid).
%% rows echoes/1
echoes([ann,ann,cid,cid]).
%% retract
rich(ann).
%% rows echoes/1
echoes([cid,cid]).
