% Ordered sets, association lists, heaps, graphs, and sets that survive backtracking.

is_ordset(Set) :- is_list(Set), sort(Set, Sorted), Sorted == Set.

list_to_ord_set(List, Set) :- sort(List, Set).

ord_empty([]).

ord_seteq(Xs, Ys) :- Xs == Ys.

ord_memberchk(X, [Y|Ys]) :- compare(Order, X, Y), ( Order = (>) -> ord_memberchk(X, Ys) ; Order = (=) ).

ord_add_element(Set, X, Larger) :- ord_union(Set, [X], Larger).

ord_insert(Set, X, Larger) :- ord_union(Set, [X], Larger).

ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).

ord_selectchk(X, Set, Rest) :- ord_memberchk(X, Set), ord_subtract(Set, [X], Rest).

ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union([], Ys, Ys).
ord_union([X|Xs], [], [X|Xs]).
ord_union([X|Xs], [Y|Ys], Union) :- compare(Order, X, Y), '$union'(Order, X, Xs, Y, Ys, Union).
ord_union(Xs, Ys, Union, New) :- ord_union(Xs, Ys, Union), ord_subtract(Ys, Xs, New).

'$union'(<, X, Xs, Y, Ys, [X|Union]) :- ord_union(Xs, [Y|Ys], Union).
'$union'(=, X, Xs, _, Ys, [X|Union]) :- ord_union(Xs, Ys, Union).
'$union'(>, X, Xs, Y, Ys, [Y|Union]) :- ord_union([X|Xs], Ys, Union).

ord_intersection([], []).
ord_intersection([Set|Sets], Common) :- foldl('$common', Sets, Set, Common).
ord_intersection(Xs, Ys, Common) :- '$common'(Xs, Ys, Common).
ord_intersection(Xs, Ys, Common, Others) :- '$common'(Xs, Ys, Common), ord_subtract(Ys, Xs, Others).

'$common'([], _, []).
'$common'([_|_], [], []).
'$common'([X|Xs], [Y|Ys], Common) :- compare(Order, X, Y), '$common'(Order, X, Xs, Y, Ys, Common).
'$common'(<, _, Xs, Y, Ys, Common) :- '$common'(Xs, [Y|Ys], Common).
'$common'(=, X, Xs, _, Ys, [X|Common]) :- '$common'(Xs, Ys, Common).
'$common'(>, X, Xs, _, Ys, Common) :- '$common'([X|Xs], Ys, Common).

ord_subtract([], _, []).
ord_subtract([X|Xs], [], [X|Xs]).
ord_subtract([X|Xs], [Y|Ys], Only) :- compare(Order, X, Y), '$subtract'(Order, X, Xs, Y, Ys, Only).

'$subtract'(<, X, Xs, Y, Ys, [X|Only]) :- ord_subtract(Xs, [Y|Ys], Only).
'$subtract'(=, _, Xs, _, Ys, Only) :- ord_subtract(Xs, Ys, Only).
'$subtract'(>, X, Xs, _, Ys, Only) :- ord_subtract([X|Xs], Ys, Only).

ord_symdiff(Xs, Ys, Difference) :-
    ord_subtract(Xs, Ys, Left), ord_subtract(Ys, Xs, Right), ord_union(Left, Right, Difference).

ord_subset(Part, Whole) :- ord_subtract(Part, Whole, []).

ord_disjoint(Xs, Ys) :- '$common'(Xs, Ys, []).

ord_intersect(Xs, Ys) :- \+ '$common'(Xs, Ys, []).
ord_intersect(Xs, Ys, Common) :- '$common'(Xs, Ys, Common).

% An association list is an AVL tree: t, or t(Key, Value, Balance, Left, Right). The balance is < if the left side is
% deeper, > if the right one is, and - if neither is.

empty_assoc(t).

is_assoc(Assoc) :-
    nonvar(Assoc), ( Assoc = t -> true ; Assoc = t(_, _, _, Left, Right), is_assoc(Left), is_assoc(Right) ).

