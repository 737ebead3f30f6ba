% Lists. Those predicates that can be written without a cut are, so they hold under constraints and quantifiers too.

length(List, Length) :-
    '$skip_list'(Known, List, Tail),
    (   Tail == [], var(Length)
    ->  Length = Known
    ;   nonvar(Tail), Tail \== []
    ->  type_error(list, List)
    ;   var(Length)
    ->  (   Tail == Length -> fail ; '$lengthen'(Tail, Known, Length) )
    ;   '$must_be_integer'(Length),
        (   Length < 0 -> domain_error(not_less_than_zero, Length) ; true ),
        (   Tail == [] -> Length =:= Known ; Missing is Length - Known, Missing >= 0, '$blank_list'(Missing, Tail) )
    ).

'$lengthen'([], Length, Length).
'$lengthen'([_|Items], Known, Length) :- Next is Known + 1, '$lengthen'(Items, Next, Length).

proper_length(List, Length) :- '$skip_list'(Known, List, Tail), Tail == [], Length = Known.

member(X, [Y|Ys]) :- '$member'(Ys, X, Y).

% Looking one item ahead leaves no choice point at the last one.
'$member'(_, X, X).
'$member'([Y|Ys], X, _) :- '$member'(Ys, X, Y).

memberchk(X, List) :- '$seek'(X, List, [Y|Ys]), ( X = Y -> true ; memberchk(X, Ys) ).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append(Lists, List) :- must_be(list, Lists), '$append_all'(Lists, List).

'$append_all'([], []).
'$append_all'([Xs|Lists], List) :- append(Xs, Rest, List), '$append_all'(Lists, Rest).

prefix(Part, Whole) :- append(Part, _, Whole).

select(X, [Y|Ys], Rest) :- '$select'(Ys, Y, X, Rest).

