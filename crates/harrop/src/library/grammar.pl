% Nonterminals over character codes, and those that combine others.

eos([], []).

remainder(Rest, Rest, []).

eol --> ( "\n" ; "\r\n" ; eos ), !.

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

string_without(Ends, Codes) --> { text_to_string(Ends, Text), string_codes(Text, Stops) }, '$until'(Stops, Codes).

'$until'(Stops, Codes) -->
    ( [Code], { \+ memberchk(Code, Stops) } -> { Codes = [Code|Rest] }, '$until'(Stops, Rest) ; { Codes = [] } ).

'$typed'(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

'$all_typed'(Type, Codes) -->
    (   { Codes \== [] }, { Codes = [Code|Rest] }, '$typed'(Type, Code) -> '$all_typed'(Type, Rest) ; { Codes = [] } ).

blank --> '$typed'(space, _).

blanks --> '$all_typed'(space, _).

white --> '$typed'(white, _).

whites --> '$all_typed'(white, _).

nonblank(Code) --> '$typed'(graph, Code).

nonblanks(Codes) --> '$all_typed'(graph, Codes).

blanks_to_nl --> ( "\n" -> [] ; blank -> blanks_to_nl ; eos ).

alpha_to_lower(Lower) --> '$typed'(alpha, Code), { code_type(Code, upper(Own)) -> Lower = Own ; Lower = Code }.

digit(Code) --> '$typed'(digit, Code).

digits(Codes) --> '$all_typed'(digit, Codes).

xdigit(Weight) --> '$typed'(xdigit(Weight), _).

xdigits(Weights) --> ( xdigit(Weight) -> { Weights = [Weight|Rest] }, xdigits(Rest) ; { Weights = [] } ).

xinteger(Value) --> xdigit(First), xdigits(Rest), { foldl('$shift_in', Rest, First, Value) }.

'$shift_in'(Digit, Value0, Value) :- Value is 16 * Value0 + Digit.

'$emit'(Term, Codes, Rest) :- format(codes(Codes, Rest), '~w', [Term]).

atom(Atom) --> { nonvar(Atom) }, '$emit'(Atom).

integer(Value) --> ( { integer(Value) } -> '$emit'(Value) ; '$signed'(Codes), { number_codes(Value, Codes) } ).

'$signed'(Codes) -->
    (   "-" -> { Codes = [0'-, First|Rest] } ; "+" -> { Codes = [First|Rest] } ; { Codes = [First|Rest] } ),
    digit(First),
    digits(Rest).

float(Value) --> ( { float(Value) } -> '$emit'(Value) ; number(Number), { Value is float(Number) } ).

number(Value) -->
    (   { nonvar(Value) }
    ->  '$emit'(Value)
    ;   '$signed'(Whole),
        (   ".", digit(First) -> digits(Rest), { Fraction = [0'., First|Rest] } ; { Fraction = [] } ),
        (   ( "e" ; "E" ), '$signed'(Power) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
        { append([Whole, Fraction, Exponent], Codes), number_codes(Value, Codes) }
    ).

prolog_var_name(Name) -->
    '$typed'(prolog_var_start, First), '$all_typed'(csym, Rest), { atom_codes(Name, [First|Rest]) }.

csym(Code) --> '$typed'(csym, Code).

csyms(Codes) --> '$all_typed'(csym, Codes).

sequence(Element, [X|Xs]) --> call(Element, X), sequence(Element, Xs).
sequence(_, []) --> [].
sequence(Element, Separator, List) -->
    (   { List = [X|Xs] }, call(Element, X) *-> '$separated'(Element, Separator, Xs) ; { List = [] } ).
sequence(Start, Element, Separator, End, List) --> Start, sequence(Element, Separator, List), End, !.

'$separated'(Element, Separator, Xs) -->
    (   { Xs \== [] }, Separator
    ->  { Xs = [X|Rest] }, call(Element, X), '$separated'(Element, Separator, Rest)
    ;   { Xs = [] }
    ).

optional(Wanted, Otherwise) --> ( Wanted -> [] ; Otherwise ).
