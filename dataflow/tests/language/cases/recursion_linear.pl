% Left and right recursion on a cyclic graph.
left(X, Y) :- edge(X, Y).
left(X, Z) :- left(X, Y), edge(Y, Z).
right(X, Y) :- edge(X, Y) ; edge(X, Z), right(Z, Y).

%% insert
edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows left/2 right/2
left(a,a). left(a,b). left(a,c). left(a,d). left(a,e). left(b,a). left(b,b). left(b,c). left(b,d).
left(b,e). left(c,a). left(c,b). left(c,c). left(c,d). left(c,e). left(d,e). left(e,e). right(a,a).
right(a,b). right(a,c). right(a,d). right(a,e). right(b,a). right(b,b). right(b,c). right(b,d).
right(b,e). right(c,a). right(c,b). right(c,c). right(c,d). right(c,e). right(d,e). right(e,e).
%% retract
edge(c,a). edge(e,e).
%% rows left/2 right/2
left(a,b). left(a,c). left(a,d). left(a,e). left(b,c). left(b,d). left(b,e). left(c,d). left(c,e).
left(d,e). right(a,b). right(a,c). right(a,d). right(a,e). right(b,c). right(b,d). right(b,e).
right(c,d). right(c,e). right(d,e).
