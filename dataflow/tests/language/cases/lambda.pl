% Lambdas and call/N over facts.
older(P, Qs) :- age(P, A), findall(Q, person(Q), All), include([X]>>( age(X, B), B > A ), All, Qs).
called(P, F) :- call(likes(P), F), call(rich, P).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea).
likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows older/2 called/2
called(ann,jam). called(ann,tea). called(cid,jam). called(cid,pie). older(ann,[]). older(bob,[ann]).
older(cid,[ann]). older(dee,[ann,bob,cid]).
%% retract
person(eve). age(bob,45). rich(ann). likes(ann,jam). likes(bob,tea).
%% rows older/2 called/2
called(cid,jam). called(cid,pie). older(ann,[]). older(cid,[ann]). older(dee,[ann,cid]).
