% Goals that share no variable at first are joined through later ones.
pair(P, Q) :- person(P), person(Q), likes(P, F), likes(Q, F), P \== Q.
chain(A, B, C) :- node(A), node(C), edge(B, C), edge(A, B).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum). node(a). node(b). node(c). node(d).
node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows pair/2 chain/3
chain(a,b,c). chain(b,c,a). chain(b,c,d). chain(c,a,b). chain(c,d,e). chain(d,e,e). chain(e,e,e).
pair(ann,bob). pair(ann,cid). pair(bob,ann). pair(cid,ann).
%% retract
person(eve). likes(ann,jam). likes(bob,tea). node(f). edge(c,a). edge(e,e).
%% rows pair/2 chain/3
chain(a,b,c). chain(b,c,d). chain(c,d,e).
