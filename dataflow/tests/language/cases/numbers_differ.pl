% 1 and 1.0 are equal, and do not unify.
exact(F) :- price(F, 2).
equal(F) :- price(F, C), C =:= 2.
typed(F, T) :- price(F, C), ( integer(C) -> T = int ; float(C), T = real ).

%% insert
price(tea,2). price(jam,2.0). price(pie,3.5).
%% rows exact/1 equal/1 typed/2
equal(jam). equal(tea). exact(tea). typed(jam,real). typed(pie,real). typed(tea,int).
%% retract
price(tea,2).
%% rows exact/1 equal/1 typed/2
equal(jam). typed(jam,real). typed(pie,real).
