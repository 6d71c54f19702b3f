% The greatest and the least fail for no solution.
range(P, Low, High) :-
    person(P),
    aggregate_all(min(A), ( parent(P, C), age(C, A) ), Low),
    aggregate_all(max(A), ( parent(P, C), age(C, A) ), High).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). parent(ann,bob). parent(ann,cid). parent(bob,dee). parent(bob,eve).
%% rows range/3
range(ann,45,45). range(bob,12,12).
%% retract
person(eve). age(bob,45). parent(bob,dee).
%% rows range/3
range(ann,45,45).
