% Cuts in recursions, on a graph and on a list.
path(X, Y) :- edge(X, Y), !.
path(X, Y) :- edge(X, Z), path(Z, Y).
linked(X, Y) :- start(X), node(Y), path(X, Y).
priced([], []).
priced([item(F, _)|Items], [F|Fs]) :- price(F, _), !, priced(Items, Fs).
priced([_|Items], Fs) :- priced(Items, Fs).
kept(O, Fs) :- order(O, Items), priced(Items, Fs).

%% insert
price(tea,2). price(jam,2.0). price(pie,3.5). node(a). node(b). node(c). node(d). node(e). node(f).
start(a). start(d). edge(a,b). edge(b,c). edge(c,a). edge(c,d). edge(d,e). edge(e,e).
order(o1,[item(tea,2),item(pie,1)]). order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows linked/2 kept/2
kept(o1,[tea,pie]). kept(o2,[jam,tea]). kept(o3,[]). linked(a,a). linked(a,b). linked(a,c).
linked(a,d). linked(a,e). linked(d,e).
%% retract
price(tea,2). node(f). start(d). edge(c,a). edge(e,e). order(o1,[item(tea,2),item(pie,1)]).
%% rows linked/2 kept/2
kept(o2,[jam]). kept(o3,[]). linked(a,b). linked(a,c). linked(a,d). linked(a,e).
