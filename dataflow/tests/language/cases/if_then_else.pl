% A chain of conditions that read no facts.
stage(P, S) :- age(P, A), ( A < 18 -> S = child ; A < 60 -> S = adult ; S = senior ).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12).
%% rows stage/2
stage(ann,senior). stage(bob,adult). stage(cid,adult). stage(dee,child).
%% retract
age(bob,45).
%% rows stage/2
stage(ann,senior). stage(cid,adult). stage(dee,child).
