% Errors, and the checks that raise them.

instantiation_error(_) :- throw(error(instantiation_error, _)).

uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).

type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).

domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).

existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
existence_error(Kind, Culprit, Place) :- throw(error(existence_error(Kind, Culprit, Place), _)).

permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).

representation_error(Limit) :- throw(error(representation_error(Limit), _)).

resource_error(Resource) :- throw(error(resource_error(Resource), _)).

syntax_error(Problem) :- throw(error(syntax_error(Problem), _)).

must_be(Type, X) :- ( is_of_type(Type, X) -> true ; '$not_of_type'(Type, X) ).

'$not_of_type'(Type, X) :-
    (   Type = var -> uninstantiation_error(X)
    ;   var(X) -> instantiation_error(X)
    ;   ( Type = list(Item) ; Type = list_of(Item) ) -> must_be(list, X), forall(member(Y, X), must_be(Item, Y))
    ;   memberchk(Type, [list, proper_list, chars, codes]), '$skip_list'(_, X, Tail), var(Tail)
    ->  instantiation_error(X)
    ;   ( Type = proper_list ; Type = list_or_partial_list ) -> type_error(list, X)
    ;   Type = ground -> instantiation_error(X)
    ;   type_error(Type, X)
    ).

is_of_type(Type, X) :-
    (   var(Type) -> instantiation_error(Type)
    ;   '$has_type'(Type, X) -> true
    ;   functor(Type, Name, _),
        memberchk(Name, [any, assoc, atom, atomic, between, bool, boolean, callable, char, chars, code, codes,
                         compound, constant, float, ground, integer, list, list_of, list_or_partial_list,
                         negative_integer, nonneg, nonvar, number, oneof, pair, positive_integer, proper_list,
                         rational, stream, string, symbol, text, var])
    ->  fail
    ;   current_predicate(has_type/2) -> call(has_type, Type, X)
    ;   existence_error(type, Type)
    ).

'$has_type'(any, _).
'$has_type'(assoc, X) :- ( X == t ; compound(X), functor(X, t, 5) ).
'$has_type'(atom, X) :- atom(X).
'$has_type'(atomic, X) :- atomic(X).
'$has_type'(between(Low, High), X) :- '$is_between'(Low, High, X).
'$has_type'(bool, X) :- ( X == true ; X == false ).
'$has_type'(boolean, X) :- ( X == true ; X == false ).
'$has_type'(callable, X) :- callable(X).
'$has_type'(char, X) :- atom(X), atom_length(X, 1).
'$has_type'(chars, X) :- '$is_list_of'(char, X).
'$has_type'(code, X) :- '$is_between'(0, 0x10ffff, X).
'$has_type'(codes, X) :- '$is_list_of'(code, X).
'$has_type'(compound, X) :- compound(X).
'$has_type'(constant, X) :- atomic(X).
'$has_type'(float, X) :- float(X).
'$has_type'(ground, X) :- ground(X).
'$has_type'(integer, X) :- integer(X).
'$has_type'(list, X) :- is_list(X).
'$has_type'(list(Type), X) :- '$is_list_of'(Type, X).
'$has_type'(list_of(Type), X) :- '$is_list_of'(Type, X).
'$has_type'(list_or_partial_list, X) :- '$skip_list'(_, X, Tail), ( var(Tail) ; Tail == [] ).
'$has_type'(negative_integer, X) :- integer(X), X < 0.
'$has_type'(nonneg, X) :- integer(X), X >= 0.
'$has_type'(nonvar, X) :- nonvar(X).
'$has_type'(number, X) :- number(X).
'$has_type'(oneof(Values), X) :- nonvar(X), \+ \+ memberchk(X, Values).
'$has_type'(pair, X) :- nonvar(X), '$pair'(X, _, _).
'$has_type'(positive_integer, X) :- integer(X), X > 0.
'$has_type'(proper_list, X) :- is_list(X).
'$has_type'(rational, X) :- rational(X).
'$has_type'(stream, X) :- is_stream(X).
'$has_type'(string, X) :- string(X).
'$has_type'(symbol, X) :- atom(X).
'$has_type'(text, X) :- ( atom(X) ; string(X) ; '$is_list_of'(char, X) ; '$is_list_of'(code, X) ).
'$has_type'(var, X) :- var(X).

'$is_between'(Low, High, X) :-
    (   integer(Low), integer(High) -> integer(X) ; number(X) ),
    X >= Low,
    (   High == infinite -> true ; X =< High ).

'$is_list_of'(Type, List) :- is_list(List), forall(member(X, List), is_of_type(Type, X)).

assertion(Goal) :- ( \+ \+ catch(Goal, _, fail) -> true ; throw(error(assertion_error(fail, user:Goal), _)) ).
