% Loads the movies' rules and facts, derives both track records over all facts, and prints the
% seconds that this took and the number of companies with a record.
:- initialization(main, main).

main([Rules, Facts]) :-
    load_files(Rules, []),
    get_time(Start),
    open(Facts, read, Stream, [encoding(utf8)]),
    load(Stream),
    aggregate_all(count, person_record(_, _, _, _), _),
    aggregate_all(count, company_record(_, _, _, _), Companies),
    get_time(End),
    Seconds is End - Start,
    format("~w ~w~n", [Seconds, Companies]).

% Reading and asserting is several times quicker than consulting.
load(Stream) :-
    read_term(Stream, Term, []),
    (   Term = interpretation(_, Fact)
    ->  assertz(Fact),
        load(Stream)
    ;   true
    ).
