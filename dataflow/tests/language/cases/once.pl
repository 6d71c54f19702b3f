% once/1 takes the least solution.
first_edge(X, Y) :- once(edge(X, Y)).
first_target(X, Y) :- node(X), once(edge(X, Y)).
has_edge(X) :- node(X), once(edge(X, _)).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e).
%% rows first_edge/2 first_target/2 has_edge/1
first_edge(a,b). first_target(a,b). first_target(b,c). first_target(c,a). first_target(d,e).
first_target(e,e). has_edge(a). has_edge(b). has_edge(c). has_edge(d). has_edge(e).
%% retract
node(f). edge(c,a). edge(e,e).
%% rows first_edge/2 first_target/2 has_edge/1
first_edge(a,b). first_target(a,b). first_target(b,c). first_target(c,d). first_target(d,e).
has_edge(a). has_edge(b). has_edge(c). has_edge(d).
