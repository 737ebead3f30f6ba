% Terms, atoms and strings.

arg(Position, Term, Argument) :-
    (   var(Position), compound(Term) -> functor(Term, _, Arity), '$between'(1, Arity, Position) ; true ),
    '$arg'(Position, Term, Argument).

compound_name_arity(Term, Name, Arity) :- '$compound_or_unbound'(Term), functor(Term, Name, Arity).

compound_name_arguments(Term, Name, Arguments) :- '$compound_or_unbound'(Term), Term =.. [Name|Arguments].

'$compound_or_unbound'(Term) :- ( atomic(Term) -> type_error(compound, Term) ; true ).

term_variables(Term, Variables, Tail) :- term_variables(Term, Found), append(Found, Tail, Variables).

term_attvars(Term, Constrained) :- term_variables(Term, Variables), include(attvar, Variables, Constrained).

nonground(Term, Variable) :- term_variables(Term, [Variable|_]).

same_functor(A, B) :- same_functor(A, B, _, _).
same_functor(A, B, Arity) :- same_functor(A, B, _, Arity).
same_functor(A, B, Name, Arity) :-
    (   var(A), nonvar(B)
    ->  functor(B, Name, Arity), functor(A, Name, Arity)
    ;   functor(A, Name, Arity), functor(B, Name, Arity)
    ).

numbervars(Term) :- numbervars(Term, 0, _).

unify_with_occurs_check(X, X).

acyclic_term(_).

cyclic_term(_) :- fail.

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

subsumes_chk(General, Specific) :- subsumes_term(General, Specific).

subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.

variant(A, B) :- A =@= B.

'?='(A, B) :- ( A == B -> true ; A \= B ).

variant_hash(Term, Hash) :- copy_term_nat(Term, Copy), numbervars(Copy, 0, _), term_hash(Copy, Hash).

sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).

sub_var(Variable, Term) :- sub_term(Part, Term), Part == Variable, !.

contains_term(Part, Term) :- sub_term(Part, Term), !.

contains_var(Variable, Term) :- sub_var(Variable, Term).

free_of_term(Part, Term) :- \+ sub_term(Part, Term).

free_of_var(Variable, Term) :- \+ sub_var(Variable, Term).

occurrences_of_term(Part, Term, Count) :- findall(x, sub_term(Part, Term), Found), length(Found, Count).

occurrences_of_var(Variable, Term, Count) :-
    findall(x, ( sub_term(Part, Term), Part == Variable ), Found),
    length(Found, Count).

mapargs(Goal, Term, Mapped) :-
    Term =.. [Name|Old], same_length(Old, New), Mapped =.. [Name|New], maplist(Goal, Old, New).

mapsubterms(Goal, Term, Mapped) :-
    (   call(Goal, Term, New) -> Mapped = New
    ;   compound(Term) -> mapargs('$map_subterms'(Goal), Term, Mapped)
    ;   Mapped = Term
    ).

'$map_subterms'(Goal, Term, Mapped) :- mapsubterms(Goal, Term, Mapped).

comma_list(Term, List) :- '$operands'(',', Term, List).

semicolon_list(Term, List) :- '$operands'(;, Term, List).

'$operands'(Operator, Term, List) :-
    (   var(Term), is_list(List) -> '$joined'(List, Operator, Term) ; '$operands'(Operator, Term, List, []) ).
'$operands'(Operator, Term, List, Tail) :-
    (   compound(Term), Term =.. [Operator, Left, Right]
    ->  '$operands'(Operator, Left, List, Middle), '$operands'(Operator, Right, Middle, Tail)
    ;   List = [Term|Tail]
    ).

'$joined'([X|Xs], Operator, Term) :-
    ( Xs = [] -> Term = X ; '$joined'(Xs, Operator, Rest), Term =.. [Operator, X, Rest] ).

strip_module(Term, Module, Plain) :-
    (   nonvar(Term), Term = Outer:Inner, atom(Outer)
    ->  (   nonvar(Inner), Inner = _:_ -> strip_module(Inner, Module, Plain) ; Module = Outer, Plain = Inner )
    ;   Module = user, Plain = Term
    ).

atom_concat(Left, Right, Whole) :- '$concatenation'(atom, Left, Right, Whole).

string_concat(Left, Right, Whole) :- '$concatenation'(string, Left, Right, Whole).

text_concat(Left, Right, Whole) :-
    (   is_list(Left), nonvar(Right)
    ->  text_to_string(Left, A), text_to_string(Right, B),
        (   Left = [First|_], atom(First) -> '$concat'(chars, A, B, Whole) ; '$concat'(codes, A, B, Whole) )
    ;   ( string(Left) ; string(Right) ; string(Whole) )
    ->  string_concat(Left, Right, Whole)
    ;   atom_concat(Left, Right, Whole)
    ).

'$concatenation'(Form, Left, Right, Whole) :-
    (   nonvar(Left), nonvar(Right)
    ->  '$concat'(Form, Left, Right, Whole)
    ;   nonvar(Right)
    ->  '$sub_text'(Form, Whole, Length, _, 0, Right), '$slice'(Form, Whole, 0, Length, Left)
    ;   '$sub_text'(Form, Whole, 0, Length, After, Left), '$slice'(Form, Whole, Length, After, Right)
    ).

