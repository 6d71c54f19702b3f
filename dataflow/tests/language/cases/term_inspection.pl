% functor/3, arg/3 and univ.
shape(O, Name, Arity, First) :-
    order(O, Items), member(I, Items), functor(I, Name, Arity), arg(1, I, First).
rebuilt(T) :- likes(P, F), T =.. [F, P].

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
order(o1,[item(tea,2),item(pie,1)]). order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows shape/4 rebuilt/1
rebuilt(gum(dee)). rebuilt(jam(ann)). rebuilt(jam(cid)). rebuilt(pie(cid)). rebuilt(tea(ann)).
rebuilt(tea(bob)). shape(o1,item,2,pie). shape(o1,item,2,tea). shape(o2,item,2,gum).
shape(o2,item,2,jam). shape(o2,item,2,tea).
%% retract
likes(ann,jam). likes(bob,tea). order(o1,[item(tea,2),item(pie,1)]).
%% rows shape/4 rebuilt/1
rebuilt(gum(dee)). rebuilt(jam(cid)). rebuilt(pie(cid)). rebuilt(tea(ann)). shape(o2,item,2,gum).
shape(o2,item,2,jam). shape(o2,item,2,tea).
