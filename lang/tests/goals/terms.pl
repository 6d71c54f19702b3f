f(A, b, A) = f(a, B, C), X = B-C ==> [b-a].
f(A, A) = f(1, 2) ==> no.
1 = 1.0 ; 0.0 = -0.0 ; [] = '[]' ==> no.
f(X, 1) \= f(a, 2), X = b ==> [b].
_ \= a ==> no.
A == A, A \== _, f(a) == f(a), 1 \== 1.0 ==> yes.
_ @< 1.0, 1.0 @< 1, 1 @< a, b @> a, a @=< a, z(1) @>= z, z(1) @< a(1, 1) ==> yes.
compare(X, 1, 2) ; compare(X, f(b), f(a)) ; compare(X, a, a) ==> [<,>,=].
f(A, B, A) =@= f(B, A, B), f(A, B) \=@= f(A, A) ==> yes.
dif(a, b), \+ dif(a, a) ==> yes.
var(_), nonvar(a), atom(a), number(1.5), integer(1), float(1.0), atomic([]), compound([a]), callable(a), is_list([]), ground(f(a)) ==> yes.
atom([]) ; atom(1) ; integer(1.0) ; atomic(f(a)) ; compound(a) ; callable(1) ; is_list([a|_]) ; ground(f(_)) ==> no.
( T = f(a, b) ; T = a ; T = 1 ; T = [a] ), functor(T, N, A), X = N/A ==> [f/2,a/0,1/0,'[|]'/2].
functor(X, f, 2), X = f(1, 2) ; functor(X, 1.5, 0) ==> [f(1,2),1.5].
functor(_, _, 1) ==> error(instantiation_error).
arg(2, f(a, b), X) ; arg(0, f(a), X) ; arg(2, f(a), X) ==> [b].
arg(N, f(a, b), A), X = N-A ==> [1-a,2-b].
arg(1, a, _) ==> error(type_error(compound, a)).
f(a, 1) =.. X ; a =.. X ; X =.. [g, 1] ; X =.. [1] ; X =.. ['[|]', a, []] ==> [[f,a,1],[a],g(1),1,[a]].
_ =.. [f|_] ==> error(instantiation_error).
copy_term(f(A, A, _), f(1, X, 2)), var(A) ==> [1].
term_variables(f(A, g(B, A)), [1, 2]), X = A-B ==> [1-2].
X = [a|T], T = b ==> [[a|b]].
