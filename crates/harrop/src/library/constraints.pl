% The rest of the interface of library(clpq).

% This is only called where the constraint is not written out.
entailed(Constraint) :- must_be(callable, Constraint), \+ call({not(Constraint)}).

minimize(Objective) :- inf(Objective, Bound), {Objective = Bound}.

maximize(Objective) :- sup(Objective, Bound), {Objective = Bound}.

% The order in which an answer names its variables is that of the query, so this has nothing to do.
ordering(_).
