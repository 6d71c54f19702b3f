values(Es, Vs) :- maplist(is, Vs, Es).

values([1+2*3, 1-0.5, 4/2, 7/2, -7/2, 4/2.0, 2*0.5, -(3), +(3), abs(-2), abs(-2.5)], X) ==> [[7,0.5,2,3.5,-3.5,2.0,1.0,-3,3,2,2.5]].
values([7//2, -7//2, -7 div 2, 7 div -2, -7 mod 2, 7 mod -2, -7 rem 2, -9223372036854775808 mod -1], X) ==> [[3,-3,-4,-4,1,-1,-1,0]].
values([2**3, 2^3, 2** -1, 2.0**2, 4**0.5, 0^0, 2.0**0, (-1)** -3, (-2)^63], X) ==> [[8,8,0.5,4.0,2.0,1,1,-1,-9223372036854775808]].
values([max(1,2.0), max(2,1.0), max(1,1.0), max(1.0,1), min(1,1.0), min(1.0,1), sign(-3), sign(2.5), sign(-0.0)], X) ==> [[2.0,2,1.0,1.0,1.0,1.0,-1,1.0,0.0]].
values([round(2.5), round(-2.5), integer(0.4), truncate(-1.7), floor(-1.2), ceiling(1.2), floor(3), float(3)], X) ==> [[3,-3,0,-1,-2,2,3,3.0]].
values([float_integer_part(-2.5), float_fractional_part(-2.5), float_fractional_part(3), copysign(2.0, -1)], X) ==> [[-2.0,-0.5,0,-2.0]].
values([5>>1, -5>>1, 1<<4, 1<< -1, 6/\3, 6\/3, 6 xor 3, \ 5, msb(9), gcd(12,-18), lcm(4,6), gcd(0,0)], X) ==> [[2,-3,16,0,2,7,5,-6,3,6,12,0]].
values([sqrt(4), exp(0), log(1), log10(100), sin(0), cos(0), atan2(0,1), atan(1)*4, e, [7], [a], 0'a], X) ==> [[2.0,1.0,0.0,2.0,0.0,1.0,0.0,3.141592653589793,2.718281828459045,7,97,97]].
_ is 1/0 ==> error(evaluation_error(zero_divisor)).
_ is 1/0.0 ==> error(evaluation_error(zero_divisor)).
_ is 1 mod 0 ==> error(evaluation_error(zero_divisor)).
_ is 0 ** -1 ==> error(evaluation_error(zero_divisor)).
_ is 0.0/0 ==> error(evaluation_error(undefined)).
_ is sqrt(-1) ==> error(evaluation_error(undefined)).
_ is 1.0e308 * 10 ==> error(evaluation_error(float_overflow)).
_ is a + 1 ==> error(type_error(evaluable, a/0)).
_ is 2.0 // 1 ==> error(type_error(integer, 2.0)).
_ is _ + 1 ==> error(instantiation_error).
1 is 1.0 ==> no.
1 =:= 1.0, 1 =\= 2, 1 < 1.5, 2 > 1, 1 =< 1, 1.0 >= 1, 0.0 =:= -0.0 ==> yes.
succ(3, X) ; succ(X, 3) ; succ(X, 0) ==> [4,2].
succ(-1, _) ==> error(domain_error(not_less_than_zero, -1)).
plus(1, 2, X) ; plus(1, X, 3) ; plus(X, 2, 3) ==> [3,2,1].
between(1, 3, X) ==> [1,2,3].
between(3, 1, X) ==> [].
between(1, 3, 3), \+ between(1, 3, 4) ==> yes.
between(1, inf, X), X > 2, ! ==> [3].
between(9223372036854775806, 9223372036854775807, X) ==> [9223372036854775806,9223372036854775807].
between(1, a, _) ==> error(type_error(integer, a)).
sum_list([1,2.5], X) ; sumlist([], X) ; max_list([1,3,2], X) ; min_list([2,1.0], X) ; max_list([], X) ==> [3.5,0,3,1.0].
numlist(1, 3, X) ; numlist(3, 1, X) ==> [[1,2,3]].
