% Where klog departs from SWI-Prolog, or has what a plain installation of it may lack.

append(mine, mine, mine).
member_from(_, _, mine).
(_ , _) :- fail.

append(X, _, _) ==> [mine].
append([[1],[2]], X) ==> [[1,2]].
maplist(append, X, [_], [_]) ==> [[mine]].
member(X, [1,2]), true ==> [1,2].
reverse_onto([], [], _) ==> error(existence_error(procedure, reverse_onto/3)).
'$close_bag'(_) ==> error(existence_error(procedure, '$close_bag'/1)).
assertz(a) ==> error(existence_error(procedure, assertz/1)).
write(a) ==> error(existence_error(procedure, write/1)).
_ is random(9) ==> error(type_error(evaluable, random/1)).

"a" == a, string(a) ==> yes.
dif(_, a) ==> error(instantiation_error).
X is log(2, 8) ; X is log2(8) ==> [3.0,3.0].
_ is log(0) ==> error(evaluation_error(undefined)).
member(E, [max_integer + 1, min_integer / -1, min_integer // -1, min_integer div -1, -(min_integer), abs(min_integer), 2**63, 1<<63, round(1.0e19), gcd(min_integer, 0)]),
    \+ catch((_ is E, fail), error(evaluation_error(int_overflow), _), true) ==> no.
member(X, [abc,'ABC',a1,12]), re_match('^[a-c]+$', X) ==> [abc].
member(X, [abc,'ABC',a1,12]), re_match('b'/i, X) ==> [abc,'ABC'].
member(X, [abc,'ABC',a1,12]), re_match("\\d", X) ==> [a1,12].
re_match('(a*)*b', aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa) ==> no.

parse_time('2020-03-04', X) ==> [1583280000.0].
parse_time('04/03/2020', _) ==> error(domain_error('date_like_2020-03-04', '04/03/2020')).
