% foldl/4 over facts.
add_item(item(F, Q), S0, S) :- price(F, P), S is S0 + P * Q.
bill(O, S) :- order(O, Items), foldl(add_item, Items, 0, S).

%% insert
price(tea,2). price(jam,2.0). price(pie,3.5). order(o1,[item(tea,2),item(pie,1)]).
order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows bill/2
bill(o1,7.5). bill(o3,0).
%% retract
price(tea,2). order(o1,[item(tea,2),item(pie,1)]).
%% rows bill/2
bill(o3,0).