sub_atom(Text, Before, Length, After, Part) :- '$sub_text'(atom, Text, Before, Length, After, Part).

sub_string(Text, Before, Length, After, Part) :- '$sub_text'(string, Text, Before, Length, After, Part).

sub_atom_icasechk(Text, Before, Part) :-
    downcase_atom(Text, Lower), downcase_atom(Part, Wanted), sub_atom(Lower, Before, _, _, Wanted), !.

'$sub_text'(Form, Text, Before, Length, After, Part) :-
    atom_length(Text, Total),
    '$count_or_unbound'(Before), '$count_or_unbound'(Length), '$count_or_unbound'(After),
    (   nonvar(Part) -> atom_length(Part, Length) ; true ),
    (   nonvar(Before) -> true
    ;   nonvar(Length), nonvar(After) -> Before is Total - Length - After
    ;   nonvar(Part) -> '$find_text'(Text, Part, 0, First), '$occurrence'(Text, Part, First, Before)
    ;   '$between'(0, Total, Before)
    ),
    Rest is Total - Before,
    (   nonvar(Length) -> true ; nonvar(After) -> Length is Rest - After ; '$between'(0, Rest, Length) ),
    After is Rest - Length,
    '$slice'(Form, Text, Before, Length, Part).

'$count_or_unbound'(X) :- ( var(X) -> true ; '$must_be_integer'(X) ).

'$occurrence'(Text, Part, At, Before) :-
    From is At + 1,
    (   '$find_text'(Text, Part, From, Next)
    ->  ( Before = At ; '$occurrence'(Text, Part, Next, Before) )
    ;   Before = At
    ).

concat(Left, Right, Whole) :- atom_concat(Left, Right, Whole).

atomic_concat(Left, Right, Whole) :- atomic_list_concat([Left, Right], Whole).

atomics_to_string(List, Separator, String) :- atomic_list_concat(List, Separator, Atom), atom_string(Atom, String).

concat_atom(List, Atom) :- atomic_list_concat(List, Atom).
concat_atom(List, Separator, Atom) :- atomic_list_concat(List, Separator, Atom).

string_lines(String, Lines) :-
    (   var(String)
    ->  append(Lines, [""], Parts), atomic_list_concat(Parts, '\n', Atom), atom_string(Atom, String)
    ;   split_string(String, "\n", "", Parts), ( append(Full, [""], Parts) -> Lines = Full ; Lines = Parts )
    ).

term_to_atom(Term, Atom) :- '$term_text'(Term, Atom, atom(Atom), []).

term_string(Term, String) :- '$term_text'(Term, String, string(String), []).
term_string(Term, String, Options) :- '$term_text'(Term, String, string(String), Options).

'$term_text'(Term, Text, Sink, Options) :-
    (   var(Text)
    ->  format(Sink, '~W', [Term, [quoted(true), numbervars(true)|Options]])
    ;   read_term_from_atom(Text, Term, Options)
    ).

atom_to_term(Atom, Term, Bindings) :- read_term_from_atom(Atom, Term, [variable_names(Bindings)]).

char_type(Character, Type) :- '$typed_character'(chars, Character, Type).

code_type(Code, Type) :- '$typed_character'(codes, Code, Type).

'$typed_character'(Form, Character, Type) :-
    (   nonvar(Character) -> true
    ;   '$candidate_code'(Type, Code),
        (   Form = codes -> Character = Code ; char_code(Character, Code) )
    ),
    (   nonvar(Type) -> true
    ;   member(Type, [alnum, alpha, csym, csymf, ascii, white, cntrl, digit, space, lower, upper, punct, graph, print,
                      end_of_line, newline, period, quote, paren, digit(_), xdigit(_), upper(_), lower(_)])
    ),
    '$character_type'(Form, Character, Type).

is_alnum(Code) :- code_type(Code, alnum).

is_alpha(Code) :- code_type(Code, alpha).

is_digit(Code) :- code_type(Code, digit).

is_lower(Code) :- code_type(Code, lower).

is_upper(Code) :- code_type(Code, upper).

is_punct(Code) :- code_type(Code, punct).

is_space(Code) :- code_type(Code, space).

is_white(Code) :- code_type(Code, white).

to_lower(Code, Lower) :- code_type(Code, to_upper(Lower)).

to_upper(Code, Upper) :- code_type(Code, to_lower(Upper)).

% The codes worth trying for a type, so that few types need all of Unicode to be searched.
'$candidate_code'(Type, Code) :-
    (   compound(Type), Type =.. [Name, Other], memberchk(Name, [upper, lower, to_upper, to_lower]), nonvar(Other)
    ->  (   integer(Other) -> char_code(Letter, Other) ; Letter = Other ),
        (   memberchk(Name, [upper, to_upper]) -> upcase_atom(Letter, Changed) ; downcase_atom(Letter, Changed) ),
        char_code(Changed, Code)
    ;   nonvar(Type), functor(Type, Name, _),
        memberchk(Name, [ascii, digit, xdigit, white, end_of_line, newline, period, quote, paren])
    ->  '$between'(0, 127, Code)
    ;   '$between'(0, 0xd7ff, Code)
    ;   '$between'(0xe000, 0x10ffff, Code)
    ).
