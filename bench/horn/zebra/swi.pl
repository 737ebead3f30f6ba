% The zebra puzzle, searched to the end Size times: unification of partly known terms, and backtracking.

bench(Rounds, Result) :-
    findall(Sum, (between(1, Rounds, I), one_round(I, Sum)), Sums),
    checksum(Sums, 0, Result).

one_round(I, Sum) :- street(Houses), place(house(_, _, zebra, _, _), Houses, I, Sum).

street(Houses) :-
    Houses = [house(_, norwegian, _, _, _), _, house(_, _, _, milk, _), _, _],
    among(house(red, english, _, _, _), Houses),
    among(house(_, spanish, dog, _, _), Houses),
    among(house(green, _, _, coffee, _), Houses),
    among(house(_, ukrainian, _, tea, _), Houses),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), Houses),
    among(house(_, _, snails, _, chess), Houses),
    among(house(yellow, _, _, _, golf), Houses),
    beside(house(_, _, _, _, darts), house(_, _, fox, _, _), Houses),
    beside(house(_, _, _, _, golf), house(_, _, horse, _, _), Houses),
    among(house(_, _, _, juice, tennis), Houses),
    among(house(_, japanese, _, _, bowls), Houses),
    beside(house(_, norwegian, _, _, _), house(blue, _, _, _, _), Houses),
    among(house(_, _, _, water, _), Houses).

among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).

left_of(A, B, [A, B|_]).
left_of(A, B, [_|Xs]) :- left_of(A, B, Xs).

beside(A, B, Xs) :- left_of(A, B, Xs).
beside(A, B, Xs) :- left_of(B, A, Xs).

place(X, [X|_], N, N).
place(X, [_|Xs], N0, N) :- N1 is N0 + 1, place(X, Xs, N1, N).

checksum([], Sum, Sum).
checksum([X|Xs], Sum0, Sum) :-
    Sum1 is (Sum0 * 31 + X) mod 1000000007,
    checksum(Xs, Sum1, Sum).
