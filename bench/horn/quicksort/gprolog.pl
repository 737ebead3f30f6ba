% Quicksort of 2000 pseudo-random numbers, Size times.

bench(Rounds, Result) :-
    findall(Sum, (between(1, Rounds, I), one_round(I, Sum)), Sums),
    checksum(Sums, 0, Result).

one_round(I, Sum) :-
    random_list(2000, I, List),
    quicksort(List, Sorted, []),
    checksum(Sorted, 0, Sum).

quicksort([], Rest, Rest).
quicksort([Pivot|Xs], Sorted, Rest) :-
    split(Xs, Pivot, Low, High),
    quicksort(Low, Sorted, [Pivot|Later]),
    quicksort(High, Later, Rest).

split([], _, [], []).
split([X|Xs], Pivot, [X|Low], High) :- X =< Pivot, !, split(Xs, Pivot, Low, High).
split([X|Xs], Pivot, Low, [X|High]) :- split(Xs, Pivot, Low, High).

random_list(0, _, []) :- !.
random_list(N, Seed, [X|Xs]) :-
    Next is (Seed * 1103515245 + 12345) mod 268435456,
    X is Next // 4096,
    Left is N - 1,
    random_list(Left, Next, Xs).

checksum([], Sum, Sum).
checksum([X|Xs], Sum0, Sum) :-
    Sum1 is (Sum0 * 31 + X) mod 1000000007,
    checksum(Xs, Sum1, Sum).
