% Negation inside negation binds nothing.
covered(P) :- person(P), \+ ( parent(P, C), \+ ( likes(C, F), \+ likes(P, F) ) ).
has_taste(P) :- person(P), \+ \+ likes(P, _).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum). parent(ann,bob). parent(ann,cid).
parent(bob,dee). parent(bob,eve).
%% rows covered/1 has_taste/1
covered(cid). covered(dee). covered(eve). has_taste(ann). has_taste(bob). has_taste(cid).
has_taste(dee).
%% retract
person(eve). likes(ann,jam). likes(bob,tea). parent(bob,dee).
%% rows covered/1 has_taste/1
covered(cid). covered(dee). has_taste(ann). has_taste(cid). has_taste(dee).