get_assoc(Key, Assoc, Value) :- '$find_key'(Key, Assoc, Value).
get_assoc(Key, Assoc, Old, Changed, New) :- '$find_key'(Key, Assoc, Old), '$put'(Assoc, Key, New, Changed, _).

put_assoc(Key, Assoc, Value, Changed) :-
    (   nonvar(Assoc), '$put'(Assoc, Key, Value, Tree, _) -> Changed = Tree ; '$type_error'(assoc, Assoc) ).

% The last argument says whether the tree has become deeper.
'$put'(t, Key, Value, t(Key, Value, -, t, t), yes).
'$put'(t(K, V, B, L, R), Key, Value, Tree, Grew) :-
    compare(Order, Key, K), '$put'(Order, K, V, B, L, R, Key, Value, Tree, Grew).
'$put'(=, K, _, B, L, R, _, Value, t(K, Value, B, L, R), no).
'$put'(<, K, V, B, L0, R, Key, Value, Tree, Grew) :-
    '$put'(L0, Key, Value, L, Deeper), '$left_grew'(Deeper, B, K, V, L, R, Tree, Grew).
'$put'(>, K, V, B, L, R0, Key, Value, Tree, Grew) :-
    '$put'(R0, Key, Value, R, Deeper), '$right_grew'(Deeper, B, K, V, L, R, Tree, Grew).

'$left_grew'(no, B, K, V, L, R, t(K, V, B, L, R), no).
'$left_grew'(yes, -, K, V, L, R, t(K, V, <, L, R), yes).
'$left_grew'(yes, >, K, V, L, R, t(K, V, -, L, R), no).
'$left_grew'(yes, <, K, V, t(LK, LV, LB, LL, LR), R, Tree, Grew) :-
    '$turn_right'(LB, LK, LV, LL, LR, K, V, R, Tree, Grew).

'$right_grew'(no, B, K, V, L, R, t(K, V, B, L, R), no).
'$right_grew'(yes, -, K, V, L, R, t(K, V, >, L, R), yes).
'$right_grew'(yes, <, K, V, L, R, t(K, V, -, L, R), no).
'$right_grew'(yes, >, K, V, L, t(RK, RV, RB, RL, RR), Tree, Grew) :-
    '$turn_left'(RB, RK, RV, RL, RR, K, V, L, Tree, Grew).

'$turn_right'(<, LK, LV, LL, LR, K, V, R, t(LK, LV, -, LL, t(K, V, -, LR, R)), no).
'$turn_right'(-, LK, LV, LL, LR, K, V, R, t(LK, LV, >, LL, t(K, V, <, LR, R)), yes).
'$turn_right'(>, LK, LV, LL, t(MK, MV, MB, ML, MR), K, V, R,
              t(MK, MV, -, t(LK, LV, B1, LL, ML), t(K, V, B2, MR, R)), no) :-
    '$balances'(MB, B1, B2).

'$turn_left'(>, RK, RV, RL, RR, K, V, L, t(RK, RV, -, t(K, V, -, L, RL), RR), no).
'$turn_left'(-, RK, RV, RL, RR, K, V, L, t(RK, RV, <, t(K, V, >, L, RL), RR), yes).
'$turn_left'(<, RK, RV, t(MK, MV, MB, ML, MR), RR, K, V, L,
             t(MK, MV, -, t(K, V, B1, L, ML), t(RK, RV, B2, MR, RR)), no) :-
    '$balances'(MB, B1, B2).

'$balances'(<, -, >).
'$balances'(-, -, -).
'$balances'(>, <, -).

del_assoc(Key, Assoc, Value, Smaller) :- '$delete'(Assoc, key(Key), _, Value, Smaller, _).

del_min_assoc(Assoc, Key, Value, Smaller) :- '$delete'(Assoc, least, Key, Value, Smaller, _).

del_max_assoc(Assoc, Key, Value, Smaller) :- '$delete'(Assoc, greatest, Key, Value, Smaller, _).

