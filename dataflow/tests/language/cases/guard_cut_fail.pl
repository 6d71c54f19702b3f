% A cut and a failure rule a case out.
may(P, _) :- rich(P), !, fail.
may(P, F) :- likes(P, F).
allowed(P, F) :- person(P), may(P, F).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). rich(ann). rich(cid).
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows allowed/2
allowed(bob,tea). allowed(dee,gum).
%% retract
person(eve). rich(ann). likes(ann,jam). likes(bob,tea).
%% rows allowed/2
allowed(ann,tea). allowed(dee,gum).
