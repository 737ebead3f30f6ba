% Counts 5000 pseudo-random keys in a binary search tree, Size times. Each insertion shares most of the old tree.

bench(Rounds, Result) :-
    findall(Sum, (between(1, Rounds, I), one_round(I, Sum)), Sums),
    checksum(Sums, 0, Result).

one_round(I, Sum) :-
    random_list(5000, I, Keys),
    insert_all(Keys, leaf, Tree),
    entries(Tree, Entries, []),
    checksum(Entries, 0, Sum).

insert_all([], Tree, Tree).
insert_all([Key|Keys], Tree0, Tree) :- insert(Tree0, Key, Tree1), insert_all(Keys, Tree1, Tree).

insert(leaf, Key, node(leaf, Key, 1, leaf)).
insert(node(Left, Here, Count, Right), Key, Tree) :-
    (   Key < Here
    ->  Tree = node(Left1, Here, Count, Right), insert(Left, Key, Left1)
    ;   Key > Here
    ->  Tree = node(Left, Here, Count, Right1), insert(Right, Key, Right1)
    ;   More is Count + 1, Tree = node(Left, Here, More, Right)
    ).

entries(leaf, Rest, Rest).
entries(node(Left, Key, Count, Right), Entries, Rest) :- entries(Left, Entries, [Key, Count|Later]), entries(Right, Later, Rest).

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
