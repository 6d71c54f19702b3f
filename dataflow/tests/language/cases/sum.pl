% Sums of integers, floats and expressions, with equal terms counted again.
bill(P, S) :- person(P), aggregate_all(sum(C), ( likes(P, F), price(F, C) ), S).
doubled(S) :- aggregate_all(sum(2 * A + 1), age(_, A), S).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie).
likes(cid,jam). likes(dee,gum). price(tea,2). price(jam,2.0). price(pie,3.5).
%% rows bill/2 doubled/1
bill(ann,4.0). bill(bob,2). bill(cid,5.5). bill(dee,0). bill(eve,0). doubled(348).
%% retract
person(eve). age(bob,45). likes(ann,jam). likes(bob,tea). price(tea,2).
%% rows bill/2 doubled/1
bill(ann,0). bill(bob,0). bill(cid,5.5). bill(dee,0). doubled(257).
