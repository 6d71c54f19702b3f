% between/3 generates and tests.
step(X, N) :- weight(X, _, W), between(2, W, N).
light(X, Y) :- between(1, 2, W), weight(X, Y, W).

%% insert
weight(a,b,1). weight(b,c,2). weight(a,c,4). weight(c,a,1). weight(c,d,3).
%% rows step/2 light/2
light(a,b). light(b,c). light(c,a). step(a,2). step(a,3). step(a,4). step(b,2). step(c,2).
step(c,3).
%% retract
weight(b,c,2).
%% rows step/2 light/2
light(a,b). light(c,a). step(a,2). step(a,3). step(a,4). step(c,2). step(c,3).
