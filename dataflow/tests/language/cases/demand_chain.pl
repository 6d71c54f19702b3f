% Bindings pass through several such rules.
gap(P, N, G) :- age(P, A), G is abs(A - N).
close(P, N, Most) :- gap(P, N, G), G =< Most.
within_decade(P, Q) :- age(P, A), close(Q, A, 10), P \= Q.

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12).
%% rows within_decade/2
within_decade(bob,cid). within_decade(cid,bob).
%% retract
age(bob,45).
%% rows within_decade/2
