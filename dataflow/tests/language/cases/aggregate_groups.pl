% aggregate/3 groups as bagof/3 does.
popularity(F, N) :- aggregate(count, P^likes(P, F), N).
spent(P, S) :- aggregate(sum(C), F^( likes(P, F), price(F, C) ), S).

%% insert
likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
price(tea,2). price(jam,2.0). price(pie,3.5).
%% rows popularity/2 spent/2
popularity(gum,1). popularity(jam,2). popularity(pie,1). popularity(tea,2). spent(ann,4.0).
spent(bob,2). spent(cid,5.5).
%% retract
likes(ann,jam). likes(bob,tea). price(tea,2).
%% rows popularity/2 spent/2
popularity(gum,1). popularity(jam,1). popularity(pie,1). popularity(tea,1). spent(cid,5.5).
