% The rest of the interface of library(clpq).

minimize(Objective) :- inf(Objective, Bound), {Objective = Bound}.

maximize(Objective) :- sup(Objective, Bound), {Objective = Bound}.

% The order in which an answer names its variables is that of the query, so this has nothing to do.
ordering(_).
