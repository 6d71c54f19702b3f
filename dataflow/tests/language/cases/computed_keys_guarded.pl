% A key is computed only for the rows that the goals before it let through.
unasked(S, C) :- never(S), value(_, C), S is C + 1.
asked(G, C) :- wanted(G, S), value(G, C), S is C + 1.
matched(G, S) :- value(G, C), wanted(G, S), S is C + 1.
ending(S, C) :- wanted(_, S), step(C), S is C + 1, down(C).
down(0) :- !.
down(X) :- Y is X - 1, down(Y).

%% insert
wanted(a, 2). value(a, 1). value(a, 7). value(b, lots). step(1). step(-1).
%% rows unasked/2 asked/2 matched/2 ending/2
asked(a,1). ending(2,1). matched(a,2).
%% errors
