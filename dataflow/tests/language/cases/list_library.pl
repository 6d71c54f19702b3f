% The usual list predicates.
facts(O, N, Last, Sum, Sorted) :-
    order(O, Items), length(Items, N), last(Items, Last),
    findall(Q, member(item(_, Q), Items), Qs), sum_list(Qs, Sum), msort(Qs, Sorted).
rest(O, I, Others) :- order(O, Items), nth1(I, Items, X), select(X, Items, Others).

%% insert
order(o1,[item(tea,2),item(pie,1)]). order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows facts/5 rest/3
facts(o1,2,item(pie,1),3,[1,2]). facts(o2,3,item(tea,1),7,[1,1,5]). rest(o1,1,[item(pie,1)]).
rest(o1,2,[item(tea,2)]). rest(o2,1,[item(jam,1),item(tea,1)]).
rest(o2,2,[item(gum,5),item(tea,1)]). rest(o2,3,[item(gum,5),item(jam,1)]).
%% retract
order(o1,[item(tea,2),item(pie,1)]).
%% rows facts/5 rest/3
facts(o2,3,item(tea,1),7,[1,1,5]). rest(o2,1,[item(jam,1),item(tea,1)]).
rest(o2,2,[item(gum,5),item(tea,1)]). rest(o2,3,[item(gum,5),item(jam,1)]).
