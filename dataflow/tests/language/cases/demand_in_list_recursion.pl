% A recursion with bindings, in an aggregate, in a recursion on a list.
within(X, X, _) :- node(X).
within(X, Y, N) :- N > 0, edge(X, Z), M is N - 1, within(Z, Y, M).
ball(X, N) :- aggregate_all(count, within(X, _, 2), N).
balls(Ns) :- findall(X, node(X), Xs), maplist(ball, Xs, Ns).
reaches_d(X) :- within(X, d, 2).
far(Ys) :- findall(X, node(X), Xs), exclude(reaches_d, Xs, Ys).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d).
edge(d,e). edge(e,e).
%% rows balls/1 far/1
balls([3,4,5,2,1,1]). far([a,e,f]).
%% retract
node(f). edge(c,a). edge(e,e).
%% rows balls/1 far/1
balls([3,3,3,2,1]). far([a,e]).
