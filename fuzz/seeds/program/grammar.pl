:- module(m, [s//1, op(200, xfy, ^^)]).
:- use_module(library(clpq)).
:- set_prolog_flag(double_quotes, codes).
:- if(true).
s(X) --> "a\n", [0'b], \+ t, {X = 1r3}, !, call(t) | [].
:- endif.
t, [x] --> `c`.
u(X) :- {{X > 1.5 ; X*X = 2}}, maplist([Y]>>(Y > 0x1F), [- 1]), setof(A, B^v(A, B), _).
