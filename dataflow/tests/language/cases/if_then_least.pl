% A condition takes its least solution, with or without an else.
favourite(P, F) :- person(P), ( likes(P, X) -> F = X ; F = none ).
eldest_child(P, C) :- person(P), ( parent(P, C), age(C, _) -> true ).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie).
likes(cid,jam). likes(dee,gum). parent(ann,bob). parent(ann,cid). parent(bob,dee). parent(bob,eve).
%% rows favourite/2 eldest_child/2
eldest_child(ann,bob). eldest_child(bob,dee). favourite(ann,jam). favourite(bob,tea).
favourite(cid,jam). favourite(dee,gum). favourite(eve,none).
%% retract
person(eve). age(bob,45). likes(ann,jam). likes(bob,tea). parent(bob,dee).
%% rows favourite/2 eldest_child/2
eldest_child(ann,cid). favourite(ann,tea). favourite(bob,none). favourite(cid,jam).
favourite(dee,gum).