% A side that shrinks is balanced as if the other had grown. The tree keeps its depth where that would have deepened it.
'$delete'(t(K, V, B, L, R), Which, Key, Value, Tree, Kept) :-
    '$direction'(Which, K, L, R, Order),
    (   Order = (<)
    ->  '$delete'(L, Which, Key, Value, L1, Same), '$left_shrank'(Same, B, K, V, L1, R, Tree, Kept)
    ;   Order = (>)
    ->  '$delete'(R, Which, Key, Value, R1, Same), '$right_shrank'(Same, B, K, V, L, R1, Tree, Kept)
    ;   Key = K, Value = V,
        (   L = t -> Tree = R, Kept = no
        ;   R = t -> Tree = L, Kept = no
        ;   '$delete'(R, least, K1, V1, R1, Same), '$right_shrank'(Same, B, K1, V1, L, R1, Tree, Kept)
        )
    ).

'$direction'(key(Key), K, _, _, Order) :- compare(Order, Key, K).
'$direction'(least, _, L, _, Order) :- ( L = t -> Order = (=) ; Order = (<) ).
'$direction'(greatest, _, _, R, Order) :- ( R = t -> Order = (=) ; Order = (>) ).

'$left_shrank'(yes, B, K, V, L, R, t(K, V, B, L, R), yes).
'$left_shrank'(no, B, K, V, L, R, Tree, Kept) :- '$right_grew'(yes, B, K, V, L, R, Tree, Kept).

'$right_shrank'(yes, B, K, V, L, R, t(K, V, B, L, R), yes).
'$right_shrank'(no, B, K, V, L, R, Tree, Kept) :- '$left_grew'(yes, B, K, V, L, R, Tree, Kept).

list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    (   sort(1, @<, Sorted, Distinct), same_length(Sorted, Distinct) -> true ; domain_error(unique_key_pairs, Pairs) ),
    length(Sorted, Length),
    '$balanced'(Length, Sorted, [], _, Assoc).

ord_list_to_assoc(Pairs, Assoc) :-
    (   sort(1, @<, Pairs, Sorted), Sorted == Pairs -> true ; domain_error(key_ordered_pairs, Pairs) ),
    length(Pairs, Length),
    '$balanced'(Length, Pairs, [], _, Assoc).

'$balanced'(0, Pairs, Pairs, 0, t).
'$balanced'(Count, Pairs, Rest, Depth, t(K, V, B, L, R)) :-
    Count > 0,
    Lefts is Count // 2,
    Rights is Count - 1 - Lefts,
    '$balanced'(Lefts, Pairs, [Pair|Middle], LeftDepth, L),
    '$pair'(Pair, K, V),
    '$balanced'(Rights, Middle, Rest, RightDepth, R),
    Depth is LeftDepth + 1,
    (   LeftDepth > RightDepth -> B = (<) ; B = (-) ).

assoc_to_list(Assoc, Pairs) :- '$entries'(Assoc, Keys, Values), pairs_keys_values(Pairs, Keys, Values).

assoc_to_keys(Assoc, Keys) :- '$entries'(Assoc, Keys, _).

assoc_to_values(Assoc, Values) :- '$entries'(Assoc, _, Values).

'$entries'(Assoc, Keys, Values) :- must_be(assoc, Assoc), '$entries'(Assoc, Keys, [], Values, []).
'$entries'(t, Keys, Keys, Values, Values).
'$entries'(t(K, V, _, L, R), Keys0, Keys, Values0, Values) :-
    '$entries'(L, Keys0, [K|Keys1], Values0, [V|Values1]),
    '$entries'(R, Keys1, Keys, Values1, Values).

gen_assoc(Key, Assoc, Value) :-
    ( ground(Key) -> get_assoc(Key, Assoc, Value) ; must_be(assoc, Assoc), '$entry'(Assoc, Key, Value) ).

'$entry'(t(K, V, _, L, R), Key, Value) :- ( '$entry'(L, Key, Value) ; Key = K, Value = V ; '$entry'(R, Key, Value) ).

min_assoc(t(K, V, _, L, _), Key, Value) :- ( L = t -> Key = K, Value = V ; min_assoc(L, Key, Value) ).

max_assoc(t(K, V, _, _, R), Key, Value) :- ( R = t -> Key = K, Value = V ; max_assoc(R, Key, Value) ).

