% A setof/3 that reads no facts leaves its template unbound.
sorted(O, Fs, F) :- order(O, Items), setof(F, N^member(item(F, N), Items), Fs), likes(ann, F).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
order(o1,[item(tea,2),item(pie,1)]). order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows sorted/3
sorted(o1,[pie,tea],jam). sorted(o1,[pie,tea],tea). sorted(o2,[gum,jam,tea],jam).
sorted(o2,[gum,jam,tea],tea).
%% retract
likes(ann,jam). likes(bob,tea). order(o1,[item(tea,2),item(pie,1)]).
%% rows sorted/3
sorted(o2,[gum,jam,tea],tea).
