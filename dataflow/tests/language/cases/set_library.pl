% Set operations on collected lists.
differs(P, Only, Joined) :-
    person(P), findall(F, likes(P, F), Own), findall(F, likes(ann, F), Hers),
    subtract(Own, Hers, Only), append(Own, Hers, Both), sort(Both, Joined).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows differs/3
differs(ann,[],[jam,tea]). differs(bob,[],[jam,tea]). differs(cid,[pie],[jam,pie,tea]).
differs(dee,[gum],[gum,jam,tea]). differs(eve,[],[jam,tea]).
%% retract
person(eve). likes(ann,jam). likes(bob,tea).
%% rows differs/3
differs(ann,[],[tea]). differs(bob,[],[tea]). differs(cid,[jam,pie],[jam,pie,tea]).
differs(dee,[gum],[gum,tea]).
