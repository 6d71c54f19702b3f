% Goals that come first protect those that follow.
share(X, S) :- stock(X, N), sold(Y), \+ empty(X), X \== Y, S is 12 // N.

%% insert
stock(tea, 3). stock(jam, 0). empty(jam). sold(pie).
%% rows share/2
share(tea,4).
%% errors
%% retract
empty(jam).
%% rows share/2
share(tea,4).
%% errors
share/2 1
%% retract
sold(pie).
%% errors
