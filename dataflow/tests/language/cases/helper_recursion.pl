% A helper that recurs on a list, with an accumulator.
add_up([], N, N).
add_up([item(_, Q)|Items], N0, N) :- N1 is N0 + Q, add_up(Items, N1, N).
units(O, N) :- order(O, Items), add_up(Items, 0, N).

%% insert
order(o1,[item(tea,2),item(pie,1)]). order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows units/2
units(o1,3). units(o2,7). units(o3,0).
%% retract
order(o1,[item(tea,2),item(pie,1)]).
%% rows units/2
units(o2,7). units(o3,0).
