% The transitive closure of a cycle of Size nodes, by double recursion.

:- table path/2.
:- dynamic edge/2.

bench(Size, Count) :-
    \+ (link(Size, X, Y), assertz(edge(X, Y)), fail),
    aggregate_all(count, path(_, _), Count).

path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), path(Z, Y).

link(Size, X, Y) :- between(1, Size, X), Y is X mod Size + 1.
