% Joining on a computed key finds what testing each pair would, as many times.
at(S, C) :- ev(C), S is C + 1.
counted(S, N) :- snap(S), aggregate_all(count, at(S, _), N).
ways(S, N) :- snap(S), aggregate_all(count, (pair(C, _), member(D, [1, 1, 2]), S is C + D, S > 1), N).
twice(S, N) :- snap(S), aggregate_all(count, (ev(C), ( S is C + 1 ; S is 1 + C ; S = C )), N).
chosen(S, C) :- snap(S), ev(C), ( pair(C, _) -> S is C * 2 ; S = C ).
looked_up(C, N) :- ev(C), aggregate_all(count, (pair(D, _), D is C + 1), N).
degrees(S, N) :- snap(S), aggregate_all(count, (ev(C), aggregate_all(count, pair(C, _), S)), N).
named(S, C) :- snap(S), ev(C), name_of(C, S).
name_of(1, one).
name_of(2, two).

% A helper with a cut may hold for a value that it would not compute.
larger(X, Y, X) :- X >= Y, !.
larger(_, Y, Y).
bounded(S, C) :- snap(S), ev(C), larger(C, 2, S).

% A number passes for its text.
year(S, D) :- snap(S), day(D), sub_atom(D, 0, 4, _, S).

% The key may grow with a recursion.
reached(1).
reached(C) :- reached(S), ev(C), S is C - 1.

%% insert
snap(0). snap(2). snap(2.0). snap(3). snap(4). snap(one). snap(2020). snap('2021').
ev(1). ev(1.0). ev(2). ev(3). ev(5). pair(1, a). pair(1, b). pair(2, a).
day('2020-03-04'). day('2021-01-01'). day('2022-01-01').
%% rows counted/2 ways/2 twice/2 chosen/2 looked_up/2 degrees/2 named/2 bounded/2 year/2 reached/1
reached(1). reached(2). reached(3). bounded(2,1.0). bounded(2,1). bounded(2,2). bounded(2,3).
bounded(2,5). bounded(3,3). chosen(2,1). chosen(3,3). chosen(4,2). counted(0,0). counted(2.0,1).
counted(2,1). counted(3,1). counted(4,1). counted(2020,0). counted('2021',0). counted(one,0).
degrees(0,3). degrees(2.0,0). degrees(2,1). degrees(3,0). degrees(4,0). degrees(2020,0).
degrees('2021',0). degrees(one,0). looked_up(1.0,0). looked_up(1,1). looked_up(2,0). looked_up(3,0).
looked_up(5,0). named(one,1). twice(0,0). twice(2.0,2). twice(2,3). twice(3,3). twice(4,2).
twice(2020,0). twice('2021',0). twice(one,0). ways(0,0). ways(2.0,0). ways(2,4). ways(3,4).
ways(4,1). ways(2020,0). ways('2021',0). ways(one,0). year(2020,'2020-03-04').
year('2021','2021-01-01').
%% errors
%% retract
ev(2). pair(1, a). snap(3).
%% rows counted/2 ways/2 twice/2 chosen/2 looked_up/2 degrees/2 named/2 bounded/2 year/2 reached/1
reached(1). bounded(2,1.0). bounded(2,1). bounded(2,3). bounded(2,5). chosen(2,1). counted(0,0).
counted(2.0,1). counted(2,1). counted(4,1). counted(2020,0). counted('2021',0). counted(one,0).
degrees(0,3). degrees(2.0,0). degrees(2,0). degrees(4,0). degrees(2020,0). degrees('2021',0).
degrees(one,0). looked_up(1.0,0). looked_up(1,1). looked_up(3,0). looked_up(5,0). named(one,1).
twice(0,0). twice(2.0,2). twice(2,2). twice(4,2). twice(2020,0). twice('2021',0). twice(one,0).
ways(0,0). ways(2.0,0). ways(2,2). ways(4,1). ways(2020,0). ways('2021',0). ways(one,0).
year(2020,'2020-03-04'). year('2021','2021-01-01').
