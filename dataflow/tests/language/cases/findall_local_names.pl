% A variable of one findall/3 is free again in the next, and after it.
both(X, Out, In) :- findall(X, edge(X, _), Out), findall(X, edge(_, X), In), start(X).

%% insert
start(a). start(d). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows both/3
both(a,[a,b,c,c,d,e],[a,b,c,d,e,e]). both(d,[a,b,c,c,d,e],[a,b,c,d,e,e]).
%% retract
start(d). edge(c,a). edge(e,e).
%% rows both/3
both(a,[a,b,c,d],[b,c,d,e]).
