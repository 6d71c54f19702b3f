% A rule is a set, so it gives each answer once.
food(F) :- likes(_, F).
tastes(Fs) :- findall(F, food(F), Fs).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows tastes/1
tastes([gum,jam,pie,tea]).
%% retract
likes(ann,jam). likes(bob,tea).
%% rows tastes/1
tastes([gum,jam,pie,tea]).
