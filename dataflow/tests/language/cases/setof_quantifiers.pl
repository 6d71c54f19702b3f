% Several variables before ^.
costs(P, Cs) :- setof(C, F^( likes(P, F), price(F, C) ), Cs).
ends(Zs) :- setof(Z, X^Y^( edge(X, Y), edge(Y, Z) ), Zs).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
price(tea,2). price(jam,2.0). price(pie,3.5). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e).
edge(e,e).
%% rows costs/2 ends/1
costs(ann,[2.0,2]). costs(bob,[2]). costs(cid,[2.0,3.5]). ends([a,b,c,d,e]).
%% retract
likes(ann,jam). likes(bob,tea). price(tea,2). edge(c,a). edge(e,e).
%% rows costs/2 ends/1
costs(cid,[2.0,3.5]). ends([c,d,e]).
