% Conditions inside conditions and branches.
label(P, L) :-
    person(P),
    (   ( rich(P) -> likes(P, _) ; \+ parent(_, P) )
    ->  ( age(P, A), A > 40 -> L = old(A) ; L = young )
    ;   ( parent(Q, P) -> L = child_of(Q) ; fail )
    ).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea).
likes(cid,pie). likes(cid,jam). likes(dee,gum). parent(ann,bob). parent(ann,cid). parent(bob,dee).
parent(bob,eve).
%% rows label/2
label(ann,old(70)). label(bob,child_of(ann)). label(cid,old(45)). label(dee,child_of(bob)).
label(eve,child_of(bob)).
%% retract
person(eve). age(bob,45). rich(ann). likes(ann,jam). likes(bob,tea). parent(bob,dee).
%% rows label/2
label(ann,old(70)). label(bob,child_of(ann)). label(cid,old(45)). label(dee,young).
