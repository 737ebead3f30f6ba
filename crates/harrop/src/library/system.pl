% The database, flags, streams, messages and loading.

clause(Qualified, Body) :- '$readable'(Qualified, Head), '$enumerate'(Head, Place), '$clause'(Place, Head, Body).

retract(Clause) :- '$clause_parts'(Clause, Head, Body), '$enumerate'(Head, Place), '$retract'(Place, Head, Body).

retractall(Qualified) :-
    strip_module(Qualified, _, Head),
    '$retractall'(Head),
    (   '$enumerate'(Head, Place), '$retract'(Place, Head, _), fail ; true ).

abolish(Indicator) :- '$indicated'(Indicator, Name, Arity), abolish(Name, Arity).
abolish(Name, Arity) :- must_be(atom, Name), functor(Head, Name, Arity), retractall(Head), '$abolish'(Name, Arity).

dynamic(Indicators) :- forall('$indicated'(Indicators, Name, Arity), '$dynamic'(Name, Arity)).

discontiguous(Indicators) :- forall('$indicated'(Indicators, _, _), true).

multifile(Indicators) :- forall('$indicated'(Indicators, _, _), true).

'$indicated'(Term, Name, Arity) :-
    (   var(Term) -> instantiation_error(Term)
    ;   Term = [] -> fail
    ;   ( Term = [A|B] ; Term = (A, B) ) -> ( '$indicated'(A, Name, Arity) ; '$indicated'(B, Name, Arity) )
    ;   ( Term = _:Inner ; Term = (Inner as _) ) -> '$indicated'(Inner, Name, Arity)
    ;   Term = Qualified/Arity -> strip_module(Qualified, _, Name)
    ;   Term = Qualified//Own -> strip_module(Qualified, _, Name), Arity is Own + 2
    ;   type_error(predicate_indicator, Term)
    ).

current_predicate(Qualified) :-
    '$unqualified'(Qualified, Indicator),
    (   Indicator = Named/Arity -> '$unqualified'(Named, Name) ; type_error(predicate_indicator, Indicator) ),
    '$predicates'(Name, Indicators),
    member(Name/Arity, Indicators).
current_predicate(Name, Qualified) :-
    '$unqualified'(Qualified, Head),
    (   nonvar(Head) -> functor(Head, Name, Arity) ; true ),
    current_predicate(Name/Arity),
    functor(Head, Name, Arity).

'$unqualified'(Term, Plain) :-
    (   nonvar(Term), Term = Module:Inner -> ignore(Module = user), '$unqualified'(Inner, Plain) ; Plain = Term ).

predicate_property(Qualified, Property) :-
    '$unqualified'(Qualified, Head),
    (   var(Head) -> current_predicate(_, Head) ; true ),
    '$properties'(Head, Properties),
    (   var(Property) -> member(Property, Properties) ; memberchk(Property, Properties) ).

listing :- listing(_/_).
listing(Indicators) :-
    (   is_list(Indicators)
    ->  forall(member(Indicator, Indicators), listing(Indicator))
    ;   (   atom(Indicators) -> Name = Indicators ; '$indicated'(Indicators, Name, Arity) ),
        forall(current_predicate(Name/Arity), '$list'(Name, Arity))
    ).

'$list'(Name, Arity) :-
    functor(Head, Name, Arity),
    (   predicate_property(Head, dynamic) -> format(':- dynamic ~q/~d.~n~n', [Name, Arity]) ; true ),
    forall(( '$enumerate'(Head, Place), '$clause_as_written'(Place, Head, Body) ), portray_clause((Head :- Body))),
    nl.

recorda(Key, Term) :- recorda(Key, Term, _).
recorda(Key, Term, Reference) :- '$new_record'(Key, Term, Reference, Record), asserta(Record).

recordz(Key, Term) :- recordz(Key, Term, _).
recordz(Key, Term, Reference) :- '$new_record'(Key, Term, Reference, Record), assertz(Record).

'$new_record'(Key, Term, '$reference'(Number), '$record'(General, Term, Number)) :-
    must_be(nonvar, Key),
    functor(Key, Name, Arity),
    functor(General, Name, Arity),
    flag('$records', Number, Number + 1).

recorded(Key, Term) :- recorded(Key, Term, _).
recorded(Key, Term, '$reference'(Number)) :- clause('$record'(Key, Term, Number), true).

erase(Reference) :-
    (   nonvar(Reference), Reference = '$reference'(Number), retract('$record'(_, _, Number))
    ->  true
    ;   '$type_error'(db_reference, Reference)
    ).

flag(Key, Old, New) :- get_flag(Key, Old), ( atom(New) -> Value = New ; Value is New ), set_flag(Key, Value).

