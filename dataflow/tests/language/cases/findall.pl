% findall/3 gives the standard order, and an empty list for no solution.
foods(P, Fs) :- person(P), findall(F, likes(P, F), Fs).
everyone(Ps) :- findall(A-P, age(P, A), Ps).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). likes(ann,tea). likes(ann,jam). likes(bob,tea). likes(cid,pie).
likes(cid,jam). likes(dee,gum).
%% rows foods/2 everyone/1
everyone([12-dee,45-bob,45-cid,70-ann]). foods(ann,[jam,tea]). foods(bob,[tea]).
foods(cid,[jam,pie]). foods(dee,[gum]). foods(eve,[]).
%% retract
person(eve). age(bob,45). likes(ann,jam). likes(bob,tea).
%% rows foods/2 everyone/1
everyone([12-dee,45-cid,70-ann]). foods(ann,[tea]). foods(bob,[]). foods(cid,[jam,pie]).
foods(dee,[gum]).
