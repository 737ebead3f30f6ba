% An interpreter for a small imperative language runs a Collatz loop from 20 starting values, Size times.

bench(Rounds, Result) :-
    findall(Sum, (between(1, Rounds, I), one_round(I, Sum)), Sums),
    checksum(Sums, 0, Result).

one_round(I, Steps) :-
    Body = if(odd(get(n)), set(n, add(mul(num(3), get(n)), num(1))), set(n, half(get(n)))),
    Inner = while(less(num(1), get(n)), then(Body, set(steps, add(get(steps), num(1))))),
    Outer = while(less(get(i), num(20)), then(set(i, add(get(i), num(1))), then(set(n, add(get(i), get(base))), Inner))),
    Base is I * 20,
    run(Outer, [entry(base, Base), entry(i, 0), entry(n, 0), entry(steps, 0)], Store),
    value(get(steps), Store, Steps).

run(then(A, B), Store0, Store) :- run(A, Store0, Store1), run(B, Store1, Store).
run(set(Name, E), Store0, Store) :- value(E, Store0, X), update(Store0, Name, X, Store).
run(if(Test, A, B), Store0, Store) :- ( holds(Test, Store0) -> run(A, Store0, Store) ; run(B, Store0, Store) ).
run(while(Test, A), Store0, Store) :-
    ( holds(Test, Store0) -> run(A, Store0, Store1), run(while(Test, A), Store1, Store) ; Store = Store0 ).

holds(less(A, B), Store) :- value(A, Store, X), value(B, Store, Y), X < Y.
holds(odd(A), Store) :- value(A, Store, X), Rest is X mod 2, Rest =:= 1.

value(num(X), _, X).
value(get(Name), Store, X) :- lookup(Store, Name, X).
value(add(A, B), Store, Z) :- value(A, Store, X), value(B, Store, Y), Z is X + Y.
value(mul(A, B), Store, Z) :- value(A, Store, X), value(B, Store, Y), Z is X * Y.
value(half(A), Store, Z) :- value(A, Store, X), Z is X // 2.

lookup([entry(Name, X)|_], Name, Y) :- !, Y = X.
lookup([_|Store], Name, X) :- lookup(Store, Name, X).

update([entry(Name, _)|Store], Name, X, Updated) :- !, Updated = [entry(Name, X)|Store].
update([Entry|Store0], Name, X, [Entry|Store]) :- update(Store0, Name, X, Store).

checksum([], Sum, Sum).
checksum([X|Xs], Sum0, Sum) :-
    Sum1 is (Sum0 * 31 + X) mod 1000000007,
    checksum(Xs, Sum1, Sum).
