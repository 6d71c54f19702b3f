% Filters whose goal reads facts.
sides(F, In, Out, Rest) :-
    price(F, _), findall(P, person(P), Ps),
    partition(fond_of(F), Ps, In, Out), exclude(rich, In, Rest).
fond_of(F, P) :- likes(P, F).
known_ages(As) :- findall(P, person(P), Ps), convlist(age, Ps, As).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea).
likes(cid,pie). likes(cid,jam). likes(dee,gum). price(tea,2). price(jam,2.0). price(pie,3.5).
%% rows sides/4 known_ages/1
known_ages([70,45,45,12]). sides(jam,[ann,cid],[bob,dee,eve],[]).
sides(pie,[cid],[ann,bob,dee,eve],[]). sides(tea,[ann,bob],[cid,dee,eve],[bob]).
%% retract
person(eve). age(bob,45). rich(ann). likes(ann,jam). likes(bob,tea). price(tea,2).
%% rows sides/4 known_ages/1
known_ages([70,45,12]). sides(jam,[cid],[ann,bob,dee],[]). sides(pie,[cid],[ann,bob,dee],[]).
