% Unification before either side is bound.
same(X, Y) :- X = Y, start(X).
boxed(T) :- T = box(P, L), L = [A], age(P, A).
swapped(A, B) :- A-B = Y-X, edge(X, Y).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12). start(a). start(d). edge(a,b). edge(b,c).
edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows same/2 boxed/1 swapped/2
boxed(box(ann,[70])). boxed(box(bob,[45])). boxed(box(cid,[45])). boxed(box(dee,[12])). same(a,a).
same(d,d). swapped(a,c). swapped(b,a). swapped(c,b). swapped(d,c). swapped(e,d). swapped(e,e).
%% retract
age(bob,45). start(d). edge(c,a). edge(e,e).
%% rows same/2 boxed/1 swapped/2
boxed(box(ann,[70])). boxed(box(cid,[45])). boxed(box(dee,[12])). same(a,a). swapped(b,a).
swapped(c,b). swapped(d,c). swapped(e,d).
