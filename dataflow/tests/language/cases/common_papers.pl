% setof/3 after two goals that share no variable.
common(P, Q, N) :- rich(P), person(Q), setof(F, ( likes(P, F), likes(Q, F) ), Fs), length(Fs, N).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). rich(ann). rich(cid).
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows common/3
common(ann,ann,2). common(ann,bob,1). common(ann,cid,1). common(cid,ann,1). common(cid,cid,2).
%% retract
person(eve). rich(ann). likes(ann,jam). likes(bob,tea).
%% rows common/3
common(cid,cid,2).
