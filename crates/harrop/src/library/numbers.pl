% Counting, and random numbers.

between(Low, High, X) :-
    '$must_be_integer'(Low),
    (   nonvar(High), ( High = inf ; High = infinite )
    ->  (   var(X) -> '$from'(Low, X) ; '$must_be_integer'(X), X >= Low )
    ;   '$must_be_integer'(High),
        (   var(X) -> '$between'(Low, High, X) ; '$must_be_integer'(X), X >= Low, X =< High )
    ).

'$between'(Low, High, Low) :- Low =< High.
'$between'(Low, High, X) :- Low < High, Next is Low + 1, '$between'(Next, High, X).

'$from'(Low, Low).
'$from'(Low, X) :- Next is Low + 1, '$from'(Next, X).

'$must_be_integer'(X) :- ( integer(X) -> true ; '$type_error'(integer, X) ).

divmod(Dividend, Divisor, Quotient, Remainder) :- Quotient is Dividend div Divisor, Remainder is Dividend mod Divisor.

truncate(X, Integer) :- Integer is truncate(X).

abs(X, Magnitude) :- Magnitude is abs(X).

random(X) :- X is random_float.
random(Low, High, X) :-
    (   integer(Low), integer(High)
    ->  High > Low, X is Low + random(High - Low)
    ;   X is Low + (High - Low) * random_float
    ).

random_between(Low, High, X) :-
    '$must_be_integer'(Low), '$must_be_integer'(High),
    High >= Low,
    X is Low + random(High - Low + 1).

random_member(X, List) :- length(List, Length), Length > 0, At is random(Length), nth0(At, List, X).

random_select(X, List, Rest) :-
    (   is_list(List) -> length(List, Length) ; length(Rest, Others), Length is Others + 1 ),
    Length > 0,
    At is random(Length),
    nth0(At, List, X, Rest).

random_permutation(List, Shuffled) :-
    (   is_list(List) -> '$shuffle'(List, Shuffled) ; must_be(list, Shuffled), '$shuffle'(Shuffled, List) ).

'$shuffle'(List, Shuffled) :-
    map_list_to_pairs('$lot', List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).

'$lot'(_, Key) :- Key is random(1 << 58).

randseq(Count, Largest, List) :-
    numlist(1, Largest, All), '$shuffle'(All, Shuffled), length(List, Count), append(List, _, Shuffled).

randset(Count, Largest, Set) :- randseq(Count, Largest, List), sort(List, Set).

maybe :- random(2) =:= 0.
maybe(Probability) :- random_float < Probability.

set_random(Option) :-
    (   Option == seed(random) -> Seed is truncate(realtime + cputime * 1000000000)
    ;   Option = seed(Given) -> must_be(nonvar, Given), term_hash(Given, Seed)
    ;   domain_error(random_option, Option)
    ),
    '$seed'(Seed).
