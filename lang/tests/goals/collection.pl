age(pat, 8). age(ann, 11). age(tom, 5). age(mike, 11).
class(a, b, 1). class(a, b, 2). class(b, c, 3). class(a, c, 1).

findall(A, age(_, A), X) ==> [[8,11,5,11]].
findall(A, age(A, 0), X) ==> [[]].
findall(A, age(A, 11), X, [z]) ==> [[ann,mike,z]].
findall(L, ( age(_, A), findall(P, age(P, A), L) ), X) ==> [[[pat],[ann,mike],[tom],[ann,mike]]].
findall(f(V, V, _), true, [f(A, B, C)]), A == B, A \== C, A \== V ==> yes.
bagof(P, age(P, A), L), X = A-L ==> [5-[tom],8-[pat],11-[ann,mike]].
bagof(P, A^age(P, A), X) ==> [[pat,ann,tom,mike]].
bagof(P, age(P, 0), X) ==> [].
bagof(C, A^class(A, B, C), L), X = B-L ==> [b-[1,2],c-[3,1]].
bagof(C, class(_, _, C), X) ==> [[1,2],[1],[3]].
bagof(N, member(N-_, [1-_, 2-_]), X) ==> [[1],[2]].
setof(A, P^age(P, A), X) ==> [[5,8,11]].
setof(C, A^B^class(A, B, C), X) ==> [[1,2,3]].
setof(A-L, setof(P, age(P, A), L), X) ==> [[5-[tom],8-[pat],11-[ann,mike]]].
aggregate_all(count, age(_, _), X) ==> [4].
aggregate_all(count, fail, X) ==> [0].
aggregate_all(sum(A * 2), age(_, A), X) ==> [70].
aggregate_all(sum(A), member(A, [1, 0.5]), X) ==> [1.5].
aggregate_all(sum(_), fail, X) ==> [0].
aggregate_all(max(A + 1), age(_, A), X) ==> [12].
aggregate_all(min(A), age(_, A), X) ==> [5].
aggregate_all(max(_), fail, X) ==> [].
aggregate_all(max(P), age(P, _), _) ==> error(type_error(evaluable, pat/0)).
aggregate_all(max(A, P), age(P, A), X) ==> [max(11,ann)].
aggregate_all(min(A, P), age(P, A), X) ==> [min(5,tom)].
aggregate_all(min(_, _), fail, X) ==> [].
aggregate_all(bag(A), age(_, A), X) ==> [[8,11,5,11]].
aggregate_all(set(A), age(_, A), X) ==> [[5,8,11]].