select(X, [X|Rest], Y, [Y|Rest]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

'$select'(Ys, X, X, Ys).
'$select'([Z|Zs], Y, X, [Y|Rest]) :- '$select'(Zs, Z, X, Rest).

selectchk(X, List, Rest) :- select(X, List, Found), !, Rest = Found.
selectchk(X, Xs, Y, Ys) :- select(X, Xs, Y, Ys), !.

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

delete([], _, []).
delete([X|Xs], Unwanted, Kept) :- ( X \= Unwanted -> Kept = [X|Rest] ; Kept = Rest ), delete(Xs, Unwanted, Rest).

nth0(Index, List, X) :- '$nth'(Index, 0, List, X).
nth0(Index, List, X, Rest) :- '$nth'(Index, 0, List, X, Rest).

nth1(Index, List, X) :- '$nth'(Index, 1, List, X).
nth1(Index, List, X, Rest) :- '$nth'(Index, 1, List, X, Rest).

'$nth'(Index, Base, List, X) :-
    (   var(Index)
    ->  List = [Y|Ys], '$number_items'(Ys, Y, X, Base, Index)
    ;   '$must_be_integer'(Index),
        Skipped is Index - Base,
        Skipped >= 0,
        '$drop'(Skipped, List, Missing, Rest),
        (   Missing =:= 0 -> Rest = [X|_] ; var(Rest), '$blank_list'(Missing, Blank), append(Blank, [X|_], Rest) )
    ).
'$nth'(Index, Base, List, X, Rest) :-
    (   var(Index)
    ->  '$number_places'(List, X, Rest, Base, Index)
    ;   must_be(nonneg, Index), Skipped is Index - Base, '$take_out'(Skipped, List, X, Rest)
    ).

'$number_items'(_, X, X, Index, Index).
'$number_items'([Y|Ys], _, X, At, Index) :- Next is At + 1, '$number_items'(Ys, Y, X, Next, Index).

'$number_places'([X|Rest], X, Rest, Index, Index).
'$number_places'([Y|Ys], X, [Y|Rest], At, Index) :- Next is At + 1, '$number_places'(Ys, X, Rest, Next, Index).

'$take_out'(0, [X|Rest], X, Rest).
'$take_out'(Skipped, [Y|Ys], X, [Y|Rest]) :- Skipped > 0, Left is Skipped - 1, '$take_out'(Left, Ys, X, Rest).

last([X|Xs], Last) :- '$last'(Xs, X, Last).

'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

reverse(List, Reversed) :- '$reverse'(List, Reversed, [], Reversed).

% The second argument only bounds the length, so that the search ends whichever list is known.
'$reverse'([], [], Reversed, Reversed).
'$reverse'([X|Xs], [_|Bound], Done, Reversed) :- '$reverse'(Xs, Bound, [X|Done], Reversed).

permutation(Xs, Ys) :- same_length(Xs, Ys), '$permute'(Xs, Ys).

'$permute'([], []).
'$permute'([X|Xs], [Y|Ys]) :- '$select'(Xs, X, Y, Rest), '$permute'(Rest, Ys).

flatten(Nested, Flat) :- '$flatten'(Nested, Found, []), Flat = Found.

'$flatten'(Term, Flat, Tail) :-
    (   var(Term) -> Flat = [Term|Tail]
    ;   Term = [] -> Flat = Tail
    ;   Term = [X|Xs] -> '$flatten'(X, Flat, Middle), '$flatten'(Xs, Middle, Tail)
    ;   Flat = [Term|Tail]
    ).

clumped([], []).
clumped([X|Xs], [Pair|Pairs]) :- '$run'(Xs, X, 1, Count, Rest), '$pair'(Pair, X, Count), clumped(Rest, Pairs).

'$run'(List, X, Count0, Count, Rest) :-
    (   List = [Y|Ys], Y == X
    ->  Count1 is Count0 + 1, '$run'(Ys, X, Count1, Count, Rest)
    ;   Count = Count0, Rest = List
    ).

subseq([], [], []).
subseq([X|Xs], Taken, [X|Left]) :- subseq(Xs, Taken, Left).
subseq([X|Xs], [X|Taken], Left) :- subseq(Xs, Taken, Left).

sum_list(List, Sum) :- '$sum'(List, 0, Sum).

sumlist(List, Sum) :- '$sum'(List, 0, Sum).

'$sum'([], Sum, Sum).
'$sum'([X|Xs], Sum0, Sum) :- Sum1 is Sum0 + X, '$sum'(Xs, Sum1, Sum).

max_list([X|Xs], Max) :- '$max'(Xs, X, Max).

'$max'([], Max, Max).
'$max'([X|Xs], Max0, Max) :- Max1 is max(Max0, X), '$max'(Xs, Max1, Max).

min_list([X|Xs], Min) :- '$min'(Xs, X, Min).

'$min'([], Min, Min).
'$min'([X|Xs], Min0, Min) :- Min1 is min(Min0, X), '$min'(Xs, Min1, Min).

max_member(Max, List) :- max_member(@=<, Max, List).
max_member(AtMost, Max, [X|Xs]) :- foldl('$greater'(AtMost), Xs, X, Max).

min_member(Min, List) :- min_member(@=<, Min, List).
min_member(AtMost, Min, [X|Xs]) :- foldl('$lesser'(AtMost), Xs, X, Min).

'$greater'(AtMost, X, Best0, Best) :- ( call(AtMost, X, Best0) -> Best = Best0 ; Best = X ).

'$lesser'(AtMost, X, Best0, Best) :- ( call(AtMost, Best0, X) -> Best = Best0 ; Best = X ).

is_set(List) :- proper_length(List, Length), sort(List, Sorted), length(Sorted, Length).

list_to_set(List, Set) :-
    must_be(list, List),
    '$numbered'(List, 0, Numbered),
    sort(1, @<, Numbered, Firsts),
    sort(2, @<, Firsts, InOrder),
    pairs_keys(InOrder, Set).

'$numbered'([], _, []).
'$numbered'([X|Xs], At, [X-At|Rest]) :- Next is At + 1, '$numbered'(Xs, Next, Rest).

intersection([], _, []).
intersection([X|Xs], Ys, Both) :- ( memberchk(X, Ys) -> Both = [X|Rest] ; Both = Rest ), intersection(Xs, Ys, Rest).

union([], Ys, Ys).
union([X|Xs], Ys, Either) :- ( memberchk(X, Ys) -> Either = Rest ; Either = [X|Rest] ), union(Xs, Ys, Rest).

subtract([], _, []).
subtract([X|Xs], Ys, Only) :- ( memberchk(X, Ys) -> Only = Rest ; Only = [X|Rest] ), subtract(Xs, Ys, Rest).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

predsort(Compare, List, Sorted) :-
    length(List, Length), '$sort_first'(Length, Compare, List, [], Found), !, Sorted = Found.

'$sort_first'(Count, Compare, List, Rest, Sorted) :-
    (   Count > 1
    ->  Half is Count // 2,
        Others is Count - Half,
        '$sort_first'(Half, Compare, List, Middle, Xs),
        '$sort_first'(Others, Compare, Middle, Rest, Ys),
        '$merge'(Xs, Ys, Compare, Sorted)
    ;   Count =:= 1
    ->  List = [X|Rest], Sorted = [X]
    ;   List = Rest, Sorted = []
    ).

'$merge'([], Ys, _, Ys).
'$merge'([X|Xs], [], _, [X|Xs]).
'$merge'([X|Xs], [Y|Ys], Compare, Merged) :-
    call(Compare, Order, X, Y), !, '$merge'(Order, X, Xs, Y, Ys, Compare, Merged).
'$merge'(<, X, Xs, Y, Ys, Compare, [X|Merged]) :- '$merge'(Xs, [Y|Ys], Compare, Merged).
'$merge'(=, X, Xs, _, Ys, Compare, Merged) :- '$merge'([X|Xs], Ys, Compare, Merged).
'$merge'(>, X, Xs, Y, Ys, Compare, [Y|Merged]) :- '$merge'([X|Xs], Ys, Compare, Merged).

% Applying a goal to the items of lists.

maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).
maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).
maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).
maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).
maplist(_, [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es]) :- call(Goal, A, B, C, D, E), maplist(Goal, As, Bs, Cs, Ds, Es).

