% The program's own predicate overrides the library's.
last([X|_], first(X)).
ends(O, X) :- order(O, Items), last(Items, X).

%% insert
order(o1,[item(tea,2),item(pie,1)]). order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows ends/2
ends(o1,first(item(tea,2))). ends(o2,first(item(gum,5))).
%% retract
order(o1,[item(tea,2),item(pie,1)]).
%% rows ends/2
ends(o2,first(item(gum,5))).
