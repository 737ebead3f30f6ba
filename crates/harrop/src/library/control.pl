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

% A goal that is written out in call/1 is compiled in place, and would come back here.
'$assume'(Assumption, Goal) :- '$known_assumption'(Assumption), Implication = (Assumption => Goal), call(Implication).

'$known_assumption'(Assumption) :-
    '$known'(Assumption),
    (   '$assumed_parts'(Assumption, Parts)
    ->  maplist('$known_assumption', Parts)
    ;   true
    ).

'$assumed_parts'((A, B), [A, B]).
'$assumed_parts'((A ; B), [A, B]).
'$assumed_parts'('|'(A, B), [A, B]).
'$assumed_parts'({A}, [A]).
'$assumed_parts'(forall(_, A), [A]).
'$assumed_parts'((_ => Head), [Head]).
'$assumed_parts'((Head :- _), [Head]).
'$assumed_parts'(_:A, [A]).

'$post'(Constraint) :- '$known_constraint'(Constraint), Goal = {Constraint}, call(Goal).

'$known_constraint'(Constraint) :-
    '$known'(Constraint),
    (   '$subconstraints'(Constraint, Parts)
    ->  maplist('$known_constraint', Parts)
    ;   true
    ).

'$subconstraints'((A, B), [A, B]).
'$subconstraints'((A ; B), [A, B]).
'$subconstraints'('|'(A, B), [A, B]).
'$subconstraints'((A => B), [A, B]).
'$subconstraints'(not(A), [A]).
'$subconstraints'({A}, [A]).
'$subconstraints'(exists(_, A), [A]).
'$subconstraints'(forall(_, A), [A]).

'$known'(Term) :- ( var(Term) -> instantiation_error(Term) ; true ).

% The connectives of a Prolog file that are called at run time too often to be compiled for each call.
'$equal'(X, X).

'$not_unifiable'(X, Y) :- X \= Y.

'$dif'(X, Y) :- dif(X, Y).

once(Goal) :- call(Goal), !.

ignore(Goal) :- ( call(Goal) -> true ; true ).

repeat.
repeat :- repeat.

apply(Goal, Arguments) :- Call =.. [call, Goal|Arguments], call(Call).

'^'(_, Goal) :- call(Goal).

% A Harrop file has its own forall/2, which is the quantifier.
forall(Condition, Action) :- \+ ( call(Condition), \+ call(Action) ).

catch_with_backtrace(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).

call_cleanup(Goal, Cleanup) :- setup_call_cleanup(true, Goal, Cleanup).

setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    must_be(callable, Cleanup),
    '$guard'(_, Cleanup, Goal).

% A cut that removes this choice point runs the cleanup, unless the first argument is bound by then.
'$guard'(Done, Cleanup, Goal) :-
    '$watch_for_cut'(Before),
    catch(Goal, Ball, true),
    '$choice_count'(After),
    (   nonvar(Ball)
    ->  Done = true, !, ignore(catch(Cleanup, _, true)), throw(Ball)
    ;   After =:= Before
    ->  Done = true, !, ignore(Cleanup)
    ;   true
    ).
'$guard'(_, Cleanup, _) :- ignore(Cleanup), fail.

bagof(Template, Generator, Bag) :-
    '$free_variables'(Template, Generator, Goal, Free),
    (   Free == []
    ->  findall(Template, Goal, Found),
        Found = [_|_],
        Bag = Found
    ;   findall(Free-Template, Goal, Pairs),
        '$unify_variant_keys'(Pairs),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Group, Groups),
        '$pair'(Group, Free, Bag)
    ).

setof(Template, Generator, Set) :- bagof(Template, Generator, Bag), sort(Bag, Set).

foreach(Generator, Goal) :-
    '$free_variables'(Generator, Goal, _, Shared),
    term_variables(Generator, Own),
    findall(Own, Generator, Instances),
    '$for_each'(Instances, Own, Shared, Goal).

'$for_each'([], _, _, _).
'$for_each'([Instance|Instances], Own, Shared, Goal) :-
    '$copy_lambda'(Shared, Own-Goal, Instance-Copy),
    call(Copy),
    '$for_each'(Instances, Own, Shared, Goal).

findnsols(Count, Template, Goal, List) :- findnsols(Count, Template, Goal, List, []).

findnsols(Count, Template, Goal, List, Tail) :-
    must_be(nonneg, Count),
    copy_term(Template-Goal, Item-Generator),
    (   Count =:= 0 -> List = Tail ; '$chunks'(chunk(0, []), Count, Item, Generator, List, Tail) ).

'$chunks'(Chunk, Count, Template, Goal, List, Tail) :-
    '$choice_count'(Before),
    call(Goal),
    '$choice_count'(After),
    copy_term(Template, Copy, Constraints),
    duplicate_term(Copy-Constraints, Answer),
    Chunk = chunk(Size0, Answers),
    Size is Size0 + 1,
    (   Size < Count
    ->  nb_setarg(1, Chunk, Size), nb_linkarg(2, Chunk, [Answer|Answers]), fail
    ;   nb_setarg(1, Chunk, 0), nb_setarg(2, Chunk, []),
        (   After =:= Before -> ! ; true ),
        '$restore_answers'([Answer|Answers], Tail, List)
    ).
'$chunks'(chunk(_, Answers), _, _, _, List, Tail) :- '$restore_answers'(Answers, Tail, List).

'$restore_answers'([], List, List).
'$restore_answers'([Answer-Constraints|Answers], Tail, List) :-
    maplist(call, Constraints),
    '$restore_answers'(Answers, [Answer|Tail], List).