map_assoc(Goal, Assoc) :- assoc_to_values(Assoc, Values), maplist(Goal, Values).
map_assoc(_, t, t).
map_assoc(Goal, t(K, V0, B, L0, R0), t(K, V, B, L, R)) :-
    map_assoc(Goal, L0, L), call(Goal, V0, V), map_assoc(Goal, R0, R).

% The interface of library(rbtrees), on association lists.

rb_new(t).

rb_empty(t).

rb_lookup(Key, Value, Tree) :- get_assoc(Key, Tree, Value).

rb_insert(Tree, Key, Value, Changed) :- put_assoc(Key, Tree, Value, Changed).

rb_insert_new(Tree, Key, Value, Changed) :- \+ get_assoc(Key, Tree, _), put_assoc(Key, Tree, Value, Changed).

rb_update(Tree, Key, Value, Changed) :- get_assoc(Key, Tree, _, Changed, Value).
rb_update(Tree, Key, Old, New, Changed) :- get_assoc(Key, Tree, Old, Changed, New).

rb_delete(Tree, Key, Smaller) :- del_assoc(Key, Tree, _, Smaller).
rb_delete(Tree, Key, Value, Smaller) :- del_assoc(Key, Tree, Value, Smaller).

rb_del_min(Tree, Key, Value, Smaller) :- del_min_assoc(Tree, Key, Value, Smaller).

rb_del_max(Tree, Key, Value, Smaller) :- del_max_assoc(Tree, Key, Value, Smaller).

rb_min(Tree, Key, Value) :- min_assoc(Tree, Key, Value).

rb_max(Tree, Key, Value) :- max_assoc(Tree, Key, Value).

rb_in(Key, Value, Tree) :- gen_assoc(Key, Tree, Value).

rb_keys(Tree, Keys) :- assoc_to_keys(Tree, Keys).

rb_visit(Tree, Pairs) :- assoc_to_list(Tree, Pairs).

rb_apply(Tree, Key, Goal, Changed) :-
    get_assoc(Key, Tree, Old), call(Goal, Old, New), put_assoc(Key, Tree, New, Changed).

rb_map(Tree, Goal) :- map_assoc(Goal, Tree).
rb_map(Tree, Goal, Mapped) :- map_assoc(Goal, Tree, Mapped).

rb_fold(Goal, Tree, State0, State) :- assoc_to_list(Tree, Pairs), foldl(Goal, Pairs, State0, State).

rb_size(Tree, Size) :- assoc_to_keys(Tree, Keys), length(Keys, Size).

list_to_rbtree(Pairs, Tree) :- sort(1, @<, Pairs, Sorted), ord_list_to_assoc(Sorted, Tree).

ord_list_to_rbtree(Pairs, Tree) :- ord_list_to_assoc(Pairs, Tree).

% A heap is heap(Tree, Size), where the tree is a pairing heap: nil, or t(Item, Priority, Subtrees).

empty_heap(heap(nil, 0)).

singleton_heap(heap(t(Item, Priority, []), 1), Priority, Item).

heap_size(heap(_, Size), Size).

min_of_heap(heap(t(Item, Priority, _), _), Priority, Item).

add_to_heap(Heap, Priority, Item, Larger) :- merge_heaps(Heap, heap(t(Item, Priority, []), 1), Larger).

get_from_heap(heap(t(Item, Priority, Trees), Size0), Priority, Item, heap(Tree, Size)) :-
    Size is Size0 - 1,
    '$meld_all'(Trees, Tree).

merge_heaps(heap(A, SizeA), heap(B, SizeB), heap(Tree, Size)) :- Size is SizeA + SizeB, '$meld'(A, B, Tree).

delete_from_heap(Heap, Priority, Item, Smaller) :-
    heap_to_list(Heap, Pairs),
    select(Pair, Pairs, Rest),
    '$pair'(Pair, Priority, Item),
    !,
    list_to_heap(Rest, Smaller).

list_to_heap(Pairs, Heap) :- foldl('$add_pair', Pairs, heap(nil, 0), Heap).

'$add_pair'(Pair, Heap, Larger) :- '$pair'(Pair, Priority, Item), add_to_heap(Heap, Priority, Item, Larger).

heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Item, Rest)
    ->  Pairs = [Pair|Others], '$pair'(Pair, Priority, Item), heap_to_list(Rest, Others)
    ;   Pairs = []
    ).

'$meld'(nil, Tree, Tree).
'$meld'(t(A, P, As), nil, t(A, P, As)).
'$meld'(t(A, P, As), t(B, Q, Bs), Tree) :-
    ( P @< Q -> Tree = t(A, P, [t(B, Q, Bs)|As]) ; Tree = t(B, Q, [t(A, P, As)|Bs]) ).

'$meld_all'([], nil).
'$meld_all'([A|Trees], Tree) :-
    (   Trees = [B|Others] -> '$meld'(A, B, First), '$meld_all'(Others, Rest), '$meld'(First, Rest, Tree) ; Tree = A ).

% A graph is an ordered list of pairs: each vertex with the ordered set of its neighbours.

vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    pairs_keys_values(Edges, Sources, Targets),
    append([Vertices, Sources, Targets], Named),
    sort(Named, All),
    sort(Edges, Sorted),
    '$adjacency'(All, Sorted, Graph).

'$adjacency'([], _, []).
'$adjacency'([Vertex|Vertices], Edges, [Row|Rows]) :-
    '$same_key'(Edges, Vertex, Neighbours, Rest),
    '$pair'(Row, Vertex, Neighbours),
    '$adjacency'(Vertices, Rest, Rows).

vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

edges([], []).
edges([Row|Rows], Edges) :-
    '$pair'(Row, Vertex, Targets), foldl('$edge'(Vertex), Targets, Edges, Rest), edges(Rows, Rest).

'$edge'(Source, Target, [Edge|Edges], Edges) :- '$pair'(Edge, Source, Target).

neighbours(Vertex, [Row|Rows], Neighbours) :-
    '$pair'(Row, Own, Targets),
    (   Own == Vertex -> Neighbours = Targets ; neighbours(Vertex, Rows, Neighbours) ).

neighbors(Vertex, Graph, Neighbours) :- neighbours(Vertex, Graph, Neighbours).

add_vertices(Graph, New, Larger) :- vertices_edges_to_ugraph(New, [], Other), ugraph_union(Graph, Other, Larger).

add_edges(Graph, New, Larger) :- vertices_edges_to_ugraph([], New, Other), ugraph_union(Graph, Other, Larger).

del_edges(Graph, Unwanted, Smaller) :-
    vertices(Graph, Vertices), edges(Graph, Edges), sort(Unwanted, Sorted),
    ord_subtract(Edges, Sorted, Kept),
    '$adjacency'(Vertices, Kept, Smaller).

del_vertices(Graph, Unwanted, Smaller) :-
    vertices(Graph, Vertices), sort(Unwanted, Sorted), ord_subtract(Vertices, Sorted, Kept),
    maplist('$row_without'(Graph, Sorted), Kept, Smaller).

'$row_without'(Graph, Unwanted, Vertex, Row) :-
    neighbours(Vertex, Graph, All), ord_subtract(All, Unwanted, Kept), '$pair'(Row, Vertex, Kept).

ugraph_union(One, Other, Union) :-
    append(One, Other, Rows), vertices(Rows, Vertices), edges(Rows, Edges),
    vertices_edges_to_ugraph(Vertices, Edges, Union).

transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices), edges(Graph, Edges), transpose_pairs(Edges, Flipped),
    '$adjacency'(Vertices, Flipped, Transposed).

reachable(Vertex, Graph, Vertices) :- list_to_assoc(Graph, Rows), '$reach'([Vertex], Rows, t, Vertices).

transitive_closure(Graph, Closure) :- list_to_assoc(Graph, Rows), maplist('$close_row'(Rows), Graph, Closure).

'$close_row'(Rows, Row, Closed) :-
    '$pair'(Row, Vertex, Near), '$reach'(Near, Rows, t, Far), '$pair'(Closed, Vertex, Far).

