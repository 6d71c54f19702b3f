% Two lambdas with the same parameter names.
scaled(X, A, B) :-
    weight(X, _, W), maplist([I, O]>>(O is I * W), [1, 2], A), node(X),
    maplist([I, O]>>(O is I + W), [1, 2], B).

%% insert
node(a). node(b). node(c). node(d). node(e). node(f). weight(a,b,1). weight(b,c,2). weight(a,c,4).
weight(c,a,1). weight(c,d,3).
%% rows scaled/3
scaled(a,[1,2],[2,3]). scaled(a,[4,8],[5,6]). scaled(b,[2,4],[3,4]). scaled(c,[1,2],[2,3]).
scaled(c,[3,6],[4,5]).
%% retract
node(f). weight(b,c,2).
%% rows scaled/3
scaled(a,[1,2],[2,3]). scaled(a,[4,8],[5,6]). scaled(c,[1,2],[2,3]). scaled(c,[3,6],[4,5]).
