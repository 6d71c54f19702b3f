% Branches that bind different variables, which later goals complete.
near(X, Y) :- ( start(X) ; start(Y) ; X = Y ), edge(X, Y).
pick(P, F) :- person(P), ( P == ann -> F = tea ; true ), likes(P, F).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum). start(a). start(d). edge(a,b).
edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows near/2 pick/2
near(a,b). near(c,a). near(c,d). near(d,e). near(e,e). pick(ann,tea). pick(bob,tea). pick(cid,jam).
pick(cid,pie). pick(dee,gum).
%% retract
person(eve). likes(ann,jam). likes(bob,tea). start(d). edge(c,a). edge(e,e).
%% rows near/2 pick/2
near(a,b). pick(ann,tea). pick(cid,jam). pick(cid,pie). pick(dee,gum).
