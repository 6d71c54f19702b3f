% The variables count in the order of the text. A list keeps its own order.
by_food(A) :- once(( price(F, _), likes(P, F), age(P, A) )).
cheap(P, F) :- person(P), once(( likes(P, F), price(F, C), C < 3 )).
listed(P, X) :- rich(P), once(member(X, [z, y, x])).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea).
likes(cid,pie). likes(cid,jam). likes(dee,gum). price(tea,2). price(jam,2.0). price(pie,3.5).
%% rows by_food/1 cheap/2 listed/2
by_food(70). cheap(ann,jam). cheap(bob,tea). cheap(cid,jam). listed(ann,z). listed(cid,z).
%% retract
person(eve). age(bob,45). rich(ann). likes(ann,jam). likes(bob,tea). price(tea,2).
%% rows by_food/1 cheap/2 listed/2
by_food(45). cheap(cid,jam). listed(cid,z).
