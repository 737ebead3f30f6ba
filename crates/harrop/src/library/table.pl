% Tables.

% SWI-Prolog's negation of a tabled goal. Here a cycle through it is an error, not an undefined answer.
tnot(Goal) :- \+ call(Goal).
