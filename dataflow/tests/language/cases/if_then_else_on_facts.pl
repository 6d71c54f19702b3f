% Conditions that read facts, and bind variables for their branch.
years(P, Y) :- person(P), ( age(P, A) -> Y = A ; Y = unknown ).
kind(P, K) :- person(P), ( rich(P) -> K = wealthy ; parent(P, _) -> K = busy ; K = free ).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). parent(ann,bob). parent(ann,cid). parent(bob,dee).
parent(bob,eve).
%% rows years/2 kind/2
kind(ann,wealthy). kind(bob,busy). kind(cid,wealthy). kind(dee,free). kind(eve,free). years(ann,70).
years(bob,45). years(cid,45). years(dee,12). years(eve,unknown).
%% retract
person(eve). age(bob,45). rich(ann). parent(bob,dee).
%% rows years/2 kind/2
kind(ann,busy). kind(bob,busy). kind(cid,wealthy). kind(dee,free). years(ann,70).
years(bob,unknown). years(cid,45). years(dee,12).
