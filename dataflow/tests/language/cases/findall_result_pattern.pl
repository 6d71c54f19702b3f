% The result may be a pattern.
only_food(P, F) :- person(P), findall(X, likes(P, X), [F]).
no_food(P) :- person(P), findall(X, likes(P, X), []).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows only_food/2 no_food/1
no_food(eve). only_food(bob,tea). only_food(dee,gum).
%% retract
person(eve). likes(ann,jam). likes(bob,tea).
%% rows only_food/2 no_food/1
no_food(bob). only_food(ann,tea). only_food(dee,gum).
