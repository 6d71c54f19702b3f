% A declared relation overrides the library's predicate.
:- dynamic member/2.
joined(P, Q) :- member(P, Club), member(Q, Club), P @< Q.

%% insert
member(ann, chess). member(bob, chess). member(cid, chess). member(cid, golf).
%% rows joined/2
joined(ann,bob). joined(ann,cid). joined(bob,cid).
%% retract
member(bob, chess).
%% rows joined/2
joined(ann,cid).
