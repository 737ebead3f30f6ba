% Aggregates over the answers of a goal.
%
% A specification is count, sum(E), max(E), min(E), max(E, Witness), min(E, Witness), bag(T) or set(T), or any other
% term whose arguments are these. '$aggregate_item' says what has to be kept of each answer.

aggregate_all(Spec, Goal, Result) :-
    Spec == count,
    !,
    Counter = count(0),
    (   call(Goal), '$count_answer'(Counter)
    ;   Counter = count(Result)
    ).
aggregate_all(Spec, Goal, Result) :-
    '$aggregate_item'(Spec, Item),
    findall(Item, Goal, Items),
    '$aggregate'(Spec, Items, Result).
aggregate_all(Spec, Discriminator, Goal, Result) :-
    '$aggregate_item'(Spec, Item),
    findall(Discriminator-Item, Goal, Pairs),
    sort(Pairs, Distinct),
    '$aggregate_column'(Distinct, 2, Items),
    '$aggregate'(Spec, Items, Result).

aggregate(Spec, Goal, Result) :-
    '$aggregate_item'(Spec, Item),
    bagof(Item, Goal, Items),
    '$aggregate'(Spec, Items, Result).
aggregate(Spec, Discriminator, Goal, Result) :-
    '$aggregate_item'(Spec, Item),
    setof(Discriminator-Item, Goal, Distinct),
    '$aggregate_column'(Distinct, 2, Items),
    '$aggregate'(Spec, Items, Result).

'$aggregate_item'(Spec, Item) :-
    (   var(Spec) -> throw(error(instantiation_error, _))
    ;   '$simple_item'(Spec, Simple) -> Item = Simple
    ;   Spec =.. [_|Specs], '$simple_items'(Specs, Items), Items = [_|_] -> Item =.. [items|Items]
    ;   throw(error(type_error(aggregate_template, Spec),
                    context(_, "an aggregate is count, sum(E), max(E), min(E), max(E, W), min(E, W), bag(T) or set(T), or a term made of these")))
    ).

'$simple_items'([], []).
'$simple_items'([Spec|Specs], [Item|Items]) :-
    nonvar(Spec),
    '$simple_item'(Spec, Item),
    '$simple_items'(Specs, Items).

'$simple_item'(count, 1).
'$simple_item'(sum(Expression), Expression).
'$simple_item'(bag(Term), Term).
'$simple_item'(set(Term), Term).
'$simple_item'(max(Expression), Expression).
'$simple_item'(min(Expression), Expression).
'$simple_item'(max(Expression, Witness), Expression-Witness).
'$simple_item'(min(Expression, Witness), Expression-Witness).

'$aggregate'(count, Items, Count) :- !, length(Items, Count).
'$aggregate'(sum(_), Items, Sum) :- !, '$aggregate_sum'(Items, 0, Sum).
'$aggregate'(bag(_), Items, Bag) :- !, Bag = Items.
'$aggregate'(set(_), Items, Set) :- !, sort(Items, Set).
'$aggregate'(max(_), Items, Max) :- !, '$aggregate_extreme'(Items, >, Max).
'$aggregate'(min(_), Items, Min) :- !, '$aggregate_extreme'(Items, <, Min).
'$aggregate'(max(_, _), Items, Result) :- !, '$aggregate_witness'(Items, >, Max, Witness), Result = max(Max, Witness).
'$aggregate'(min(_, _), Items, Result) :- !, '$aggregate_witness'(Items, <, Min, Witness), Result = min(Min, Witness).
'$aggregate'(Spec, Rows, Result) :-
    Spec =.. [Name|Specs],
    '$aggregate_each'(Specs, 1, Rows, Results),
    Result =.. [Name|Results].

'$aggregate_each'([], _, _, []).
'$aggregate_each'([Spec|Specs], At, Rows, [Result|Results]) :-
    '$aggregate_column'(Rows, At, Items),
    '$aggregate'(Spec, Items, Result),
    Next is At + 1,
    '$aggregate_each'(Specs, Next, Rows, Results).

'$aggregate_column'([], _, []).
'$aggregate_column'([Row|Rows], At, [Item|Items]) :-
    arg(At, Row, Item),
    '$aggregate_column'(Rows, At, Items).

'$aggregate_sum'([], Sum, Sum).
'$aggregate_sum'([Item|Items], Sum0, Sum) :-
    '$summand'(Item, Value),
    Sum1 is Sum0 + Value,
    '$aggregate_sum'(Items, Sum1, Sum).

'$aggregate_extreme'([Item|Items], Order, Extreme) :-
    '$comparand'(Item, First),
    '$aggregate_extreme'(Items, Order, First, Extreme).
'$aggregate_extreme'([], _, Extreme, Extreme).
'$aggregate_extreme'([Item|Items], Order, Best, Extreme) :-
    '$comparand'(Item, Value),
    (   compare(Order, Value, Best) -> '$aggregate_extreme'(Items, Order, Value, Extreme)
    ;   '$aggregate_extreme'(Items, Order, Best, Extreme)
    ).

% Of equal values, the first is the witness.
'$aggregate_witness'([Item-Its|Items], Order, Extreme, Witness) :-
    '$comparand'(Item, First),
    '$aggregate_witness'(Items, Order, First, Its, Extreme, Witness).
'$aggregate_witness'([], _, Extreme, Witness, Extreme, Witness).
'$aggregate_witness'([Item-Its|Items], Order, Best, Whose, Extreme, Witness) :-
    '$comparand'(Item, Value),
    (   compare(Order, Value, Best) -> '$aggregate_witness'(Items, Order, Value, Its, Extreme, Witness)
    ;   '$aggregate_witness'(Items, Order, Best, Whose, Extreme, Witness)
    ).
