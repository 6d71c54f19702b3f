% With a witness, of which the least wins a tie.
dearest(C, F) :- aggregate_all(max(X, Y), price(Y, X), max(C, F)).
cheapest(M) :- aggregate_all(min(X, Y), price(Y, X), M).

%% insert
price(tea,2). price(jam,2.0). price(pie,3.5).
%% rows dearest/2 cheapest/1
cheapest(min(2.0,jam)). dearest(3.5,pie).
%% retract
price(tea,2).
%% rows dearest/2 cheapest/1
cheapest(min(2.0,jam)). dearest(3.5,pie).