get_flag(Key, Value) :- must_be(nonvar, Key), ( clause('$flag'(Key, Own), true) -> Value = Own ; Value = 0 ).

set_flag(Key, Value) :- must_be(nonvar, Key), ignore(retract('$flag'(Key, _))), assertz('$flag'(Key, Value)).

gensym(Base, Atom) :-
    atom_concat('$gensym', Base, Key), flag(Key, Last, Last + 1), Next is Last + 1, atom_concat(Base, Next, Atom).

reset_gensym :- forall(( clause('$flag'(Key, _), true), atom(Key), atom_concat('$gensym', _, Key) ), set_flag(Key, 0)).
reset_gensym(Base) :- atom_concat('$gensym', Base, Key), set_flag(Key, 0).

nb_linkval(Key, Value) :- nb_setval(Key, Value).

nb_current(Key, Value) :- '$global_names'(Keys), member(Key, Keys), nb_getval(Key, Value).

current_op(Priority, Kind, Qualified) :-
    '$unqualified'(Qualified, Name), '$operators'(Name, Operators), member(op(Priority, Kind, Name), Operators).

set_prolog_flag(Flag, Value) :-
    must_be(nonvar, Value),
    (   '$set_flag'(Flag, Value)
    ->  true
    ;   memberchk(Flag, [bounded, iso, float_overflow, float_zero_div, float_undefined, float_rounding, back_quotes,
                         character_escapes, rational_syntax, allow_variable_name_as_functor, var_prefix]),
        \+ '$default_flag'(Flag, Value)
    ->  format(string(Message), 'SWI-Prolog''s flag ~q cannot be set to ~q in Harrop', [Flag, Value]),
        throw(error(permission_error(modify, flag, Flag), context(_, Message)))
    ;   true
    ),
    retractall('$prolog_flag'(Flag, _)),
    assertz('$prolog_flag'(Flag, Value)).

create_prolog_flag(Flag, Value, _) :- set_prolog_flag(Flag, Value).

current_prolog_flag(Flag, Value) :-
    findall(Flag-Own,
            (   '$default_flag'(Flag, Own), \+ clause('$prolog_flag'(Flag, _), true)
            ;   clause('$prolog_flag'(Flag, Own), true)
            ),
            Flags),
    member(Flag-Value, Flags).

'$default_flag'(argv, []).
'$default_flag'(back_quotes, codes).
'$default_flag'(bounded, false).
'$default_flag'(character_escapes, true).
'$default_flag'(dialect, harrop).
'$default_flag'(double_quotes, string).
'$default_flag'(float_overflow, error).
'$default_flag'(float_rounding, to_nearest).
'$default_flag'(float_undefined, error).
'$default_flag'(float_zero_div, error).
'$default_flag'(integer_rounding_function, toward_zero).
'$default_flag'(iso, false).
'$default_flag'(max_integer, 9223372036854775807).
'$default_flag'(max_tagged_integer, 576460752303423487).
'$default_flag'(min_integer, -9223372036854775808).
'$default_flag'(min_tagged_integer, -576460752303423488).
'$default_flag'(occurs_check, true).
'$default_flag'(prefer_rationals, false).
'$default_flag'(rational_syntax, compatibility).
'$default_flag'(unknown, error).

% The collector runs by itself, and --max-memory is the only limit on the stacks.
garbage_collect.

set_prolog_stack(_, _).

get_time(Seconds) :- '$measure'(clock, Seconds).

statistics(Key, Value) :-
    must_be(atom, Key),
    (   memberchk(Key, [cputime, process_cputime]) -> '$measure'(cputime, Value)
    ;   Key = inferences -> '$inferences'(Value)
    ;   memberchk(Key, [globalused, stack]) -> '$heap_bytes'(Value)
    ;   memberchk(Key-Clock-Scale, [runtime-cputime-1000, walltime-elapsed-1000, real_time-clock-1])
    ->  '$measure'(Clock, Seconds),
        Now is truncate(Seconds * Scale),
        flag('$statistics'(Key), Last, Now),
        Since is Now - Last,
        Value = [Now, Since]
    ;   domain_error(key, Key)
    ).

time(Goal) :-
    '$inferences'(Calls),
    '$measure'(cputime, Start),
    (   call(Goal) *-> '$report_time'(Calls, Start) ; '$report_time'(Calls, Start), fail ).

'$report_time'(Before, Start) :-
    '$inferences'(After),
    '$measure'(cputime, End),
    Calls is After - Before,
    format(user_error, '% ~D inferences, ~3f CPU~n', [Calls, End - Start]).

print(Term) :- ( current_predicate(portray/1), call(portray, Term) -> true ; writeq(Term) ).
print(Stream, Term) :- format(Stream, '~p', [Term]).

