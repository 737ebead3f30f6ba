% The cheapest mix of Size foods that meets Size needs: a dense linear programme, whose numbers outgrow a machine word.

:- use_module(library(clpq)).

bench(N, Result) :-
    length(Amounts, N),
    portions(Amounts),
    needs(N, Amounts),
    weighted(Amounts, 0, 1, Cost),
    inf(Cost, Least),
    Result is floor(Least * 1000).

portions([]).
portions([X|Xs]) :- {X >= 0, X =< 4}, portions(Xs).

needs(0, _) :- !.
needs(I, Amounts) :-
    weighted(Amounts, I, 1, Intake),
    Need is 900 + (I * 37) mod 200,
    {Intake >= Need},
    Next is I - 1,
    needs(Next, Amounts).

weighted([], _, _, 0).
weighted([X|Xs], I, J, Total) :-
    Weight is 1 + ((I + 3) * (J + 7) * (I * 31 + J * J * 17 + 5)) mod 1009 mod 97,
    Next is J + 1,
    weighted(Xs, I, Next, Sum),
    Total = Weight * X + Sum.
