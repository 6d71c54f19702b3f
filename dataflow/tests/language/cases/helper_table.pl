% A table of the program's own, before and after the facts.
flavour(tea, bitter). flavour(jam, sweetish). flavour(pie, sweetish).
named(P, T) :- likes(P, F), flavour(F, T).
sweet(P) :- flavour(F, sweetish), likes(P, F).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows named/2 sweet/1
named(ann,bitter). named(ann,sweetish). named(bob,bitter). named(cid,sweetish). sweet(ann).
sweet(cid).
%% retract
likes(ann,jam). likes(bob,tea).
%% rows named/2 sweet/1
named(ann,bitter). named(cid,sweetish). sweet(cid).
