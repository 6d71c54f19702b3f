% forall/2, which holds where its condition has no solution.
all_adult(P) :- person(P), forall(parent(P, C), ( age(C, A), A >= 18 )).
includes(P, Q) :- rich(P), person(Q), forall(likes(Q, F), likes(P, F)).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea).
likes(cid,pie). likes(cid,jam). likes(dee,gum). parent(ann,bob). parent(ann,cid). parent(bob,dee).
parent(bob,eve).
%% rows all_adult/1 includes/2
all_adult(ann). all_adult(cid). all_adult(dee). all_adult(eve). includes(ann,ann).
includes(ann,bob). includes(ann,eve). includes(cid,cid). includes(cid,eve).
%% retract
person(eve). age(bob,45). rich(ann). likes(ann,jam). likes(bob,tea). parent(bob,dee).
%% rows all_adult/1 includes/2
all_adult(cid). all_adult(dee). includes(cid,bob). includes(cid,cid).
