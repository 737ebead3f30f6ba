% The predicates that are written in Rust by the library's caller.

'$foreign'(Definition, Arguments) :-
    '$open_foreign'(Definition, Arguments, Call),
    '$foreign_answers'(Call, Arguments).

'$foreign_answers'(Call, Arguments) :-
    '$next_foreign'(Call, Arguments, Answer, More),
    '$foreign_answer'(More, Answer, Call, Arguments).

'$foreign_answer'(_, Arguments, _, Arguments).
'$foreign_answer'(true, _, Call, Arguments) :- '$foreign_answers'(Call, Arguments).
