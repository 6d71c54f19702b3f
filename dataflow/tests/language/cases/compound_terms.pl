% Patterns take facts apart, and heads build terms.
first_item(O, F) :- order(O, [item(F, _)|_]).
wrapped(link(X, [Y, w(W)])) :- weight(X, Y, W).

%% insert
weight(a,b,1). weight(b,c,2). weight(a,c,4). weight(c,a,1). weight(c,d,3).
order(o1,[item(tea,2),item(pie,1)]). order(o2,[item(gum,5),item(jam,1),item(tea,1)]). order(o3,[]).
%% rows first_item/2 wrapped/1
first_item(o1,tea). first_item(o2,gum). wrapped(link(a,[b,w(1)])). wrapped(link(a,[c,w(4)])).
wrapped(link(b,[c,w(2)])). wrapped(link(c,[a,w(1)])). wrapped(link(c,[d,w(3)])).
%% retract
weight(b,c,2). order(o1,[item(tea,2),item(pie,1)]).
%% rows first_item/2 wrapped/1
first_item(o2,gum). wrapped(link(a,[b,w(1)])). wrapped(link(a,[c,w(4)])). wrapped(link(c,[a,w(1)])).
wrapped(link(c,[d,w(3)])).