'$reach'([], _, Seen, Vertices) :- assoc_to_keys(Seen, Vertices).
'$reach'([Vertex|Pending], Rows, Seen, Vertices) :-
    (   get_assoc(Vertex, Seen, _)
    ->  '$reach'(Pending, Rows, Seen, Vertices)
    ;   get_assoc(Vertex, Rows, Near), put_assoc(Vertex, Seen, seen, More), append(Near, Pending, Next),
        '$reach'(Next, Rows, More, Vertices)
    ).

top_sort(Graph, Sorted) :-
    transpose_ugraph(Graph, Transposed), list_to_assoc(Transposed, Sources), map_assoc(length, Sources, Counts),
    findall(Vertex, gen_assoc(Vertex, Counts, 0), Ready),
    list_to_assoc(Graph, Rows),
    '$release'(Ready, Rows, Counts, Found),
    same_length(Graph, Found),
    Sorted = Found.

'$release'([], _, _, []).
'$release'([Vertex|Ready0], Rows, Counts0, [Vertex|Sorted]) :-
    get_assoc(Vertex, Rows, Targets),
    foldl('$one_less', Targets, Ready0-Counts0, Ready-Counts),
    '$release'(Ready, Rows, Counts, Sorted).

'$one_less'(Vertex, Ready0-Counts0, Ready-Counts) :-
    get_assoc(Vertex, Counts0, Count0, Counts, Count),
    Count is Count0 - 1,
    (   Count =:= 0 -> Ready = [Vertex|Ready0] ; Ready = Ready0 ).

% A set that survives backtracking is a hash table: nb_set(Buckets, Size).

empty_nb_set(nb_set(buckets([], [], [], []), 0)).

size_nb_set(nb_set(_, Size), Size).

add_nb_set(Key, Set) :- add_nb_set(Key, Set, _).
add_nb_set(Key, Set, New) :-
    Set = nb_set(Buckets, Size0),
    '$bucket'(Buckets, Key, _, Keys),
    (   member(Other, Keys), Other =@= Key
    ->  New = false
    ;   New = true,
        duplicate_term(Key, Copy),
        '$file_key'(Buckets, Copy),
        Size is Size0 + 1,
        nb_setarg(2, Set, Size),
        (   functor(Buckets, _, Size) -> '$widen'(Set) ; true )
    ).

'$bucket'(Buckets, Key, At, Keys) :-
    variant_hash(Key, Hash), functor(Buckets, _, Count), At is Hash mod Count + 1, arg(At, Buckets, Keys).

'$file_key'(Buckets, Key) :- '$bucket'(Buckets, Key, At, Keys), nb_linkarg(At, Buckets, [Key|Keys]).

'$widen'(Set) :-
    Set = nb_set(Buckets, Size),
    Buckets =.. [_|Lists],
    append(Lists, Keys),
    Count is 4 * Size,
    findall([], between(1, Count, _), Empty),
    Wider =.. [buckets|Empty],
    maplist('$file_key'(Wider), Keys),
    nb_linkarg(1, Set, Wider).

nb_set_to_list(nb_set(Buckets, _), List) :- Buckets =.. [_|Lists], append(Lists, Keys), msort(Keys, List).

gen_nb_set(Set, Key) :- nb_set_to_list(Set, Keys), member(Key, Keys).

% Lists of options.

option(Option, Options) :- '$option'(Option, Options, Found, _), Option = Found.
option(Option, Options, Default) :- select_option(Option, Options, _, Default).

select_option(Option, Options, Rest) :- '$option'(Option, Options, Found, Rest), Option = Found.
select_option(Option, Options, Rest, Default) :-
    (   '$option'(Option, Options, Found, Others)
    ->  Option = Found, Rest = Others
    ;   arg(1, Option, Default), Rest = Options
    ).

'$option'(Option, Options, Found, Rest) :-
    functor(Option, Name, Arity),
    functor(Found, Name, Arity),
    (   selectchk(Found, Options, Rest) -> true ; selectchk(Name = Value, Options, Rest), arg(1, Found, Value) ).

merge_options(New, Old, Merged) :-
    exclude('$is_overridden'(New), Old, Kept), append(New, Kept, All), msort(All, Merged).

'$is_overridden'(Options, Option) :- '$option'(Option, Options, _, _).
