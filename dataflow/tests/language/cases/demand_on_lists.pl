% A recursion on a list that reads facts for each item.
cost([], 0).
cost([item(F, Q)|Items], C) :- ( price(F, P) -> true ; P = 0 ), cost(Items, R), C is R + P * Q.
total(O, C) :- order(O, Items), cost(Items, C).

%% insert
price(tea,2). price(jam,2.0). price(pie,3.5). order(o1,[item(tea,2),item(pie,1)]).
order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows total/2
total(o1,7.5). total(o2,4.0). total(o3,0).
%% retract
price(tea,2). order(o1,[item(tea,2),item(pie,1)]).
%% rows total/2
total(o2,2.0). total(o3,0).
