% A rule that needs its caller's bindings, from two callers.
older_than(P, N) :- age(P, A), A > N.
senior(P) :- older_than(P, 40).
elder(P, Q) :- age(Q, A), rich(P), older_than(P, A).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12). rich(ann). rich(cid).
%% rows senior/1 elder/2
elder(ann,bob). elder(ann,cid). elder(ann,dee). elder(cid,dee). senior(ann). senior(bob).
senior(cid).
%% retract
age(bob,45). rich(ann).
%% rows senior/1 elder/2
elder(cid,dee). senior(ann). senior(cid).
