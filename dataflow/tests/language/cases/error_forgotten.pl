% An error drops one derivation, and is listed until its fact goes.
share(X, S) :- stock(X, N), S is 12 // N.

%% insert
stock(tea, 3). stock(jam, 0). stock(pie, many).
%% rows share/2
share(tea,4).
%% errors
share/2 2
%% retract
stock(jam, 0).
%% errors
share/2 1
%% retract
stock(pie, many).
%% rows share/2
share(tea,4).
%% errors
