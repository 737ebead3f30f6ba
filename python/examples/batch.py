"""Spreads a batch of queries over a Dask cluster: the monthly payment for each of many loans.

Run it as `python batch.py` for a local cluster, or give it the address of a scheduler.
"""

import sys
from collections.abc import Sequence
from fractions import Fraction

from distributed import Client

import harrop

LOANS = """
% A debt is paid off in Months payments, at this yearly rate in percent.
loan(0, 0, _, _).
loan(Debt, Months, Rate, Payment) :-
    Months > 0,
    loan(Debt * (1 + Rate/1200) - Payment, Months - 1, Rate, Payment).
"""

Loan = tuple[int, int, Fraction]


def solve(program: harrop.Program, loans: Sequence[Loan]) -> list[harrop.Answer]:
    """Runs on a worker. The goal is compiled once, and each loan is only its parameters."""
    goal = "loan(Debt, Months, Rate, Payment)"
    return [next(program.query(goal, Debt=debt, Months=months, Rate=rate)) for debt, months, rate in loans]


def solve_all(client: Client, loans: Sequence[Loan], chunk: int = 100) -> list[harrop.Answer]:
    # Scattered, the program is loaded once on each worker, not once for each task.
    program = client.scatter(harrop.Program(LOANS), broadcast=True)
    futures = [client.submit(solve, program, loans[at : at + chunk]) for at in range(0, len(loans), chunk)]
    return [answer for future in futures for answer in future.result()]


def main() -> None:
    loans = [(100_000, 12 * years, Fraction(tenths, 10)) for years in range(1, 21) for tenths in range(10, 60)]
    with Client(*sys.argv[1:2]) as client:
        answers = solve_all(client, loans)
    for (debt, months, rate), answer in list(zip(loans, answers, strict=True))[::111]:
        payment = answer["Payment"]
        assert isinstance(payment, Fraction)
        print(f"{debt} over {months} months at {float(rate)}%: {float(payment):.2f} a month")


if __name__ == "__main__":
    main()
