% Sums and extremes pass over missing values, and counts do not.
heights(N, Sum, Least) :-
    aggregate_all(count, height(_, _), N),
    aggregate_all(sum(H), height(_, H), Sum),
    aggregate_all(min(H), height(_, H), Least).

%% insert
height(ann,160). height(bob,_). height(cid,181). height(dee,_).
%% rows heights/3
heights(4,341,160).
%% errors
%% retract
height(ann,160). height(bob,_).
%% rows heights/3
heights(2,181,181).
