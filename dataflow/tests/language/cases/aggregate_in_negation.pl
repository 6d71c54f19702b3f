% Aggregates inside negations and conditions, and the reverse.
modest(P) :- person(P), \+ ( aggregate_all(count, likes(P, _), N), N > 1 ).
summary(P, S) :-
    person(P),
    ( setof(F, ( likes(P, F), \+ price(F, _) ), S) -> true ; findall(C, once(parent(P, C)), S) ).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum). price(tea,2). price(jam,2.0).
price(pie,3.5). parent(ann,bob). parent(ann,cid). parent(bob,dee). parent(bob,eve).
%% rows modest/1 summary/2
modest(bob). modest(dee). modest(eve). summary(ann,[bob]). summary(bob,[dee]). summary(cid,[]).
summary(dee,[gum]). summary(eve,[]).
%% retract
person(eve). likes(ann,jam). likes(bob,tea). price(tea,2). parent(bob,dee).
%% rows modest/1 summary/2
modest(ann). modest(bob). modest(dee). summary(ann,[tea]). summary(bob,[eve]). summary(cid,[]).
summary(dee,[gum]).
