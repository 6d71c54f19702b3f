% A product, where nothing connects the goals.
grid(P, N) :- rich(P), start(N).

%% insert
rich(ann). rich(cid). start(a). start(d).
%% rows grid/2
grid(ann,a). grid(ann,d). grid(cid,a). grid(cid,d).
%% retract
rich(ann). start(d).
%% rows grid/2
grid(cid,a).
