% aggregate_all/3 with bag and set.
collected(B, S) :- aggregate_all(bag(F), likes(_, F), B), aggregate_all(set(F), likes(_, F), S).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows collected/2
collected([gum,jam,jam,pie,tea,tea],[gum,jam,pie,tea]).
%% retract
likes(ann,jam). likes(bob,tea).
%% rows collected/2
collected([gum,jam,pie,tea],[gum,jam,pie,tea]).
