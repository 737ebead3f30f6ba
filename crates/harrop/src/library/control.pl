% Control, and all answers of a goal.

% The first argument is unbound for as long as the goal is running.
catch(Goal, Catcher, Recovery) :- '$catch'(_, Goal, Catcher, Recovery).

'$catch'(Left, Goal, _, _) :- '$enter_catch', call(Goal), '$leave_catch'(Left).
'$catch'(_, _, Catcher, Recovery) :- '$caught'(Catcher), call(Recovery).

findall(Template, Goal, List) :- findall(Template, Goal, List, []).

findall(Template, Goal, List, Tail) :-
    '$open_bag',
    (   call(Goal), '$add_to_bag'(Template)
    ;   '$close_bag'(List, Tail)
    ).

'$not'(Goal) :-
    '$open_bag',
    (   '$open_negation', call(Goal), '$is_unconditional'
    ->  fail
    ;   '$deny_answers'
    ).

'$assume'(Assumption, Goal) :-
    (   var(Assumption)
    ->  throw(error(instantiation_error, _))
    ;   call((Assumption => Goal))
    ).

'$post'(Constraint) :-
    (   var(Constraint)
    ->  throw(error(instantiation_error, _))
    ;   call({Constraint})
    ).

once(Goal) :- call(Goal), !.

ignore(Goal) :- ( call(Goal) -> true ; true ).

repeat.
repeat :- repeat.

minimize(Objective) :- inf(Objective, Bound), {Objective = Bound}.

maximize(Objective) :- sup(Objective, Bound), {Objective = Bound}.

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

'$must_be_integer'(X) :-
    (   integer(X) -> true
    ;   var(X) -> throw(error(instantiation_error, _))
    ;   throw(error(type_error(integer, X), _))
    ).

length(List, Length) :- var(Length), !, '$count'(List, 0, Length).
length(List, Length) :- '$must_be_integer'(Length), '$blank'(Length, List).

'$count'([], Count, Count).
'$count'([_|Items], Count0, Count) :- Count1 is Count0 + 1, '$count'(Items, Count1, Count).

'$blank'(0, []).
'$blank'(Count, [_|Items]) :- Count > 0, Rest is Count - 1, '$blank'(Rest, Items).
