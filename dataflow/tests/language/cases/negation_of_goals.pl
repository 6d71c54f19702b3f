% Negation of conjunctions, disjunctions and comparisons.
no_minor(P) :- person(P), \+ ( parent(P, C), age(C, A), A < 18 ).
isolated(X) :- node(X), \+ ( edge(X, _) ; edge(_, X) ).
youngest(P) :- age(P, A), \+ ( age(_, B), B < A ).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). parent(ann,bob). parent(ann,cid). parent(bob,dee). parent(bob,eve).
node(a). node(b). node(c). node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e).
%% rows no_minor/1 isolated/1 youngest/1
isolated(f). no_minor(ann). no_minor(cid). no_minor(dee). no_minor(eve). youngest(dee).
%% retract
person(eve). age(bob,45). parent(bob,dee). node(f). edge(c,a). edge(e,e).
%% rows no_minor/1 isolated/1 youngest/1
no_minor(ann). no_minor(bob). no_minor(cid). no_minor(dee). youngest(dee).
