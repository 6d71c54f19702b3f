% Aggregates of aggregates.
busiest(M) :- aggregate_all(max(N), ( node(X), aggregate_all(count, edge(X, _), N) ), M).
above_mean(P) :-
    aggregate_all(sum(A), age(_, A), S), aggregate_all(count, age(_, _), N), age(P, B), B * N > S.

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12). node(a). node(b). node(c). node(d). node(e).
node(f). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
%% rows busiest/1 above_mean/1
above_mean(ann). above_mean(bob). above_mean(cid). busiest(2).
%% retract
age(bob,45). node(f). edge(c,a). edge(e,e).
%% rows busiest/1 above_mean/1
above_mean(ann). above_mean(cid). busiest(1).
