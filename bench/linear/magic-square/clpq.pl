% The first Size magic squares of order four: ten equations and 120 disequations, then a value for each cell in turn.

:- use_module(library(clpq)).

bench(Size, Result) :-
    findall(Code, limit(Size, square(Code)), Codes),
    checksum(Codes, 0, Result).

square(Code) :-
    Cells = [A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P],
    distinct_cells(Cells),
    {A + B + C + D = 34, E + F + G + H = 34, I + J + K + L = 34, M + N + O + P = 34},
    {A + E + I + M = 34, B + F + J + N = 34, C + G + K + O = 34, D + H + L + P = 34},
    {A + F + K + P = 34, D + G + J + M = 34},
    whole([A, D, M, P, F, G, J, K, B, C, N, O, E, H, I, L]),
    checksum(Cells, 0, Code).

distinct_cells([]).
distinct_cells([X|Xs]) :- {X >= 1, X =< 16}, unlike(Xs, X), distinct_cells(Xs).

unlike([], _).
unlike([Y|Ys], X) :- {X =\= Y}, unlike(Ys, X).

whole([]).
whole([X|Xs]) :- nonvar(X), !, integer(X), whole(Xs).
whole([X|Xs]) :- between(1, 16, Value), {X = Value}, whole(Xs).

checksum([], Sum, Sum).
checksum([X|Xs], Sum0, Sum) :-
    Sum1 is (Sum0 * 31 + X) mod 1000000007,
    checksum(Xs, Sum1, Sum).
