% Rules inside and outside a domain section.
begin_domain.
signature friend(a@pal::person, b@pal::person)::intensional.
friend(P, Q) :- shares(P, Q), P @< Q.
signature person(id::self)::extensional.
signature profile(who::person, foods::property(numeric))::intensional.
profile(P, N) :- person(P), aggregate_all(count, likes(P, _), N).
kernel_points([person]).
end_domain.
shares(P, Q) :- likes(P, F), likes(Q, F).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). likes(ann,tea). likes(ann,jam).
likes(bob,tea). likes(cid,pie). likes(cid,jam). likes(dee,gum).
%% rows friend/2 profile/2
friend(ann,bob). friend(ann,cid). profile(ann,2). profile(bob,1). profile(cid,2). profile(dee,1).
profile(eve,0).
%% retract
person(eve). likes(ann,jam). likes(bob,tea).
%% rows friend/2 profile/2
profile(ann,1). profile(bob,0). profile(cid,2). profile(dee,1).
