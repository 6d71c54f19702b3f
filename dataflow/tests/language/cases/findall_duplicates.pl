% Duplicates are kept, and a list may have a tail.
liked(Fs) :- findall(F, likes(_, F), Fs).
tally(N) :- findall(_, likes(_, _), L), length(L, N).
tailed(P, L) :- rich(P), findall(F, likes(P, F), L, [end]).

%% insert
rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie).
likes(cid,jam). likes(dee,gum).
%% rows liked/1 tally/1 tailed/2
liked([gum,jam,jam,pie,tea,tea]). tailed(ann,[jam,tea,end]). tailed(cid,[jam,pie,end]). tally(6).
%% retract
rich(ann). likes(ann,jam). likes(bob,tea).
%% rows liked/1 tally/1 tailed/2
liked([gum,jam,pie,tea]). tailed(cid,[jam,pie,end]). tally(4).