foldl(_, [], V, V).
foldl(Goal, [A|As], V0, V) :- call(Goal, A, V0, V1), foldl(Goal, As, V1, V).
foldl(_, [], [], V, V).
foldl(Goal, [A|As], [B|Bs], V0, V) :- call(Goal, A, B, V0, V1), foldl(Goal, As, Bs, V1, V).
foldl(_, [], [], [], V, V).
foldl(Goal, [A|As], [B|Bs], [C|Cs], V0, V) :- call(Goal, A, B, C, V0, V1), foldl(Goal, As, Bs, Cs, V1, V).
foldl(_, [], [], [], [], V, V).
foldl(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], V0, V) :-
    call(Goal, A, B, C, D, V0, V1),
    foldl(Goal, As, Bs, Cs, Ds, V1, V).

scanl(_, [], V, [V]).
scanl(Goal, [A|As], V0, [V0|Vs]) :- call(Goal, A, V0, V1), scanl(Goal, As, V1, Vs).
scanl(_, [], [], V, [V]).
scanl(Goal, [A|As], [B|Bs], V0, [V0|Vs]) :- call(Goal, A, B, V0, V1), scanl(Goal, As, Bs, V1, Vs).

% One thread does the work, so these are the plain ones.
concurrent_maplist(Goal, As) :- once(maplist(Goal, As)).
concurrent_maplist(Goal, As, Bs) :- once(maplist(Goal, As, Bs)).
concurrent_maplist(Goal, As, Bs, Cs) :- once(maplist(Goal, As, Bs, Cs)).

include(_, [], []).
include(Test, [X|Xs], Kept) :- ( call(Test, X) -> Kept = [X|Rest] ; Kept = Rest ), include(Test, Xs, Rest).

exclude(_, [], []).
exclude(Test, [X|Xs], Kept) :- ( call(Test, X) -> Kept = Rest ; Kept = [X|Rest] ), exclude(Test, Xs, Rest).

convlist(_, [], []).
convlist(Goal, [X|Xs], Kept) :- ( call(Goal, X, Y) -> Kept = [Y|Rest] ; Kept = Rest ), convlist(Goal, Xs, Rest).

partition(_, [], [], []).
partition(Test, [X|Xs], In, Out) :-
    (   call(Test, X) -> In = [X|Ins], Out = Outs ; In = Ins, Out = [X|Outs] ),
    partition(Test, Xs, Ins, Outs).
partition(_, [], [], [], []).
partition(Compare, [X|Xs], Less, Equal, Greater) :-
    call(Compare, X, Order),
    (   Order == (<) -> Less = [X|Ls], Equal = Es, Greater = Gs
    ;   Order == (=) -> Less = Ls, Equal = [X|Es], Greater = Gs
    ;   must_be(oneof([<, =, >]), Order), Less = Ls, Equal = Es, Greater = [X|Gs]
    ),
    partition(Compare, Xs, Ls, Es, Gs).

% Pairs are Key-Value in Prolog, and Key:Value in Harrop.

pairs_keys_values([], [], []).
pairs_keys_values([Pair|Pairs], [Key|Keys], [Value|Values]) :-
    '$pair'(Pair, Key, Value),
    pairs_keys_values(Pairs, Keys, Values).

pairs_keys([], []).
pairs_keys([Pair|Pairs], [Key|Keys]) :- '$pair'(Pair, Key, _), pairs_keys(Pairs, Keys).

pairs_values([], []).
pairs_values([Pair|Pairs], [Value|Values]) :- '$pair'(Pair, _, Value), pairs_values(Pairs, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Pair|Pairs], [Group|Groups]) :-
    '$pair'(Pair, Key, Value),
    '$same_key'(Pairs, Key, Values, Rest),
    '$pair'(Group, Key, [Value|Values]),
    group_pairs_by_key(Rest, Groups).

'$same_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Pair|Others], '$pair'(Pair, Next, Value), Next == Key
    ->  Values = [Value|More], '$same_key'(Others, Key, More, Rest)
    ;   Values = [], Rest = Pairs
    ).

transpose_pairs(Pairs, Transposed) :-
    pairs_keys_values(Pairs, Keys, Values),
    pairs_keys_values(Flipped, Values, Keys),
    keysort(Flipped, Transposed).

map_list_to_pairs(Goal, List, Pairs) :- maplist(Goal, List, Keys), pairs_keys_values(Pairs, Keys, List).
