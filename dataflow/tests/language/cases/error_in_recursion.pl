% An error inside a recursion is counted once.
down(N) :- top(N).
down(M) :- down(N), M is N - 1 + 0 // N.

%% insert
top(3). top(2).
%% rows down/1
down(0). down(1). down(2). down(3).
%% errors
down/1 1
%% retract
top(3). top(2).
%% rows down/1
%% errors
