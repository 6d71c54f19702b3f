% maplist over facts, which may fail or have several solutions.
ages(P, As) :- setof(C, parent(P, C), Cs), maplist(age, Cs, As).
adults(P) :- setof(C, parent(P, C), Cs), maplist(person, Cs).
choices(Fs) :- findall(P, rich(P), Ps), maplist(likes, Ps, Fs).

%% insert
person(ann). person(bob). person(cid). person(dee). person(eve). age(ann,70). age(bob,45).
age(cid,45). age(dee,12). rich(ann). rich(cid). likes(ann,tea). likes(ann,jam). likes(bob,tea).
likes(cid,pie). likes(cid,jam). likes(dee,gum). parent(ann,bob). parent(ann,cid). parent(bob,dee).
parent(bob,eve).
%% rows ages/2 adults/1 choices/1
adults(ann). adults(bob). ages(ann,[45,45]). choices([jam,jam]). choices([jam,pie]).
choices([tea,jam]). choices([tea,pie]).
%% retract
person(eve). age(bob,45). rich(ann). likes(ann,jam). likes(bob,tea). parent(bob,dee).
%% rows ages/2 adults/1 choices/1
adults(ann). choices([jam]). choices([pie]).