write_ln(Term) :- writeln(Term).

ansi_format(_, Template, Arguments) :- format(Template, Arguments).

print_message(Kind, Message) :-
    (   memberchk(Kind, [silent, debug(_)])
    ->  true
    ;   ( Kind == error -> Prefix = 'ERROR: ' ; Kind == warning -> Prefix = 'Warning: ' ; Prefix = '% ' ),
        (   subsumes_term(format(_, _), Message)
        ->  Message = format(Template, Arguments), format(string(Text), Template, Arguments)
        ;   subsumes_term(error(_, _), Message) -> '$describe'(Message, Text)
        ;   format(string(Text), '~q', [Message])
        ),
        format(user_error, '~N~w~w~n', [Prefix, Text])
    ).

debug(Topic) :- assertz('$debugging'(Topic)).
debug(Topic, Template, Arguments) :-
    ( debugging(Topic) -> print_message(informational, format(Template, Arguments)) ; true ).

nodebug(Topic) :- retractall('$debugging'(Topic)).

debugging(Topic) :- clause('$debugging'(Topic), true).

with_output_to(Sink, Goal) :-
    '$begin_capture'(Sink),
    (   catch(Goal, Ball, true)
    ->  (   var(Ball) -> '$end_capture'(Sink) ; '$end_capture'(string(_)), throw(Ball) )
    ;   '$end_capture'(string(_)), fail
    ).

read(Term) :- read_term(current_input, Term, []).
read(Stream, Term) :- read_term(Stream, Term, []).

read_term(Term, Options) :- read_term(current_input, Term, Options).

get_char(Character) :- get_char(current_input, Character).

get_code(Code) :- get_code(current_input, Code).

get_byte(Byte) :- get_code(current_input, Byte).
get_byte(Stream, Byte) :- get_code(Stream, Byte).

peek_char(Character) :- peek_char(current_input, Character).

peek_code(Code) :- peek_code(current_input, Code).

peek_byte(Byte) :- peek_code(current_input, Byte).
peek_byte(Stream, Byte) :- peek_code(Stream, Byte).

get0(Code) :- get_code(current_input, Code).

get(Code) :- get_code(current_input, Next), ( between(0, 32, Next) -> get(Code) ; Code = Next ).

put_code(Code) :- put_code(current_output, Code).
put_code(Stream, Code) :- char_code(Character, Code), put_char(Stream, Character).

put(Character) :- ( integer(Character) -> put_code(Character) ; put_char(Character) ).

skip(Code) :- skip(current_input, Code).
skip(Stream, Wanted) :-
    (   integer(Wanted) -> Code = Wanted ; char_code(Wanted, Code) ),
    repeat, get_code(Stream, Next), ( Next =:= Code ; Next =:= -1 ), !.

ttyflush :- flush_output(user_output).

at_end_of_stream :- peek_code(current_input, -1).
at_end_of_stream(Stream) :- peek_code(Stream, -1).

stream_property(Stream, Property) :-
    '$stream_properties'(Pairs),
    (   atom(Stream) -> memberchk(Own-alias(Stream), Pairs) ; Own = Stream ),
    member(Own-Property, Pairs).

set_stream(Stream, Property) :-
    (   Property = alias(Alias) -> '$set_alias'(Stream, Alias)
    ;   memberchk(Property, [encoding(utf8), buffer(_), type(text), eof_action(_), tty(_)]) -> must_be(stream, Stream)
    ;   domain_error(stream_property, Property)
    ).

see(Source) :-
    ( ( Source == user ; is_stream(Source) ) -> set_input(Source) ; open(Source, read, Stream), set_input(Stream) ).

seeing(Stream) :- current_input(Stream).

seen :- close(current_input).

tell(Sink) :-
    ( ( Sink == user ; is_stream(Sink) ) -> set_output(Sink) ; open(Sink, write, Stream), set_output(Stream) ).

append(File) :- open(File, append, Stream), set_output(Stream).

telling(Stream) :- current_output(Stream).

told :- close(current_output).

read_line_to_string(Stream, Line) :-
    (   at_end_of_stream(Stream) -> Line = end_of_file ; read_string(Stream, "\n", "\r", _, Line) ).

read_line_to_codes(Stream, Codes) :-
    read_line_to_string(Stream, Line),
    (   Line == end_of_file -> Codes = Line ; string_codes(Line, Codes) ).

read_stream_to_codes(Stream, Codes) :- read_string(Stream, _, Text), string_codes(Text, Codes).

read_file_to_string(File, Text, Options) :-
    setup_call_cleanup(open(File, read, Stream, Options), read_string(Stream, _, Text), close(Stream)).

read_file_to_codes(File, Codes, Options) :- read_file_to_string(File, Text, Options), string_codes(Text, Codes).

