double(A, B) :- B is 2 * A.
add(A, B, C) :- C is A + B.
dot(A, B, S0, S) :- S is S0 + A * B.
by_length(Order, A, B) :- atom_length(A, M), atom_length(B, N), compare(Order, M, N).

length([a,b], X) ==> [2].
length(X, 2), X = [a,b] ==> [[a,b]].
length([a|_], X), X > 2, ! ==> [3].
length([a,b|_], 1) ==> no.
length(a, _) ==> error(type_error(list, a)).
member(X, [a,b,a]) ==> [a,b,a].
memberchk(a-X, [b-1,a-2,a-3]) ==> [2].
append(A, B, [1,2]), X = A+B ==> [[]+[1,2],[1]+[2],[1,2]+[]].
append([[1],[],[2,3]], X) ==> [[1,2,3]].
prefix(X, [a,b]) ==> [[],[a],[a,b]].
nth0(1, [a,b], X) ; nth1(1, [a,b], X) ; nth1(0, [a], X) ; nth0(5, [a], X) ==> [b,a].
nth1(X, [a,b,a], a) ==> [1,3].
nth0(1, [a,b,c], _, X) ; nth1(2, X, z, [a,b]) ==> [[a,c],[a,z,b]].
nth0(a, [a], _) ==> error(type_error(integer, a)).
last([1,2,3], X) ; last([], X) ==> [3].
nextto(A, B, [1,2,3]), X = A-B ==> [1-2,2-3].
reverse([1,2,3], X) ; reverse(X, [a,b]) ==> [[3,2,1],[b,a]].
same_length([a], [b]), \+ same_length([a], []) ==> yes.
select(_, [a,b,c], X) ==> [[b,c],[a,c],[a,b]].
select(z, X, [a]) ==> [[z,a],[a,z]].
selectchk(a, [a,b,a], X) ==> [[b,a]].
select(a, [a,b,a], z, X) ==> [[z,b,a],[a,b,z]].
delete([f(1),g,f(2)], f(_), X) ==> [[g]].
permutation([1,2,3], X) ==> [[1,2,3],[1,3,2],[2,1,3],[2,3,1],[3,1,2],[3,2,1]].
flatten([a,[b,[],[c]],d], X) ; flatten(a, X) ==> [[a,b,c,d],[a]].
clumped([a,a,b,a], X) ==> [[a-2,b-1,a-1]].

sort([b,1,f(a),a,1.0,b], X) ; msort([b,a,b], X) ==> [[1.0,1,a,b,f(a)],[a,b,b]].
sort(0, @>=, [1,3,2,3], X) ; sort(1, @<, [b-1,a-2,b-0], X) ; sort(2, @>, [a-1,b-2,c-2], X) ==> [[3,3,2,1],[a-2,b-1],[b-2,a-1]].
msort([a,[],'A',1], X) ==> [[1,[],'A',a]].
sort([a|_], _) ==> error(instantiation_error).
keysort([b-1,a-2,b-0], X) ==> [[a-2,b-1,b-0]].
keysort([a], _) ==> error(type_error(pair, a)).
predsort(by_length, [ccc,a,bb,d,ee], X) ==> [[a,bb,ccc]].
max_member(X, [1,b,a]) ; min_member(X, [b,1,a]) ; max_member(X, []) ==> [b,1].
pairs_keys_values(X, [a], [1]) ; pairs_keys([a-1], X) ; pairs_values([a-1], X) ==> [[a-1],[a],[1]].
transpose_pairs([a-2,b-1], X) ; map_list_to_pairs(atom_length, [ab], X) ==> [[1-b,2-a],[2-ab]].
group_pairs_by_key([a-1,a-2,b-3], X) ==> [[a-[1,2],b-[3]]].

list_to_set([b,a,b,1,1.0,a], X) ==> [[b,a,1,1.0]].
is_set([a,b]), \+ is_set([a,a]), subset([a], [b,a]), \+ subset([c], [a]) ==> yes.
subtract([a,b,c,a], [b], X) ; intersection([c,a,b], [b,c], X) ; union([a,b], [c,b], X) ==> [[a,c,a],[c,b],[a,c,b]].
list_to_ord_set([b,a,b], X) ; ord_union([a,c], [b,c], X) ; ord_union([[b],[a,b]], X) ; ord_empty(X) ==> [[a,b],[a,b,c],[a,b],[]].
ord_subtract([a,b,d], [b,c], X) ; ord_intersection([a,b,d], [b,c,d], X) ; ord_symdiff([a,b], [b,c], X) ==> [[a,d],[b,d],[a,c]].
ord_add_element([a,c], b, X) ; ord_del_element([a,c], a, X) ==> [[a,b,c],[c]].
is_ordset([a,b]), ord_memberchk(b, [a,b]), ord_subset([b], [a,b]), ord_disjoint([a], [b]), ord_intersect([a,b], [b]) ==> yes.
is_ordset([b,a]) ; ord_memberchk(b, [a,c]) ; ord_subset([c], [a,b]) ; ord_disjoint([a], [a]) ==> no.

maplist(atom, [a,b]), \+ maplist(atom, [a,1]) ==> yes.
maplist(double, [1,2], X) ; maplist(add, [1,2], [3,4], X) ; maplist(dot, [2], [3], [1], X) ==> [[2,4],[4,6],[7]].
maplist(member, X, [[a,b],[c]]) ==> [[a,c],[b,c]].
convlist(atom_number, ['1',a], X) ==> [[1]].
include(integer, [1,a,2], X) ; exclude(integer, [1,a], X) ; partition(<(1), [1,2], A, B), X = A-B ==> [[1,2],[a],[2]-[1]].
foldl(add, [1,2,3], 0, X) ; foldl(dot, [1,2], [3,4], 0, X) ==> [6,11].
N = 10, maplist([A,B]>>(B is A + N), [1,2], X) ==> [[11,12]].
foldl([A,S0,S]>>(S is S0 * A), [2,3], 1, X) ==> [6].
maplist([A]>>(_ = A), [1,2]), maplist([]>>atom, [a]) ==> yes.
maplist({X}/[A]>>(X = A), [1,1]) ==> [1].
