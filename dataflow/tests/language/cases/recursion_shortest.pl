% The least of the costs that a bounded recursion finds.
cost(X, 0) :- start(X).
cost(Y, C) :- cost(X, B), weight(X, Y, W), C is B + W, C < 12.
shortest(X, C) :- node(X), aggregate_all(min(B), cost(X, B), C).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). start(a). start(d). weight(a,b,1).
weight(b,c,2). weight(a,c,4). weight(c,a,1). weight(c,d,3).
%% rows shortest/2
shortest(a,0). shortest(b,1). shortest(c,3). shortest(d,0).
%% retract
node(f). start(d). weight(b,c,2).
%% rows shortest/2
shortest(a,0). shortest(b,1). shortest(c,4). shortest(d,7).