read_file_to_terms(File, Terms, Options) :-
    setup_call_cleanup(open(File, read, Stream, Options), '$read_terms'(Stream, Options, Terms), close(Stream)).

'$read_terms'(Stream, Options, Terms) :-
    read_term(Stream, Term, Options),
    (   Term == end_of_file -> Terms = [] ; Terms = [Term|Rest], '$read_terms'(Stream, Options, Rest) ).

phrase_from_file(Body, File) :- phrase_from_file(Body, File, []).
phrase_from_file(Body, File, Options) :- read_file_to_codes(File, Codes, Options), phrase(Body, Codes).

phrase_from_stream(Body, Stream) :- read_stream_to_codes(Stream, Codes), phrase(Body, Codes).

file_base_name(Path, Name) :- atomic_list_concat(Parts, /, Path), last(Parts, Name).

file_name_extension(Base, Extension, Name) :-
    (   var(Name)
    ->  (   ( Extension == '' ; sub_atom(Extension, 0, _, _, '.') )
        ->  Suffix = Extension
        ;   atom_concat('.', Extension, Suffix)
        ),
        (   sub_atom(Base, _, _, 0, Suffix) -> atom_string(Name, Base) ; atom_concat(Base, Suffix, Name) )
    ;   atomic_list_concat(Parts, '.', Name), append([First|Others], [Last], Parts), \+ sub_atom(Last, _, _, _, /)
    ->  atomic_list_concat([First|Others], '.', Base), Extension = Last
    ;   atom_string(Base, Name), Extension = ''
    ).

% Loading from inside a goal. The loader itself carries out the same directives, where it can point to a fault's place.

consult(Files) :- forall('$one_of'(Files, File), '$load'(File, again)).

'[|]'(File, Files) :- consult([File|Files]).

ensure_loaded(Files) :- forall('$one_of'(Files, File), '$load'(File, once)).

load_files(Files, _) :- consult(Files).

use_module(Files) :- ensure_loaded(Files).
use_module(File, _) :- ensure_loaded(File).

exists_source(File) :- catch('$locate'(File, _, _, _), error(existence_error(_, _), _), fail).

'$one_of'(Files, File) :- ( is_list(Files) -> member(File, Files) ; File = Files ).

'$load'(File, When) :-
    '$locate'(File, Path, Dialect, Loaded),
    (   ( Path == [] ; When-Loaded == once-true )
    ->  true
    ;   setup_call_cleanup(( open(Path, read, Stream), '$enter_file'(Path, Outer) ),
                           '$load_terms'(Stream, Dialect, t, Goals),
                           ( close(Stream), '$leave_file'(Outer) )),
        maplist(ignore, Goals)
    ).

'$load_terms'(Stream, Dialect, Seen0, Goals) :-
    read_term(Stream, Term, [dialect(Dialect)]),
    (   Term == end_of_file
    ->  Goals = []
    ;   expand_term(Term, Expanded),
        findall(Sentence, '$one_of'(Expanded, Sentence), Sentences),
        foldl('$load_sentence'(Dialect), Sentences, Seen0-Goals, Seen-Later),
        '$load_terms'(Stream, Dialect, Seen, Later)
    ).

% The first clause of a predicate in the file replaces those that it had.
'$load_sentence'(Dialect, Sentence, Seen0-Goals, Seen-Later) :-
    must_be(callable, Sentence),
    (   Sentence = (:- initialization(Goal)) -> Seen = Seen0, Goals = [Goal|Later]
    ;   Sentence = (:- Directive) -> Seen = Seen0, Goals = Later, '$load_directive'(Directive)
    ;   Sentence = (?- _) -> Seen = Seen0, Goals = Later
    ;   (   Sentence = (Qualified :- _) -> true ; Qualified = Sentence ),
        strip_module(Qualified, _, Head),
        functor(Head, Name, Arity),
        (   get_assoc(Name/Arity, Seen0, _)
        ->  Seen = Seen0
        ;   '$forget'(Name, Arity), put_assoc(Name/Arity, Seen0, seen, Seen)
        ),
        Goals = Later,
        '$consult'(Dialect, Sentence)
    ).

'$load_directive'(Directive) :-
    (   Directive = module(_, Exports) -> forall(member(op(Priority, Kind, Names), Exports), op(Priority, Kind, Names))
    ;   Directive = initialization(Goal, _) -> ignore(Goal)
    ;   Directive = include(File) -> consult(File)
    ;   memberchk(Directive, [meta_predicate(_), style_check(_), encoding(_)]) -> true
    ;   call(Directive) -> true
    ;   print_message(warning, format('the directive ~q failed', [Directive]))
    ).

main :- current_prolog_flag(argv, Arguments), call(main, Arguments).
