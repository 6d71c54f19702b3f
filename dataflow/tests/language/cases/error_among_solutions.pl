% An error on one item of a list leaves the others.
inverse(X, I) :- parts(X, Ns), member(N, Ns), I is 6 // N.

%% insert
parts(a, [1, 0, 2]). parts(b, [3]).
%% rows inverse/2
inverse(a,3). inverse(a,6). inverse(b,2).
%% errors
inverse/2 1
%% retract
parts(a, [1, 0, 2]).
%% rows inverse/2
inverse(b,2).
%% errors
