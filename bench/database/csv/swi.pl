% Loads a million rows, and looks Size orders up by their number and then by their customer.
% The rows are read one at a time, which takes less memory than csv_read_file/3.

:- use_module(library(csv)).
:- dynamic order/4.

:- initialization(load).

load :-
    csv_options(Options, [functor(order)]),
    setup_call_cleanup(open('orders.csv', read, In), (csv_read_row(In, _Header, Options), rows(In, Options)), close(In)).

rows(In, Options) :-
    csv_read_row(In, Row, Options),
    (   Row == end_of_file -> true
    ;   assertz(Row), rows(In, Options)
    ).

bench(Size, Total) :-
    aggregate_all(sum(Quantity), (between(1, Size, I), Id is I * 97, same_customer(Id, Quantity)), Total).

same_customer(Id, Quantity) :- order(Id, Customer, _, _), order(_, Customer, Quantity, _).
