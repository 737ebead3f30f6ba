% The transitive closure of a grid of Size by Size nodes, by left recursion.

:- table path/2.
:- dynamic edge/2.

bench(Size, Count) :-
    \+ (link(Size, X, Y), assertz(edge(X, Y)), fail),
    aggregate_all(count, path(_, _), Count).

path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).

link(Size, X, Y) :- Last is Size * Size - 1, between(1, Last, Y), Column is Y mod Size, Column > 0, X is Y - 1.
link(Size, X, Y) :- Last is Size * Size - 1, between(Size, Last, Y), X is Y - Size.
