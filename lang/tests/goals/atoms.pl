atom_length(héllo, X) ; atom_length(12.5, X) ; string_length('', X) ==> [5,4,0].
atom_length(_, _) ==> error(instantiation_error).
atom_chars(ab, X) ; atom_chars(X, ['1','2']) ; atom_codes(12, X) ; atom_codes(X, `é`) ==> [[a,b],'12',[49,50],é].
string_chars(X, [a,b]) ; string_codes(ab, X) ; string_code(2, ab, X) ==> [ab,[97,98],98].
number_codes(X, ` 12`) ; number_chars(X, [-,'1','.','5']) ; number_chars(12, X) ==> [12,-1.5,['1','2']].
number_codes(_, `1a`) ==> error(syntax_error(illegal_number)).
name(X, `12`) ; name(X, `a1`) ==> [12,a1].
char_code(a, X) ; char_code(X, 98) ==> [97,b].
member(A, ['12','-1.5e3','+1','0x1A','0''a',' 1','1 ','- 1',abc,'','1.']), atom_number(A, X) ==> [12,-1500.0,1,26,97].
atom_string('12', S), number_string(X, S) ; atom_string(12, X) ; atom_string(X, ab) ; string_to_atom(`ab`, X) ; text_to_string([a], X) ==> [12,'12',ab,ab,a].
term_to_atom(f('A', 1+2, [a]), X) ; term_to_atom(X, 'g(1, b)') ; term_string(a-1, X) ==> ['f(\'A\',1+2,[a])',g(1,b),'a-1'].
upcase_atom('straße é', X) ; downcase_atom('ÀB', X) ; string_upper(a1, X) ; string_lower('A', X) ==> ['STRAßE É',àb,'A1',a].
member(X, [a,'B','1',' ','_','.']), char_type(X, alnum) ==> [a,'B','1'].
member(X, [a,'B','1',' ','_','.']), char_type(X, alpha) ==> [a,'B'].
member(X, [a,'B','1',' ','_','.']), char_type(X, csym) ==> [a,'B','1','_'].
member(X, [a,'B','1',' ','_','.']), char_type(X, punct) ==> ['_','.'].
char_type('7', digit(X)) ; char_type('A', upper(X)) ; char_type(a, lower(X)) ; code_type(0'A, upper(X)) ; char_type(a, upper(X)) ==> [7,a,'A',97].

atom_concat(a, 1, X) ; atom_concat(X, c, abc) ; atom_concat(ab, X, abc) ; atom_concat(b, X, abc) ; string_concat(1, 2, X) ==> [a1,ab,c,'12'].
atom_concat(A, B, aé), X = A+B ==> [''+aé,a+é,aé+''].
atom_concat(A, A, abab), X = A ==> [ab].
atom_concat(a, _, _) ==> error(instantiation_error).
sub_atom(abc, _, _, _, X) ==> ['',a,ab,abc,'',b,bc,'',c,''].
sub_atom(éabab, B, L, A, ab), X = B/L/A ==> [1/2/2,3/2/0].
sub_atom(aaa, X, _, _, aa) ==> [0,1].
sub_atom(hello, 1, 3, _, X) ; sub_atom(hello, _, 2, 0, X) ; sub_atom(hello, 1, _, 1, X) ; sub_string(hello, 3, _, _, X) ==> [ell,lo,ell,'',l,lo].
sub_atom(abc, _, _, 1, X) ==> [ab,b,''].
sub_atom(abc, 4, _, _, _) ; sub_atom(abc, _, 4, _, _) ; sub_atom(abc, _, _, 4, _) ; sub_atom(abc, _, 2, 2, _) ; sub_atom(abc, 1, 1, 0, _) ; sub_atom(abc, _, 1, _, ab) ==> no.
atomic_list_concat([a,1,2.5], X) ; atomic_list_concat([a,b], ', ', X) ; atomic_list_concat([], -, X) ==> ['a12.5','a, b',''].
atomic_list_concat(X, -, 'a-1--b') ; atomic_list_concat([a,X], -, 'a-b') ==> [[a,'1','',b],b].
atomic_list_concat([a,_], _) ==> error(instantiation_error).
split_string('a, b,,c ', ',', ' ', X) ; split_string('  a b ', '', ' ', X) ; split_string('', ',', '', X) ==> [[a,b,'',c],['a b'],['']].
split_string('/a//b/', /, '', X) ; split_string(' a  b ', ' ', ' ', X) ==> [['',a,'',b,''],[a,b]].

parse_time('2020-03-04T10:30:00.5+01:00', X) ==> [1583314200.5].
