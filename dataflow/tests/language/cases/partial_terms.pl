% Goals that read no facts pass partial terms among them.
padded(P, L) :- rich(P), length(L, 3), L = [P|Rest], maplist(=(x), Rest).

%% insert
rich(ann). rich(cid).
%% rows padded/2
padded(ann,[ann,x,x]). padded(cid,[cid,x,x]).
%% retract
rich(ann).
%% rows padded/2
padded(cid,[cid,x,x]).
