% The usual predicates on atoms.
spelt(P, Up, N, Initial, Tag) :-
    age(P, A), upcase_atom(P, Up), atom_length(P, N), sub_atom(P, 0, 1, _, Initial),
    atomic_list_concat([P, A], '_', Tag).
coded(Name, N) :- rich(P), atom_concat(P, '!', Name), atom_codes(P, [N|_]), atom_number('7', 7).

%% insert
age(ann,70). age(bob,45). age(cid,45). age(dee,12). rich(ann). rich(cid).
%% rows spelt/5 coded/2
coded('ann!',97). coded('cid!',99). spelt(ann,'ANN',3,a,ann_70). spelt(bob,'BOB',3,b,bob_45).
spelt(cid,'CID',3,c,cid_45). spelt(dee,'DEE',3,d,dee_12).
%% retract
age(bob,45). rich(ann).
%% rows spelt/5 coded/2
coded('cid!',99). spelt(ann,'ANN',3,a,ann_70). spelt(cid,'CID',3,c,cid_45).
spelt(dee,'DEE',3,d,dee_12).