call_nth(Goal, Nth) :-
    (   var(Nth) -> true ; must_be(nonneg, Nth), Nth > 0 ),
    Counter = count(0),
    call(Goal),
    arg(1, Counter, Before),
    Count is Before + 1,
    nb_setarg(1, Counter, Count),
    (   var(Nth) -> Nth = Count ; Nth =:= Count, ! ).

limit(Count, Goal) :-
    (   Count == infinite
    ->  call(Goal)
    ;   Count > 0, call_nth(Goal, Nth), ( Nth =:= Count -> ! ; true )
    ).

offset(Count, Goal) :- must_be(nonneg, Count), call_nth(Goal, Nth), Nth > Count.

distinct(Goal) :- distinct(Goal, Goal).

distinct(Witness, Goal) :-
    term_variables(Witness, Variables),
    empty_nb_set(Seen),
    call(Goal),
    copy_term(Variables, Copy, Constraints),
    add_nb_set(Copy-Constraints, Seen, true).

order_by(Orders, Goal) :-
    must_be(list, Orders),
    term_variables(Goal, Variables),
    '$order_keys'(Orders, Keys),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    '$order_rows'(Orders, 2, Rows, Sorted),
    member(Row, Sorted).

'$order_keys'([], []).
'$order_keys'([Order|Orders], [Key|Keys]) :-
    (   nonvar(Order), ( Order = asc(Key) ; Order = desc(Key) ) -> true ; domain_error(order_specifier, Order) ),
    '$order_keys'(Orders, Keys).

'$order_rows'([], _, Rows, Rows).
'$order_rows'([Order|Orders], Column, Rows, Sorted) :-
    Next is Column + 1,
    '$order_rows'(Orders, Next, Rows, Partly),
    (   Order = asc(_) -> sort(Column, @=<, Partly, Sorted) ; sort(Column, @>=, Partly, Sorted) ).

group_by(By, Template, Goal, Bag) :-
    '$free_variables'(By-Template, Goal, Plain, Others),
    bagof(Template, Others^call(Plain), Bag).

% Lambdas. Only the variables before the slash are shared with the clause; the others are new at each call.
'>>'(Parameters, Body) :- '$lambda'(Parameters, Body, []).
'>>'(Parameters, Body, A) :- '$lambda'(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- '$lambda'(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- '$lambda'(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- '$lambda'(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- '$lambda'(Parameters, Body, [A, B, C, D, E]).
'>>'(Parameters, Body, A, B, C, D, E, F) :- '$lambda'(Parameters, Body, [A, B, C, D, E, F]).
'>>'(Parameters, Body, A, B, C, D, E, F, G) :- '$lambda'(Parameters, Body, [A, B, C, D, E, F, G]).

'/'(Free, Body) :- '$lambda'(Free/[], Body, []).
'/'(Free, Body, A) :- '$lambda'(Free/[], Body, [A]).
'/'(Free, Body, A, B) :- '$lambda'(Free/[], Body, [A, B]).
'/'(Free, Body, A, B, C) :- '$lambda'(Free/[], Body, [A, B, C]).

'$lambda'(Parameters, Body, Arguments) :-
    (   nonvar(Parameters), Parameters = Free/Own -> true ; Free = [], Own = Parameters ),
    (   is_list(Own) -> true ; must_be(list, Own) ),
    '$copy_lambda'(Free, Own-Body, Copies-Goal),
    (   nonvar(Goal), Goal = '$written'(Written)
    ->  '$complete'(Copies, Arguments, Written, AllCopies, Whole),
        '$as_written'(Whole, Compiled),
        '$pass'(AllCopies, Arguments, Compiled, Parameters>>Body)
    ;   '$pass'(Copies, Arguments, Goal, Parameters>>Body)
    ).

% Gives a lambda a parameter for each argument that it would pass on to its body.
'$complete'([Copy|Copies], [_|Arguments], Goal, [Copy|All], Whole) :-
    !, '$complete'(Copies, Arguments, Goal, All, Whole).
'$complete'([], [Argument|Arguments], Goal, Extra, Whole) :- !,
    same_length([Argument|Arguments], Extra), Goal =.. Parts, append(Parts, Extra, Longer), Whole =.. Longer.
'$complete'(Copies, _, Goal, Copies, Goal).

'$pass'([], [], Goal, _) :- call(Goal).
'$pass'([], [Argument|Arguments], Goal, _) :- apply(Goal, [Argument|Arguments]).
'$pass'([_|_], [], _, Lambda) :- domain_error(lambda_parameters, Lambda).
'$pass'([Argument|Parameters], [Argument|Arguments], Goal, Lambda) :- '$pass'(Parameters, Arguments, Goal, Lambda).

phrase(Body, List) :- phrase(Body, List, []).

phrase(Body, List, Rest) :- '$grammar_goal'(Body, List, Rest, Goal), call(Goal).

call_dcg(Body, State0, State) :- '$grammar_body'(Body, State0, State, Goal), call(Goal).

expand_term(Term, Expanded) :-
    (   var(Term) -> Expanded = Term
    ;   current_predicate(term_expansion/2), call(term_expansion, Term, Own)
    ->  (   is_list(Own) -> maplist('$translate', Own, Expanded) ; '$translate'(Own, Expanded) )
    ;   '$translate'(Term, Expanded)
    ).

'$translate'(Term, Clause) :- ( dcg_translate_rule(Term, Rule) -> Clause = Rule ; Clause = Term ).
