% Integer and float arithmetic.
figures(P, A, B, C, D) :-
    age(P, Y), A is Y // 7 + Y mod 7, B is Y / 2, C is max(Y, 30) - abs(-3), D is round(sqrt(Y)).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12).
%% rows figures/5
figures(ann,10,35,67,8). figures(bob,9,22.5,42,7). figures(cid,9,22.5,42,7). figures(dee,6,6,27,3).
%% retract
age(bob,45).
%% rows figures/5
figures(ann,10,35,67,8). figures(cid,9,22.5,42,7). figures(dee,6,6,27,3).
