% Size jobs each pass through three machines. For every order of the tasks that meets the deadline, the earliest finish.

:- use_module(library(clpq)).

bench(Jobs, Result) :-
    Deadline is 7 * Jobs + 4,
    findall(Earliest, (schedule(Jobs, Deadline, End), inf(End, Earliest)), Finishes),
    checksum(Finishes, 0, Result).

schedule(Jobs, Deadline, End) :-
    {End =< Deadline},
    jobs(Jobs, End, [], _).

jobs(0, _, Tasks, Tasks) :- !.
jobs(Job, End, Tasks0, Tasks) :-
    steps(0, Job, 0, End, Tasks0, Tasks1),
    Next is Job - 1,
    jobs(Next, End, Tasks1, Tasks).

steps(3, _, Ready, End, Tasks, Tasks) :- !, {Ready =< End}.
steps(Step, Job, Ready, End, Tasks0, Tasks) :-
    Machine is (Step + Job) mod 3,
    Length is 2 + (Job * 5 + Step * Step * 3) mod 8,
    {Start >= Ready, Finish = Start + Length, Finish =< End},
    apart(Tasks0, Machine, Start, Finish),
    Next is Step + 1,
    steps(Next, Job, Finish, End, [task(Machine, Start, Finish)|Tasks0], Tasks).

apart([], _, _, _).
apart([task(Machine, From, To)|Tasks], Machine, Start, Finish) :-
    !,
    either_first(From, To, Start, Finish),
    apart(Tasks, Machine, Start, Finish).
apart([_|Tasks], Machine, Start, Finish) :- apart(Tasks, Machine, Start, Finish).

either_first(_, To, Start, _) :- {To =< Start}.
either_first(From, _, _, Finish) :- {Finish =< From}.

checksum([], Sum, Sum).
checksum([X|Xs], Sum0, Sum) :-
    Sum1 is (Sum0 * 31 + X) mod 1000000007,
    checksum(Xs, Sum1, Sum).
