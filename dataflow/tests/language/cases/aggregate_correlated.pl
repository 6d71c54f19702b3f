% An aggregate whose goal computes with the caller's values.
rank(P, R) :- age(P, A), aggregate_all(count, ( age(_, B), B > A ), N), R is N + 1.

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12).
%% rows rank/2
rank(ann,1). rank(bob,2). rank(cid,2). rank(dee,4).
%% retract
age(bob,45).
%% rows rank/2
rank(ann,1). rank(cid,2). rank(dee,3).
