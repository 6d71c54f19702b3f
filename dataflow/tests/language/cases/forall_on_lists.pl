% forall/2 over a list, with facts in its action.
stocked(O) :- order(O, Items), forall(member(item(F, _), Items), price(F, _)).

%% insert
price(tea,2). price(jam,2.0). price(pie,3.5). order(o1,[item(tea,2),item(pie,1)]).
order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows stocked/1
stocked(o1). stocked(o3).
%% retract
price(tea,2). order(o1,[item(tea,2),item(pie,1)]).
%% rows stocked/1
stocked(o3).
