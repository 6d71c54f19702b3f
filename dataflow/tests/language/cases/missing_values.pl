% Arithmetic on a missing value fails without an error.
tall(P) :- height(P, H), H > 170.
unmeasured(P) :- height(P, H), is_missing(H).
sized(P, S) :- height(P, H), ( H < 170 -> S = short ; S = other ).
copied(P, H) :- height(P, H).

%% insert
height(ann,160). height(bob,_). height(cid,181). height(dee,_).
%% rows tall/1 unmeasured/1 sized/2 copied/2
copied(ann,160). copied(bob,_). copied(cid,181). copied(dee,_). sized(ann,short). sized(bob,other).
sized(cid,other). sized(dee,other). tall(cid). unmeasured(bob). unmeasured(dee).
%% errors
%% retract
height(ann,160). height(bob,_).
%% rows tall/1 unmeasured/1 sized/2 copied/2
copied(cid,181). copied(dee,_). sized(cid,other). sized(dee,other). tall(cid). unmeasured(dee).
