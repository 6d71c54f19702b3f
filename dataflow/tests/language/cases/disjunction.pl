% Alternatives, as clauses and with a semicolon.
touches(X, Y) :- edge(X, Y) ; edge(Y, X).
known(P) :- rich(P).
known(P) :- person(P), ( likes(P, tea) ; age(P, A), A > 40 ; P == eve ).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea).
likes(cid,pie). likes(cid,jam). likes(dee,gum). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e).
%% rows touches/2 known/1
known(ann). known(bob). known(cid). known(eve). touches(a,b). touches(a,c). touches(b,a).
touches(b,c). touches(c,a). touches(c,b). touches(c,d). touches(d,c). touches(d,e). touches(e,d).
touches(e,e).
%% retract
person(eve). age(bob,45). rich(ann). likes(ann,jam). likes(bob,tea). edge(c,a). edge(e,e).
%% rows touches/2 known/1
known(ann). known(cid). touches(a,b). touches(b,a). touches(b,c). touches(c,b). touches(c,d).
touches(d,c). touches(d,e). touches(e,d).
