% A helper keeps Prolog's clause order and its cuts.
bracket(A, minor) :- A < 18, !.
bracket(A, major) :- A < 65, !.
bracket(_, retired).
band(P, B) :- age(P, A), bracket(A, B).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12).
%% rows band/2
band(ann,retired). band(bob,major). band(cid,major). band(dee,minor).
%% retract
age(bob,45).
%% rows band/2
band(ann,retired). band(cid,major). band(dee,minor).
