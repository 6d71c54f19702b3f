% A table makes a set of a predicate that reads no facts.
:- table fib/2.
fib(0, 0).
fib(1, 1).
fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.
grown(P, F) :- age(P, A), fib(A, F).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12).
%% rows grown/2
grown(ann,190392490709135). grown(bob,1134903170). grown(cid,1134903170). grown(dee,144).
%% retract
age(bob,45).
%% rows grown/2
grown(ann,190392490709135). grown(cid,1134903170). grown(dee,144).
