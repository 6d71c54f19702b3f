% A sum of what is no number is an error of that group alone.
total(G, S) :- team(G), aggregate_all(sum(N), score(G, N), S).

%% insert
team(a). team(b). score(a, 1). score(a, 2). score(b, 1). score(b, lots).
%% rows total/2
total(a,3).
%% errors
total/2 1
%% retract
score(b, lots).
%% rows total/2
total(a,3). total(b,1).
%% errors
